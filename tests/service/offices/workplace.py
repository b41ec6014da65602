"""A made-up office and its seasons, and a booking system's calls to it."""

from datetime import date, timedelta

import numpy as np
import pytest

# A Wednesday, in the week from MONDAY.
NOW, MONDAY = "2026-01-14T12:00:00+00:00", date(2026, 1, 12)
WEEK = timedelta(7)
ON_SQLITE = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)

HEADCOUNT, DESKS = 200, 80
FITTED = {
    "name": "Main office",
    "timezone": "UTC",
    "period": "week",
    "risk_unit": "per 100,000",
    "preference": {"kind": "capacity", "headcount": HEADCOUNT, "desks": DESKS},
    "public": True,
}
GIVEN = FITTED | {"workforce": {"value": {"kind": "uniform", "low": 0, "high": 3}}}
# Under GIVEN, one signal pools the risks from about 3.5 up to 7.
FORECAST = {"kind": "uniform", "low": 2, "high": 7}
# At a risk of 0, each of two signals is drawn about half the time.
LOTTERY = GIVEN | {
    "workforce": {"response": {"risk": [0, 1], "occupancy": [1, 0]}},
    "preference": {"kind": "ranges", "ranges": [{"max_occupancy": 0.5}]},
    "safeguards": {"max_understatement": 2.5},
}
TWO_RISKS = {"kind": "discrete", "values": [0, 1], "probabilities": [0.7, 0.3]}


def occupancy(believed):
    return 3 / (3 + believed)


def waves(count, seed=0, around=4.5, swing=0.6, noise=0.15):
    """Risks that rise and fall every 26 periods, around the one at which people just fit."""
    random, logs = np.random.default_rng(seed), [0]
    for _ in range(count - 1):
        logs.append(0.5 * logs[-1] + random.normal(0, noise))
    season = swing * np.sin(np.arange(count) * np.pi / 13)
    return (around * np.exp(season + logs)).round(3).tolist()


def points(risks, before=MONDAY, step=WEEK):
    """The last is for the period just before `before`."""
    first = before - step * len(risks)
    return [{"date": str(first + step * n), "risk": risk} for n, risk in enumerate(risks)]


def turnout(start, share, random):
    """A week's five working days."""
    counts = random.binomial(HEADCOUNT, share, 5).tolist()
    return [{"date": str(start + timedelta(n)), "present": c} for n, c in enumerate(counts)]


def attendance_under(risks, respond=occupancy, seed=0):
    """Of weeks in which workers knew the risk."""
    random = np.random.default_rng(seed)
    weeks = [(date.fromisoformat(each["date"]), respond(each["risk"])) for each in risks]
    return [day for start, share in weeks for day in turnout(start, share, random)]


def ok(reply):
    assert reply.is_success, reply.text
    return reply.json()


def fault(reply):
    """The pointer of a 422."""
    assert reply.status_code == 422, reply.text
    return reply.json()["errors"][0]["pointer"]


class Office:
    """Sets one up. The methods that a test may expect to fail return the whole reply."""

    def __init__(self, client, settings=GIVEN, **more):
        self.client, self.created = client, ok(client.post("/v1/offices", json=settings | more))
        self.id = self.created["id"]
        self.path, self.public = f"/v1/offices/{self.id}", f"/public/offices/{self.id}"

    def change(self, **changes):
        return self.client.patch(self.path, json=changes)

    def history(self, risks=(), attendance=()):
        body = {"risks": risks, "attendance": attendance}
        return self.client.post(f"{self.path}/history", json=body)

    def forecast(self, day=MONDAY, prior=FORECAST):
        return self.client.put(f"{self.path}/periods/{day}/forecast", json={"prior": prior})

    def seal(self, day=MONDAY, **body):
        return self.client.post(f"{self.path}/periods/{day}/seal", json=body or None)

    def notice(self, risk, day=MONDAY):
        return self.client.put(f"{self.path}/periods/{day}/notice", json={"risk": risk})

    def pooled(self, risk, day=MONDAY):
        ok(self.forecast(day))
        notice = ok(self.notice(risk, day))
        assert notice["signal"] is not None
        return notice

    def correct(self, risk, reason="Mistyped", day=MONDAY):
        body = {"risk": risk, "reason": reason}
        return self.client.post(f"{self.path}/periods/{day}/corrections", json=body)

    def attend(self, day, present):
        return self.client.put(f"{self.path}/attendance/{day}", json={"present": present})

    def period(self, day=MONDAY):
        return ok(self.client.get(f"{self.path}/periods/{day}"))

    def report(self):
        return ok(self.client.get(f"{self.path}/report"))

    def log(self):
        return ok(self.client.get(f"{self.path}/log?limit=500"))["items"]

    def record(self):
        return ok(self.client.get(f"{self.public}/record"))["entries"]

    def shown(self, tail="", **headers):
        return self.client.get(self.public + tail, headers=headers)
