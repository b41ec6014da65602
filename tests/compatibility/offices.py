"""Fills a release's database with offices in every state. The release's clock stands at NOW."""

from tests.service.offices.workplace import (
    FITTED,
    GIVEN,
    MONDAY,
    WEEK,
    Office,
    attendance_under,
    ok,
    points,
    waves,
)

# A Wednesday, in the week from MONDAY.
NOW = "2026-01-14T12:00:00+00:00"
# Requests may no longer hold these characters, and stored rows still do.
LINE_SEPARATOR, NEXT_LINE = "\u2028", "\x85"
WORDS = {"bands": {"amber": 3, "red": 6}, "contact": "occupational health"}
LOTTERY = GIVEN | {
    "name": "Lottery",
    "period": "day",
    "timezone": "Asia/Tokyo",
    "workforce": {"response": {"risk": [0, 1], "occupancy": [1, 0]}},
    "preference": {"kind": "ranges", "ranges": [{"max_occupancy": 0.5}]},
    "safeguards": {"max_understatement": 2.5},
}
KEYED = {
    "weekly": GIVEN | WORDS | {"timezone": "Europe/Berlin"},
    "empty": FITTED | {"name": "Empty", "week_starts": "sunday"},
}


def weekly(office):
    """Exact, pooled and corrected notices that have ended, one now, one ahead, and a forecast."""
    ok(office.notice(2.5, MONDAY - 4 * WEEK))
    ok(office.forecast(MONDAY - 3 * WEEK))
    assert ok(office.notice(2.25, MONDAY - 3 * WEEK))["signal"] is None
    office.pooled(6.75, MONDAY - 2 * WEEK)  # in the Red band
    office.pooled(5.5, MONDAY - WEEK)
    ok(office.correct(55, "A slip", MONDAY - WEEK))
    ok(office.correct(5.25, "Another slip", MONDAY - WEEK))
    office.pooled(4.321, MONDAY)
    office.pooled(5.432, MONDAY + WEEK)
    ok(office.forecast(MONDAY + 2 * WEEK))
    for day, present in ((MONDAY - 2 * WEEK, 70), (MONDAY, 85), (MONDAY + WEEK, 12)):
        ok(office.attend(day, present))


def fitted(client):
    """Its prior and its workforce come from its history."""
    office = Office(client, FITTED, name="Fitted", **WORDS)
    risks = points(waves(26))
    ok(office.history(risks, attendance_under(risks)))
    ok(office.notice(4.567))
    rule = office.period()["rule"]
    assert (rule["prior_source"], rule["workforce_source"]) == ("history", "fitted")
    return office


def long_rule(client):
    office = Office(client, name="Long rule", safeguards={"max_understatement": 1.1})
    ok(office.forecast(prior={"kind": "uniform", "low": 1, "high": 12}))
    ok(office.notice(4.654))
    assert len(office.period()["rule"]["steps"]) > 10
    return office


def lottery(client):
    office = Office(client, LOTTERY)
    prior = {"kind": "discrete", "values": [0, 1], "probabilities": [0.7, 0.3]}
    for day in ("2026-01-13", "2026-01-14"):
        ok(office.forecast(day, prior))
        ok(office.notice(0, day))
    assert len(office.period(day)["rule"]["design"]["mechanism"]["segments"][0]["signals"]) == 2
    return office


def private(client):
    """Its settings have changed since its first notice."""
    office = Office(client, name="Private", public=False, **WORDS)
    office.pooled(5, MONDAY - WEEK)
    ok(office.change(risk_unit="per 1,000", bands={"amber": 1, "red": 2}, timezone="America/Lima"))
    ok(office.notice(1.5))
    return office


def separated(client):
    words = {"risk_unit": f"per{NEXT_LINE}100", "contact": f"the{LINE_SEPARATOR}nurse"}
    office = Office(client, name=f"Two{LINE_SEPARATOR}lines", **words)
    ok(office.notice(3))
    ok(office.correct(4, f"Two{LINE_SEPARATOR}reasons"))
    return office


def with_key(client, key):
    client.headers["Idempotency-Key"] = key
    office = Office(client, KEYED[key])
    del client.headers["Idempotency-Key"]
    return office


def add_offices(client):
    """Return each office's id by what it shows, and the paths whose replies are to be kept."""
    offices = {key: with_key(client, key) for key in KEYED}
    weekly(offices["weekly"])
    for make in (fitted, long_rule, lottery, private, separated):
        offices[make.__name__] = make(client)
    paths = []
    for office in offices.values():
        paths += [office.path, f"{office.path}/periods"]
        periods = ok(client.get(paths[-1]))["items"]
        paths += [f"{office.path}/periods/{each['start']}" for each in periods if each["notice"]]
        if office.created["public"]:
            paths.append(f"{office.public}/notice")
    return {name: office.id for name, office in offices.items()}, paths
