"""Synthetic files of one office, which end in the week before this one."""

from datetime import UTC, datetime, timedelta

import numpy as np

PEOPLE, DESKS, WEEKS = 60, 30, 36
TODAY = datetime.now(UTC).date()
MONDAYS = [TODAY - timedelta(days=TODAY.weekday(), weeks=WEEKS - week) for week in range(WEEKS)]

_random = np.random.default_rng(3)
RISKS = (8 * _random.lognormal(0, 0.3, WEEKS)).round(1).tolist()
PRESENT = {
    monday + timedelta(days=day): round(PEOPLE * 8 / (8 + risk) + _random.normal(0, 1))
    for monday, risk in zip(MONDAYS, RISKS, strict=True)
    for day in range(5)
}

BOOKINGS = "User,Date,Status\n" + "".join(
    f"u{person},{day:%d.%m.%Y},confirmed\n"
    for day, present in PRESENT.items()
    for person in range(present)
)


def admissions(other_place):
    """Two places, each with a count and a rate. Ours is Northshire's rate."""
    return "date,location,value,rate\n" + "".join(
        f"{monday + timedelta(days=5)},{place},{round(50 * factor * risk)},{factor * risk}\n"
        for monday, risk in zip(MONDAYS, RISKS, strict=True)
        for place, factor in [("Northshire", 1), (other_place, 2)]
    )


TOTALS = "date,present\n" + "".join(f"{day},{present}\n" for day, present in PRESENT.items())

CASES = _random.binomial(PEOPLE, np.array(RISKS) / 100).tolist()
SICK_LEAVE = "Employee,Type,From,To,Status\n" + "".join(
    f"e{week}-{case},Sick leave,{monday},{monday + timedelta(days=2)},Approved\n"
    for week, (monday, cases) in enumerate(zip(MONDAYS, CASES, strict=True))
    for case in range(cases)
)
