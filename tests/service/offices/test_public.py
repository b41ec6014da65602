"""What workers see of an office."""

import re
from xml.etree import ElementTree

import pytest
from icalendar import Calendar

from tests.service.offices.workplace import MONDAY, ON_SQLITE, WEEK, Office, ok, points, waves

TAILS = ["", "/notice", "/notice.svg", "/banner", "/calendar.ics"]
ONE_SIGNAL = {"solver": {"max_signals": 1}}


def words(page):
    return " ".join(re.sub(r"<[^>]+>", " ", page.text).split())


def events(office):
    return Calendar.from_ical(office.shown("/calendar.ics").content).events


def test_the_current_notice_goes_by_the_date(client, set_clock):
    office = Office(client, timezone="America/New_York")
    for weeks in (0, 2, -1):
        ok(office.notice(4 + weeks, MONDAY + weeks * WEEK))
    for moment, risk in [
        ("2026-01-12T04:59:59Z", 3),
        ("2026-01-12T05:00:00Z", 4),
        ("2026-01-19T04:59:59Z", 4),
        ("2026-01-26T05:00:00Z", 6),
        ("2026-01-19T05:00:00Z", None),
    ]:
        set_clock(moment)
        notice = ok(office.shown("/notice"))
        assert (notice["posterior_mean"], notice["current"]) == (risk, risk is not None)
    for tail in ("", "/notice", "/notice.svg", "/banner"):
        assert "No current notice" in office.shown(tail).text
    assert "The risk is" not in office.shown("/banner").text


@ON_SQLITE
def test_the_message_gives_the_unit_the_people_the_guarantee_and_the_contact(client):
    office = Office(client, bands={"amber": 3, "red": 5}, contact="Dr. Who?", **ONE_SIGNAL)
    notice, shown = office.pooled(6), ok(office.shown("/notice"))
    figure = float(re.search(r"about (\S+)", shown["message"])[1])
    assert notice["posterior_mean"] <= figure < notice["posterior_mean"] + 0.01
    assert shown["message"] == (
        f"The risk is about {figure} per 100,000, and never more than 1.5 times this figure. "
        f"Expect {notice['present']['low']} to {notice['present']['high']} people for 80 desks. "
        "If you need the exact figure, ask Dr. Who?"
    )
    text = words(office.shown())
    assert re.search(rf"up to 7 Red: about {figure} above 7 The exact risk", text)
    assert "never more than 1.5 times" in text


@ON_SQLITE
def test_a_colour_means_the_same_every_period(client):
    office = Office(client, bands={"amber": 3, "red": 6})
    labels = [ok(office.notice(r, MONDAY + n * WEEK))["label"] for n, r in enumerate([2.9, 3, 6])]
    assert labels == ["Green", "Amber", "Red"]
    assert office.pooled(6.5, MONDAY - WEEK)["label"] == "Amber"  # what is believed, not what is


@ON_SQLITE
def test_the_longest_message_is_under_512_characters(client):
    office = Office(
        client,
        risk_unit="u" * 80,
        contact="c" * 200,
        safeguards={"max_understatement": 1.2345678901234567},
        preference={"kind": "capacity", "headcount": 10**7, "desks": 4 * 10**6},
        workforce={"value": {"kind": "uniform", "low": 0, "high": 3e13}},
    )
    ok(office.forecast(prior={"kind": "uniform", "low": 4e13, "high": 5.2e13}))
    assert 450 < len(ok(office.notice(4.6e13))["message"]) < 512


def test_nothing_public_tells_two_pooled_risks_apart_until_the_period_ends(client, set_clock):
    office, faces = None, []
    for risk in (4.567, 6.789):
        office = Office(client, **ONE_SIGNAL)
        ok(office.history(points(waves(30)) + points([risk + 1], MONDAY + 3 * WEEK)))
        office.pooled(risk)
        ok(office.notice(5, MONDAY + WEEK))  # its rule is on the page, and made from the history
        set_clock("2026-01-18T23:59:59Z")
        replies = [office.shown(tail) for tail in TAILS]
        unfolded = [each.text.replace("\r\n ", "").replace(office.id, "") for each in replies]
        faces.append((unfolded, [each.headers["ETag"] for each in replies[1:3]]))
        set_clock("2026-01-14T12:00:00Z")
    assert faces[0] == faces[1]
    set_clock("2026-01-19T00:00:00Z")
    assert "12 Jan to 18 Jan 2026 6.789 Approximate risk" in words(office.shown())
    assert "7.789" not in office.shown().text


@ON_SQLITE
def test_a_correction_shows_everywhere(client):
    office = Office(client)
    first, [before] = office.pooled(6.543), events(office)
    tags = {tail: office.shown(tail).headers["ETag"] for tail in TAILS}
    ok(office.correct(16, "The lab revised it"))
    for tail, tag in tags.items():
        reply = office.shown(tail, **{"If-None-Match": tag})
        assert "Corrected: the risk is 16" in reply.text.replace("\r\n ", "")
        assert "6.543" not in reply.text
    assert f"The lab revised it Until then it read: {first['message']}" in words(office.shown())
    [after] = events(office)
    assert (after["UID"], after["SEQUENCE"]) == (before["UID"], before["SEQUENCE"] + 1)
    assert (after.start, after.end) == (MONDAY, MONDAY + WEEK)
    assert "REFRESH-INTERVAL;VALUE=DURATION:PT1H" in office.shown("/calendar.ics").text


@ON_SQLITE
def test_a_notice_that_came_too_late_to_be_read_says_so(client, set_clock):
    office = Office(client)
    ok(office.notice(4))
    ok(office.notice(3, MONDAY - WEEK))
    set_clock("2026-01-20T12:00:00Z")
    late = r"The risk is (\d)[^:]{0,60} Entered on Wed 14 Jan 2026, after the week had ended"
    assert re.findall(late, words(office.shown())) == ["3"]


@ON_SQLITE
@pytest.mark.parametrize("tail", TAILS)
def test_any_origin_may_embed_and_revalidate(client, tail):
    office = Office(client)
    office.pooled(6)
    reply = office.shown(tail, Origin="https://desks.example")
    again = office.shown(tail, **{"If-None-Match": f'"other", W/{reply.headers["ETag"]}'})
    assert (reply.status_code, again.status_code, again.content) == (200, 304, b"")
    for each in (reply, again):
        assert each.headers["Access-Control-Allow-Origin"] == "*"
        assert each.headers["Cache-Control"] == "max-age=0, must-revalidate"
    assert "frame-ancestors" not in reply.headers["Content-Security-Policy"]
    assert client.options(f"{office.public}/notice").headers["Access-Control-Allow-Headers"] == "*"


@ON_SQLITE
def test_an_open_banner_reloads_when_its_notice_runs_out(client, set_clock):
    office = Office(client)
    ok(office.notice(4))
    set_clock("2026-01-18T23:59:30Z")
    assert office.shown("/banner").headers["Refresh"] == "31"


def test_a_private_office_looks_like_none(client):
    office = Office(client)
    ok(office.notice(4))
    tags = {tail: office.shown(tail).headers["ETag"] for tail in TAILS}
    assert list(office.created["public_paths"].values()) == [office.public + t for t in TAILS]
    assert ok(office.change(public=False))["public_paths"] is None
    for tail, tag in tags.items():
        private = office.shown(tail, **{"If-None-Match": tag})
        absent = client.get(f"/public/offices/{'0' * 32}{tail}")
        assert (private.status_code, private.text) == (404, absent.text)
        assert "max-age=0" in private.headers["Cache-Control"]  # it may be made public again


def test_users_text_stays_text(client):
    text = '</title><img src=x>&amp;"; \\ END:VEVENT\u2028{{7*7}} \uffff é'
    office = Office(client, name=text, risk_unit=text, contact=text)
    office.pooled(6)
    office.pooled(6, MONDAY - WEEK)
    ok(office.correct(3, text, MONDAY - WEEK))
    for tail in ("", "/banner", "/notice.svg"):
        assert "<img" not in office.shown(tail).text
        assert "&lt;img src=x" in office.shown(tail).text
    badge = ElementTree.fromstring(office.shown("/notice.svg").content)
    assert text.replace("\uffff", "\ufffd") in badge[0].text
    current, _ = events(office)
    assert current["DESCRIPTION"] == ok(office.shown("/notice"))["message"]


@ON_SQLITE
def test_earlier_periods_are_a_link_away(client):
    office = Office(client)
    ok(office.history(points([1.111] + [2] * 30)))
    newest = office.shown().text
    assert "1.111" not in newest
    assert "1.111" in office.shown(re.search(r'"(\?cursor=\d+)"', newest)[1]).text
