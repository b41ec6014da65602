"""A row for each booking, each swipe of a badge, or each person's day."""

from datetime import timedelta

import pytest

from tests.service.readers.files import calibration, csv_of, refusal
from tests.service.readers.office import (
    ABSENCES,
    BADGES,
    BOOKINGS,
    CALENDAR,
    DAYS,
    LOG,
    NAMES,
    PRESENT,
    SURNAME,
    VISITS,
    at,
    attendance,
    present,
    with_column,
    workbook,
)


def test_the_reply_says_what_was_read():
    reading = attendance(LOG).reading
    assert present(LOG) == PRESENT
    assert (reading.layout, reading.first_date, reading.last_date) == ("log", DAYS[0], DAYS[-1])
    assert reading.columns == {
        "date": "Start",
        "end": "End",
        "person": "Employee",
        "status": "Status",
    }
    assert reading.other_columns == ["Booking ID", "Desk"]
    assert "each person counts once a day" in reading.notes[0]
    [cancelled] = reading.left_out
    assert cancelled.lines == list(range(len(BOOKINGS) + 2, len(BOOKINGS) + 11))


def test_warp_writes_a_workbook_with_dates_in_cells():
    header = ["User name", "Login", "Zone name", "Seat name", "From", "To"]
    rows = [[SURNAME, name[:2], "North", "1.2", at(day, 9), at(day, 17)] for day, name in VISITS]
    assert present(workbook(Sheet1=[header, *rows])) == PRESENT


@pytest.mark.parametrize(
    ("header", "form"),
    [
        (",User,Area,Space,Enter,Leave,Subject,", "%m/%d/%Y, %H:%M"),
        (",Benutzer,Bereich,Platz,Beginn,Ende,Betreff,", "%d.%m.%Y, %H:%M"),
    ],
)
def test_seatsurfing_writes_its_table_as_the_browser_shows_it(header, form):
    rows = [
        ["", f"{who[:2]}@example.org", "A", "1", f"{at(a, 9):{form}}", f"{at(b, 17):{form}}"]
        for who, a, b in BOOKINGS
    ]
    assert present(workbook(Bookings=[header.split(","), *rows])) == PRESENT


@pytest.mark.parametrize("form", ['"%a, %m/%d %I:%M %p"', "%m/%d/%Y %I:%M %p"])
def test_librebooking_may_give_a_year_only_to_the_day_of_booking(form):
    header = "User,Resource,Title,Begin,End,Duration,Created,Reference Number,Check In Time"
    rows = [
        [who, "Desk", "", f"{at(a, 9):{form}}", f"{at(b, 17):{form}}", "8 hours", made, "a1", ""]
        for who, a, b in BOOKINGS
        for made in [f"{a - timedelta(9):%m/%d/%Y} 11:12:13 AM"]
    ]
    assert present(csv_of(header, rows)) == PRESENT


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Name,First day,Desk,Last day", lambda a, b: [a, "D1", b]),
        ("user,dtstart,dtend", lambda a, b: [at(a, 0), at(b + timedelta(1), 0)]),
        ("Name,Start date,Start time,End date,End time", lambda a, b: [a, "9:00", b, "17:00"]),
        ("Salarié,Date de début,Date de fin", lambda a, b: [f"{a:%d/%m/%Y}", f"{b:%d/%m/%Y}"]),
        ("Booked for,Created,From,To", lambda a, b: ["2026-01-05", at(a, 9), at(b, 17)]),
    ],
)
def test_a_booking_counts_on_every_day_that_it_spans(header, row):
    assert present(csv_of(header, [[who, *row(a, b)] for who, a, b in BOOKINGS])) == PRESENT


def test_bookings_across_a_weekend_do_not_show_that_the_office_works_then():
    file = csv_of("user,from,to", [[name, DAYS[0], DAYS[-1]] for name in NAMES])
    assert present(file) == dict.fromkeys(DAYS, 12)
    assert present(file, keep="all_days") == dict.fromkeys(CALENDAR[:19], 12)


def test_swipes_and_repeated_exports_count_once():
    assert present(BADGES, timezone="Asia/Tokyo") == PRESENT
    assert present(LOG + LOG.upper().partition("\n")[2] + LOG) == PRESENT
    ways = [("08:10", "In"), ("17:05", "Out")]
    rows = [[day, clock, name, way] for day, name in VISITS for clock, way in ways]
    assert present(csv_of("Date,Time,Name,Status", rows)) == PRESENT


@pytest.mark.parametrize(
    ("title", "came", "stayed_away"),
    [
        ("State", ["ACTIVE", "Checked out"], ["CANCELED_BY_USER", "No-show", "Did not attend"]),
        ("Check-in status", ["Checked in"], ["Not checked in"]),
        ("Approval", ["Approved", "Not required"], ["Pending", "Rejected"]),
        ("Statut de la réservation", ["Confirmée"], ["Annulée", "En attente"]),
        ("Event", ["Card accepted"], ["Invalid card", "Access denied"]),
        ("Ereignis", ["Zutritt"], ["Kein Zutritt"]),
        ("Is cancelled", ["FALSE"], ["TRUE"]),
        ("cancelled_at", [""], ["2026-02-20 10:00"]),
        ("Checked in?", ["Y"], ["N"]),
        ("Work location", ["Office"], ["Home", "Remote"]),
        ("Remote", ["no"], ["yes"]),
        ("Hours in office", ["7.5", "4"], ["0"]),
    ],
)
def test_those_who_did_not_come_are_not_counted(title, came, stayed_away):
    assert present(with_column(title, came, stayed_away)) == PRESENT


def test_a_blank_arrival_is_a_no_show_unless_the_caller_says_otherwise():
    assert present(with_column("First in", ["08:31"], [""], ABSENCES)) == PRESENT
    forgetful = with_column("Check-in", ["08:31", ""], [])
    [question] = attendance(forgetful).questions
    assert [each.value for each in question.choices] == ["Check-in:(filled)", "Check-in:*"]
    assert present(forgetful, where=["Check-in:*"]) == PRESENT


def test_a_title_is_no_status():
    assert present(with_column("Subject", ["Budget approved", "Pending tasks"], [])) == PRESENT


@pytest.mark.parametrize(
    ("file", "cure"),
    [
        (with_column("Status", ["C"], ["X"]), {"where": ["Status:C"]}),
        (with_column("status_id", ["1"], ["2"]), {"where": ["status_id:1"]}),
        (
            csv_of("Date,User,Holder", [[day, "admin", name] for day, name in VISITS]),
            {"person_column": "Holder"},
        ),
        (
            csv_of("Date,User,Desk,Lõpp", [[a, who, "D1", b] for who, a, b in BOOKINGS]),
            {"end_column": "Lõpp"},
        ),
        (
            csv_of("Date,Name,Valid until", [[*visit, "2026-12-31"] for visit in VISITS]),
            {"end_column": "Date"},
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_unclear_is_asked_and_the_answer_is_among_the_choices(file, cure):
    [(option, answer)], fault = cure.items(), refusal(attendance, file).errors[0]
    assert fault.pointer == f"/{option}"
    assert (answer[0] if option == "where" else answer) in [each.value for each in fault.choices]
    assert present(file, **cure) == PRESENT


FIRST = LOG.splitlines()[1]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (LOG + FIRST.replace("confirmed", "cancelled"), "Lines 2 and"),
        (with_column("Present", ["1"], ["0"], VISITS[:1]), "disagree about one person"),
        (LOG + f"9,{NAMES[0]},D1,2026-03-09,2026-03-02,confirmed", "must end after it starts"),
        (LOG + f"9,D1,{NAMES[0]},{NAMES[0]},2026-03-02,confirmed", "some text in the column Start"),
        (LOG + f'9,x,D1,"2026-03-02 {NAMES[0]}",2026-03-02,confirmed', "some text"),
        (
            with_column("Start date,End date", ["2025-09-01,2026-06-30"], []),
            "date_column to one of 'Date'",
        ),
        (with_column("Duration (days)", ["1", "3"], []), "for how many days a row holds"),
        (with_column("Duration", ["1 day", "3 days"], []), "for how many days a row holds"),
        (
            csv_of("Date,Name", [[d if n == NAMES[0] else "", n] for d in DAYS for n in NAMES]),
            "Line 3 has no Date",
        ),
        (csv_of("Date,Attendees", [[day, "; ".join(NAMES)] for day in DAYS]), "some text"),
        (LOG.partition("\n")[0] + "\n", "no rows under its header"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_refusal_has_its_cause_and_no_name(file, words):
    error = refusal(attendance, file)
    assert words in error.detail
    assert SURNAME not in error.problem().model_dump_json()


def test_a_status_that_we_do_not_know_is_counted_and_named():
    file = with_column("Status", ["Booked", "Seated"], ["Cancelled"])
    assert present(file) == PRESENT
    assert "Rows whose Status is 'Seated' were counted" in attendance(file).warnings[-1]


def test_a_name_in_a_code_page_needs_no_encoding():
    assert present(LOG.replace(SURNAME, "Zoë").encode("cp1252")) == PRESENT


def test_a_calibration_sums_people_by_date():
    rows = [[d, d.day, name, int((d, name) in VISITS)] for d in DAYS for name in NAMES]
    reply = calibration(csv_of("date,risk,person,present", rows), headcount=12)
    assert {day.date: day.present for day in reply.observed} == PRESENT


@pytest.mark.parametrize(
    "titles", ["Clock in,Clock out", "First in,Last out", "Kommen,Gehen", "Arrived,Left"]
)
def test_a_time_clock_counts_from_the_arrival_even_without_a_departure(titles):
    rows = [
        ["a", at(DAYS[0], 9), at(DAYS[0], 17)],
        ["b", at(DAYS[0], 10), ""],
        ["c", at(DAYS[0], 22), at(DAYS[1], 6)],
    ]
    assert present(csv_of(f"Employee,{titles}", rows)) == {DAYS[0]: 3, DAYS[1]: 1}


def test_an_unknown_time_after_an_arrival_does_not_date_the_row():
    rows = [["a", at(DAYS[0], 9), at(DAYS[1], 7)], ["b", at(DAYS[0], 10), ""]]
    error = refusal(attendance, csv_of("Employee,Clock in,Wyjscie", rows))
    assert error.errors[0].pointer == "/date_column"
