"""Dates as people write them, and time zones."""

from datetime import date, timedelta

import pytest

from tests.service.readers.files import calibration, csv_of, refusal
from tests.service.readers.office import (
    BOOKINGS,
    COUNTS,
    DAYS,
    PRESENT,
    at,
    attendance,
    in_utc,
    present,
)


def dated(write, days=DAYS):
    return csv_of("Date,Present", [[f'"{write(day)}"', COUNTS[day]] for day in days])


@pytest.mark.parametrize(
    "form",
    [
        "{0:%d.%m.%Y}",
        "{0.month}/{0.day}/26",
        "{0.day}/{0.month}/2026",
        "{0.day} Mar 2026",
        "{0:%A}, March {0.day}, 2026",
        "{0:%d}-Mar-26",
        "{0.day}. März 2026",
        "{0.day} de marzo de 2026",
        "2026年3月{0.day}日",
        "{0:%Y%m%d}",
        "{0}T00:00:00Z",
        "{0} 00:00:00+01:00",
        "{0:%m/%d/%Y} 12:00:00 AM",
    ],
)
def test_a_date_is_read_however_it_is_written(form):
    assert present(dated(form.format)) == COUNTS


def test_serial_numbers_are_dates_under_a_dates_title():
    assert present(dated(lambda day: (day - date(1899, 12, 30)).days)) == COUNTS


def test_the_order_is_asked_for_only_if_the_file_leaves_it_open():
    file = dated("{:%d/%m/%Y}".format, DAYS[:5])
    [fault] = refusal(attendance, file).errors
    assert fault.pointer == "/date_order"
    assert "2 March 2026 or 3 February 2026" in fault.detail
    assert list(present(file, date_order="day_first")) == DAYS[:5]
    assert date(2026, 2, 3) in present(file, date_order="month_first")
    assert list(present(dated("{:%a %d/%m/%Y}".format, DAYS[:5]))) == DAYS[:5]


@pytest.mark.parametrize(
    ("row", "query", "words"),
    [
        ("03/23/2026,90", {}, "no order of day and month fits"),
        ("", {"date_order": "month_first"}, "'13/03/2026', which cannot be month_first"),
        ("31/02/2026,90", {}, "Line 17 has '31/02/2026'"),
        ("", {"timezone": "Berlin"}, "Give an IANA name"),
    ],
)
def test_a_bad_date_is_refused(row, query, words):
    assert words in refusal(attendance, dated("{:%d/%m/%Y}".format) + row, **query).detail


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "Australia/Sydney"])
def test_local_midnight_in_utc_needs_the_zone(zone):
    file = dated(lambda day: in_utc(at(day, 0), zone))
    assert refusal(attendance, file).errors[0].pointer == "/timezone"
    assert present(file, timezone=zone) == COUNTS


def bookings_in_utc(zone, start, end):
    rows = [
        [who, in_utc(start(first, number), zone), in_utc(end(last, number), zone)]
        for number, (who, first, last) in enumerate(BOOKINGS)
    ]
    return csv_of("user,start,end", rows)


def office_hours(zone):
    return bookings_in_utc(
        zone, lambda day, n: at(day, 8, n % 60), lambda day, n: at(day, 18, 7 * n % 60)
    )


# The clocks of Los Angeles change within these weeks.
@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo", "Pacific/Auckland"])
def test_bookings_in_utc_need_the_zone_where_it_moves_their_dates(zone):
    whole_days = bookings_in_utc(
        zone, lambda day, _: at(day, 0), lambda day, _: at(day + timedelta(1), 0)
    )
    for file in (office_hours(zone), whole_days):
        assert refusal(attendance, file).errors[0].pointer == "/timezone"
        assert present(file, timezone=zone) == PRESENT


def test_no_zone_is_asked_for_where_it_changes_nothing():
    assert present(office_hours("Europe/Berlin")) == PRESENT
    assert present(dated(lambda day: in_utc(at(day, 0), "America/New_York"))) == COUNTS


def test_one_late_booking_among_many_is_enough_to_ask():
    late = "late,2026-03-02T09:00:00Z,2026-03-02T23:30:00Z\n"
    file = office_hours("Europe/Berlin") + late
    assert refusal(attendance, file).errors[0].pointer == "/timezone"
    assert present(file, timezone="Europe/Berlin")[DAYS[1]] == PRESENT[DAYS[1]] + 1


def test_rows_may_name_their_own_zone():
    file = office_hours("Asia/Tokyo").replace("Z\n", "Z,Asia/Tokyo\n")
    assert present(file.replace("end\n", "end,Timezone\n")) == PRESENT


def test_weekdays_are_those_of_the_office():
    rows = [[in_utc(at(day, 0), "Europe/Berlin"), day.day, COUNTS[day]] for day in DAYS]
    file = csv_of("date,risk,present", rows)
    reply = calibration(file, group_by="weekday", timezone="Europe/Berlin")
    assert [group.group for group in reply.groups] == [f"{day:%A}" for day in DAYS[:5]]
