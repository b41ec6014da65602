"""Promised against delivered, in an office and in a backtest."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from schemas.reports import MAX_BACKTEST_PERIODS
from service.offices import backtest
from tests.service.offices.workplace import (
    DESKS,
    FITTED,
    FORECAST,
    GIVEN,
    HEADCOUNT,
    MONDAY,
    ON_SQLITE,
    WEEK,
    Office,
    attendance_under,
    fault,
    occupancy,
    ok,
    points,
    turnout,
    waves,
)

pytestmark = ON_SQLITE
QUICK = {"solver": {"max_signals": 1}}


def fits(share):
    return stats.binom.cdf(DESKS, HEADCOUNT, share)


def run(client, risks, settings=GIVEN | QUICK, **more):
    return client.post("/v1/backtests", json=settings | {"risks": risks} | more)


def forecasts(risks, prior=FORECAST):
    return [{"date": each["date"], "prior": prior} for each in risks]


def test_an_office_without_notices_has_an_empty_report(client):
    report = Office(client).report()
    assert (report["verdict"], report["periods"], report["delivered"]) == ("too_early", 0, None)


def test_the_report_counts_real_days_and_marks_what_is_modelled(client, set_clock):
    office = Office(client, **QUICK)
    notice = office.pooled(4)
    set_clock(f"{MONDAY + WEEK}T12:00Z")
    counts = [70, 74, 78, 80, 99, 0, 1]  # the weekend says nothing
    for day, present in enumerate(counts):
        ok(office.attend(MONDAY + timedelta(day), present))
    report, told = office.report(), notice["posterior_mean"]
    more = HEADCOUNT * (occupancy(4) - occupancy(told))
    assert 10 < more < 20
    weekdays = report["attendance"].pop("weekdays")
    assert [(day["present"], day["fitted"], day["gain"]) for day in weekdays] == [
        (count, count <= DESKS, count <= DESKS) for count in counts[:5]
    ]
    assert report["attendance"] == {"closed": []} | {
        "days": 5,
        "fitted": 4,
        "coverage": 0.8,
        "shifts": [],
    }
    assert report["delivered"] == {
        "notices": 0.8,
        "exact_risk": 0,
        "notices_modelled": False,
        "exact_risk_modelled": True,
    }
    shares = np.array(counts[:5]) / HEADCOUNT
    assert report["exposure"]["notices"] == pytest.approx(4 * (shares**2).mean())
    assert report["true_over_told"] == pytest.approx(4 / told)
    assert report["summary"].endswith("One side of each comparison is modelled.")
    design = office.period()["rule"]["design"]
    assert report["promised"]["notices"] == design["value"]
    assert report["promised"]["exact_risk"] == pytest.approx(
        design["benchmarks"]["full_information"]
    )


def test_a_backtest_gives_the_report_of_an_office_that_lived_through_it(client, set_clock):
    risks, office = points(waves(36)), Office(client, **QUICK)
    ok(office.forecast(risks[3]["date"]))
    for each in risks:
        set_clock(f"{each['date']}T08:00Z")
        ok(office.notice(each["risk"], each["date"]))
    before = ok(client.get("/v1/offices"))
    report = ok(run(client, risks[::-1], forecasts=forecasts(risks[3:4])))
    assert report == office.report()
    assert report["pooled"] > 3
    assert ok(client.get("/v1/offices")) == before

    true, told = (np.array([row[name] for row in report["rows"]]) for name in ("risk", "told"))
    gain = (fits(occupancy(told)) - fits(occupancy(true))).mean()
    assert report["delivered_gain"] == pytest.approx(gain)
    assert report["exposure"]["notices"] == pytest.approx((true * occupancy(told) ** 2).mean())
    assert report["worst_understatement"] == (true / told).max() <= 1.5


def test_a_backtest_never_looks_ahead(client):
    risks, rows = points(waves(34)), []
    for factor in (1, 1.3):
        changed = risks[:30] + [each | {"risk": each["risk"] * factor} for each in risks[30:]]
        report = ok(run(client, changed, FITTED | QUICK, attendance=attendance_under(changed)))
        rows.append(report["rows"])
    assert rows[0][:30] == rows[1][:30]
    assert rows[0][30]["promised_gain"] == rows[1][30]["promised_gain"] > 0
    assert rows[0][31]["expected_risk"] != rows[1][31]["expected_risk"]
    sides = report["delivered"]["notices_modelled"], report["delivered"]["exact_risk_modelled"]
    assert sides == (True, False)


@pytest.mark.parametrize(
    ("values", "verdict", "words"),
    [
        (np.linspace(2.1, 6.9, 16), "keep_pooling", "did better"),
        (np.linspace(2.1, 6.9, 4), "too_early", "too early"),
        (np.linspace(6, 7, 10), "announce_exact_risk", "did not pay"),
        ([4.2] * 6 + [6.9] * 4, "announce_exact_risk", "cost workers too much"),
    ],
)
def test_the_verdict_follows_what_was_delivered(client, values, verdict, words):
    risks = points(list(values))
    report = ok(run(client, risks, forecasts=forecasts(risks)))
    assert (report["verdict"], words in report["summary"]) == (verdict, True), report["summary"]
    assert report["summary"].endswith("no attendance, so all of this is modelled.")


def test_forecasts_that_miss_are_flagged(client):
    risks = points([1] * 20)
    report = ok(run(client, risks, forecasts=forecasts(risks, FORECAST | {"low": 20, "high": 30})))
    assert (report["priors"]["coverage"], report["priors"]["outside_support"]) == (0, 1)
    assert "too sure" in report["warnings"][0]
    assert (report["verdict"], report["pooled"]) == ("announce_exact_risk", 0)


def test_a_backtest_states_its_limits(client, monkeypatch):
    assert MAX_BACKTEST_PERIODS > 3 * 366
    assert fault(run(client, points([1] * (MAX_BACKTEST_PERIODS + 1)))) == "/risks"
    unbounded = forecasts(points([1]), {"kind": "exponential", "mean": 1})
    assert fault(run(client, points([1]), forecasts=unbounded)) == "/forecasts/0/prior/high"
    monkeypatch.setattr(backtest, "MAX_SECONDS", 0)
    assert "0 of 1 periods" in run(client, points([1])).json()["detail"]


@pytest.mark.parametrize(("settings", "shift"), [(FITTED, 0.05), (FITTED, -0.05), (GIVEN, 0.05)])
def test_an_office_notices_a_shift_and_recovers(client, settings, shift):
    """The shift comes in week 4 of 24, after a year of history. Every week has one forecast."""
    random, office = np.random.default_rng(1), Office(client, settings | QUICK)
    weeks = points(random.uniform(2, 7, 76).tolist())
    ok(office.history(weeks[:52], attendance_under(weeks[:52])))
    rules = []
    for number, week in enumerate(weeks[52:]):
        start = date.fromisoformat(week["date"])
        ok(office.forecast(start))
        told = ok(office.notice(week["risk"], start))["posterior_mean"]
        share = occupancy(told) + shift * (number >= 4)
        ok(office.history(attendance=turnout(start, share, random)))
        rules.append(office.period(start)["rule"])

    ok(office.notice(4, "2062-01-12"))  # a mistyped year hides nothing
    report = office.report()
    [found] = report["attendance"]["shifts"]
    assert abs(date.fromisoformat(found["date"]) - (MONDAY - 20 * WEEK)) <= WEEK
    assert found["change"] == pytest.approx(shift, abs=0.015)
    assert "which the risk does not explain" in report["warnings"][0]

    def gain(rule):
        """Over announcing the exact risk, for the shifted workers, averaged over the forecast."""
        risks = np.linspace(2, 7, 1001)
        told = risks.copy()
        for segment in rule["design"]["mechanism"]["segments"] if rule["pools"] else ():
            for draw in segment["signals"]:
                inside = (segment["low"] <= risks) & (risks <= segment["high"])
                told[inside] = rule["notices"][draw["signal"]]["posterior_mean"]
        return (fits(occupancy(told) + shift) - fits(occupancy(risks) + shift)).mean()

    assert min(map(gain, rules[12:])) >= 0
    if shift > 0:
        assert gain(rules[0]) < 0  # the design from before the shift, had it been kept
    if settings is FITTED:
        assert np.mean([gain(rule) for rule in rules[12:]]) > 0.01
