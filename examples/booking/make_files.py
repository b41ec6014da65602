"""Writes the example's three files. Every number in them is synthetic.

The risk is a week's sick days per 100 staff. It rises each winter and jumps about from week to
week. The office has 200 workers, of whom a share 4 / (4 + believed risk) come in on average.
"""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
TITLE = "SYNTHETIC DATA from make_files.py: no real place or person"
SEASON_STARTS = date(2025, 12, 1)
PAST_WEEKS, SEASON_WEEKS = 52, 14
HEADCOUNT = 200


def risks(random: np.random.Generator) -> dict[date, float]:
    """By each week's Monday. The peak is six weeks into the season."""
    weeks = np.arange(-PAST_WEEKS, SEASON_WEEKS)
    winter = np.cos(2 * np.pi * (weeks - 6) / 52)
    values = 4.5 * np.exp(0.4 * winter + random.normal(0, 0.2, len(weeks)))
    mondays = [SEASON_STARTS + timedelta(weeks=week) for week in weeks.tolist()]
    return dict(zip(mondays, values.round(1).tolist(), strict=True))


def attendance(past: dict[date, float], random: np.random.Generator) -> list[str]:
    """The exact risk was published in those weeks, so workers believed it."""
    return ["date,risk,present"] + [
        f"{monday + timedelta(day)},{risk},{random.binomial(HEADCOUNT, 4 / (4 + risk))}"
        for monday, risk in past.items()
        for day in range(5)
    ]


def table(weeks: dict[date, float]) -> list[str]:
    return ["date,risk", *(f"{monday},{risk}" for monday, risk in weeks.items())]


if __name__ == "__main__":
    random = np.random.default_rng(1)
    weeks = list(risks(random).items())
    past, season = dict(weeks[:PAST_WEEKS]), dict(weeks[PAST_WEEKS:])
    files = {"risks": table(past), "attendance": attendance(past, random), "season": table(season)}
    for name, lines in files.items():
        (HERE / f"synthetic-{name}.csv").write_text("\n".join([TITLE, *lines, ""]))
