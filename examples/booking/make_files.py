"""Writes the example's three files. Every number in them is synthetic.

The region has 5,000,000 people, and the risk is weekly flu admissions per 100,000 of them.
The office has 200 workers, of whom a share 10 / (10 + risk) come in on average.
"""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
from scipy import stats

HERE = Path(__file__).parent
TITLE = "SYNTHETIC DATA from make_files.py: no real place or person"
LEVELS = [0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99]
REFERENCE_DATE = date(2026, 1, 10)
MEDIANS = {"01": 550, "02": 90}


def admissions(location: str, horizon: int):
    return stats.lognorm(0.35 + 0.1 * horizon, scale=MEDIANS[location] * 1.05**horizon)


def forecast() -> list[str]:
    lines = [
        "reference_date,location,horizon,target,target_end_date,output_type,output_type_id,value"
    ]
    for location in MEDIANS:
        for horizon in (0, 1):
            end = REFERENCE_DATE + timedelta(weeks=horizon)
            task = f"{REFERENCE_DATE},{location},{horizon},wk inc flu hosp,{end}"
            values = admissions(location, horizon).ppf(LEVELS)
            lines += [f"{task},quantile,{p},{v:.0f}" for p, v in zip(LEVELS, values, strict=True)]
    return lines


def attendance(random: np.random.Generator) -> list[str]:
    """Thirty weeks in which the exact risk was published, so workers believed it."""
    lines = ["date,weekday,risk,present"]
    for week, level in enumerate(np.geomspace(1.5, 36, 30)):
        for weekday in range(5):
            day = date(2025, 6, 16) + timedelta(weeks=week, days=weekday)
            risk = round(level * random.lognormal(0, 0.1), 1)
            lines.append(f"{day},{day:%A},{risk},{random.binomial(200, 10 / (10 + risk))}")
    return lines


def week(random: np.random.Generator) -> list[str]:
    risks = admissions("01", 1).rvs(5, random_state=random) / 50
    days = (REFERENCE_DATE + timedelta(days=2 + offset) for offset in range(5))
    return ["date,risk", *(f"{day},{risk:.1f}" for day, risk in zip(days, risks, strict=True))]


if __name__ == "__main__":
    random = np.random.default_rng(1)
    files = {"forecast": forecast(), "attendance": attendance(random), "week": week(random)}
    for name, lines in files.items():
        (HERE / f"synthetic-{name}.csv").write_text("\n".join([TITLE, *lines, ""]))
