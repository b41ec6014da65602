"""Risk as it is published."""

from datetime import timedelta

import pytest

from tests.service.readers.files import csv_of, refusal
from tests.service.readers.office import LOG, RISKS, SURNAME, TARGET_DATA, risk_series, risks

PLAIN = csv_of("date,value", RISKS.items())


def table(header, *series):
    return csv_of(header, [row(day, risk) for day, risk in RISKS.items() for row in series])


@pytest.mark.parametrize("location", ["06", "6", "California", "ca"])
def test_a_hubs_target_data(location):
    reply = risk_series(TARGET_DATA, location=location)
    assert risks(TARGET_DATA, location=location) == RISKS
    assert (reply.period, reply.selected) == ("week", {"location": "06"})
    assert reply.reading.columns["risk"] == "value"


def test_another_column_and_a_scale():
    assert risks(TARGET_DATA, location="CA", risk_column="weekly_rate", scale=4) == RISKS


@pytest.mark.parametrize(
    ("file", "query"),
    [
        (
            table(
                "as_of,target_end_date,observation",
                lambda day, risk: ["2026-04-08", day, risk],
                lambda day, risk: ["2026-04-01", day, 1],
            ),
            {},
        ),
        (
            table(
                "target_end_date,horizon,oracle_value",
                lambda day, risk: [day, 0, risk],
                lambda day, risk: [day, 1, risk],
            ),
            {},
        ),
        (table("week_start,week_end,rate", lambda day, r: [day - timedelta(6), day, r]), {}),
        (table("date,Utah,Ohio", lambda day, risk: [day, 1, risk]), {"location": "Ohio"}),
        (
            table(
                "Datum,Altersgruppe,Inzidenz",
                lambda day, risk: [f"{day:%d.%m.%Y}", "00+", risk],
                lambda day, risk: [f"{day:%d.%m.%Y}", "60+", 1],
            )
            .replace(",", ";")
            .replace(".5", ",5"),
            {"where": ["Altersgruppe:00 "]},
        ),
        (csv_of("epiweek,rate", enumerate(RISKS.values(), 202608)), {}),
        (PLAIN + "2026-04-04,NA\nTotal,62.5\n", {}),
    ],
    ids=["versions", "oracle output", "weeks", "places across", "German", "epiweeks", "gaps"],
)
def test_other_tables_of_dates_and_values(file, query):
    assert risks(file, **query) == RISKS


def test_an_iso_week_is_dated_by_its_monday():
    file = table("Meldewoche,Inzidenz", lambda day, risk: [f"{day:%G-W%V}", risk])
    assert risks(file) == {day - timedelta(5): risk for day, risk in RISKS.items()}


@pytest.mark.parametrize(
    ("file", "pointer", "words"),
    [
        (TARGET_DATA, "/location", "'06', 'US'"),
        (
            table("date,sex,value", lambda d, r: [d, "f", r], lambda d, r: [d, "m", 1]),
            "/where",
            "where=sex:VALUE",
        ),
        (table("date,flu,rsv", lambda day, risk: [day, risk, 1]), "/risk_column", "'flu', 'rsv'"),
        (table("date,site,value", lambda d, r: [d, "AB"[d.day % 2], r]), "/where", "where=site"),
        (PLAIN + "2026-02-28,3\n", "", "Lines 2 and 7 disagree about 2026-02-28: 10.5 in one"),
        (PLAIN + "2026-04-04,<5\n", "", "Line 7 has '<5'"),
        ("year,week,value\n2026,1,3\n2026,2,4\n", "/week_numbering", "week_numbering=iso"),
    ],
    ids=lambda value: value[-20:],
)
def test_several_series_are_never_mixed(file, pointer, words):
    fault = refusal(risk_series, file).errors[0]
    assert fault.pointer == pointer
    assert words in fault.detail


def test_a_log_sent_here_by_mistake_gives_no_name_away():
    assert SURNAME not in refusal(risk_series, LOG).problem().model_dump_json()


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (PLAIN.replace("value", "cumulative_cases"), "running total"),
        ("date,value\n2026-01-01,3\n2026-02-01,4\n", "over a week apart"),
        (table("date,week_ending,rate", lambda d, r: [d + timedelta(6), d, r]), "=week_ending"),
        (PLAIN + "2026-04-04,-2\n", "negative"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubt_is_a_warning(file, words):
    [warning] = risk_series(file).warnings
    assert words in warning
