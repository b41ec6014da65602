"""A column that was not understood is a question, and each answer reads the file unedited."""

from datetime import date, timedelta
from itertools import cycle

import pytest

from tests.service.readers.files import calibration, csv_of, forecast, quantile_rows, refusal
from tests.service.readers.office import (
    COUNTS,
    DAYS,
    LOG,
    NAMES,
    PRESENT,
    RISKS,
    SURNAME,
    VISITS,
    at,
    attendance,
    marks,
    offered,
    present,
    risk_series,
    risks,
    with_column,
)


@pytest.mark.parametrize(
    ("title", "ours", "others", "answer"),
    [
        ("City", ["New York"], ["Boston"], "New York"),
        ("Type", ["Desk"], ["Parking"], "Desk"),
        ("Resource", ["Desk 1", "Desk 2"], ["Parking 1"], "Desk*"),
        ("Seat", ["Leeds-1", "Leeds-2"], ["York-1", "York-2"], "Leeds*"),
        ("Paikalla", ["1"], ["0"], "1"),
        ("Room", ["Holiday Suite"], ["Boardroom"], "Holiday*"),
        ("site_id", ["7"], ["8"], "7"),
        ("Κατάσταση", ["Έγκυρη"], ["Ακυρώθηκε"], "Έγκυρη"),
        ("Skannattu", ["08:01", "08:02"], [""], "(filled)"),
        ("Approver", [f"Jo {SURNAME}"], [f"Al {SURNAME}"], "(as line 2)"),
    ],
)
def test_a_column_that_parts_a_days_rows_is_asked_about(title, ours, others, answer):
    file = with_column(title, ours, others)
    reply = attendance(file)
    assert sum(present(file).values()) == len(VISITS) + 20
    assert {f"{title}:{answer}", f"{title}:*"} <= set(offered(reply.questions)["where"])
    assert reply.questions[0].detail in reply.warnings
    assert present(file, where=[f"{title}:{answer}"]) == PRESENT
    assert attendance(file, where=[f"{title}:*"]).questions == []


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Desk", ["D1", "D2", "Window"]),
        ("Floor", ["1", "2"]),
        ("Department", ["HR", "Sales"]),
        ("Comment", ["", "bring a cable"]),
        ("Direction", ["In", "Out"]),
        ("Created", ["2026-01-05", "2026-01-06"]),
    ],
)
def test_a_column_that_we_know_to_change_nothing_is_not(title, cells):
    assert attendance(with_column(title, cells, [])).questions == []


@pytest.mark.parametrize(
    ("title", "came", "stayed_away"),
    [
        ("Type", ["Office"], ["Annual leave", "Sick Time Off"]),
        ("On leave", ["N"], ["Y"]),
        ("Absence reason", [""], ["Dentist"]),
        ("Hours", ["8:00"], ["0:00"]),
        ("Time on site", ["7h 30m"], ["0h 0m"]),
        ("Checked in", ["2026-03-02 08:41"], [""]),
    ],
)
def test_leave_and_no_shows_are_no_attendance(title, came, stayed_away):
    assert present(with_column(title, came, stayed_away)) == PRESENT


def test_totals_and_a_matrix_ask_about_their_cities():
    rows = [[day, *part] for day, n in COUNTS.items() for part in (("Leeds", n), ("York", 9))]
    totals = csv_of("Date,City,Present", rows)
    rota = [["Leeds", *row] for row in marks("x", "")] + [["York", "Jo", *"x" * len(DAYS)]]
    matrix = csv_of(",".join(["Office", "Name", *map(str, DAYS)]), rota)
    assert "City:Leeds" in offered(attendance(totals).questions)["where"]
    assert "Office:Leeds" in offered(attendance(matrix).questions)["where"]
    assert present(totals, where=["City:Leeds"]) == COUNTS
    assert present(matrix, where=["Office:Leeds"]) == PRESENT


def test_quantiles_that_do_not_clash_may_still_be_two_forecasts():
    rows = [[run, *row] for run, row in zip("ABABA", quantile_rows(), strict=True)]
    file = csv_of("run,output_type,output_type_id,value", rows)
    assert offered(forecast(file).questions) == {"where": ["run:A", "run:B", "run:*"]}
    assert forecast(file, where=["run:A"]).prior.levels == [0.025, 0.5, 0.975]
    assert forecast(file, where=["run:*"]).questions == []


def readings(*rows):
    return csv_of("Time,Floor,People", [row(d, n) for d, n in COUNTS.items() for row in rows])


@pytest.mark.parametrize(
    ("file", "option", "answer", "expected"),
    [
        (
            csv_of(",".join(["Name", *map(str, DAYS)]), marks("O", "H")),
            "present_values",
            ["O"],
            PRESENT,
        ),
        (
            csv_of(",".join(["Name", *map(str, DAYS)]), marks("P", "T")),
            "present_values",
            ["P"],
            PRESENT,
        ),
        (
            csv_of(",".join(["Name", *(f"{day:%d %b}" for day in DAYS)]), marks("x", "")),
            "dates_from",
            "2026-01-01",
            PRESENT,
        ),
        (
            readings(
                lambda day, count: [at(day, 9), 1, count - 30],
                lambda day, count: [at(day, 9), 2, 1],
                lambda day, count: [at(day, 12), 1, count - 40],
                lambda day, count: [at(day, 12), 2, 40],
            ),
            "combine",
            "peak",
            COUNTS,
        ),
        (
            csv_of("Date,Present", [[DAYS[0], 3], *COUNTS.items()]),
            "combine",
            "last",
            COUNTS,
        ),
        (
            csv_of("Date,Present", [*COUNTS.items(), ["2026-03-23", "strike"]]),
            "unreadable",
            "skip",
            COUNTS,
        ),
        (
            csv_of(
                "Date,Name",
                [["" if VISITS[n - 1][0] == d else d, who] for n, (d, who) in enumerate(VISITS)],
            ),
            "fill_down",
            ["Date"],
            PRESENT,
        ),
        (
            LOG
            + LOG.splitlines()[-1].replace("x,", "7,").replace("cancelled", "confirmed")
            + "\n"
            + LOG.splitlines()[-1].replace("x,", "7,"),
            "combine",
            "last",
            PRESENT,
        ),
    ],
    ids=["codes", "two yeses", "no year", "sensors", "a recount", "a word", "a report", "a change"],
)
def test_a_refusal_offers_the_option_that_reads_the_file(file, option, answer, expected):
    choices = offered(refusal(attendance, file).errors)[option]
    assert (answer[0] if isinstance(answer, list) else answer) in choices
    assert present(file, **{option: answer}) == expected


def test_a_length_in_days_may_stand_for_the_end():
    file = csv_of("User,Date,Days", [["a", DAYS[0], 3], ["b", DAYS[1], 1]])
    assert list(present(file, end_column="Days").values()) == [1, 2, 1]


def test_a_log_without_a_header_is_read_by_its_cells():
    ways = zip(VISITS * 2, cycle([0, 1, 1]))
    file = "".join(f"{NAMES.index(who) + 40}\t{at(d, 8 + n, d.day)}\t{n}\n" for (d, who), n in ways)
    assert present(file) == PRESENT
    assert offered(attendance(file).questions)["person_column"][0] == "column 1"


def test_times_in_utc_are_always_asked_about():
    file = csv_of(
        "user,start", [[who, f"{day}T{day.day // 2 + 7:02}:00:00Z"] for day, who in VISITS]
    )
    assert "Europe/Berlin" in offered(attendance(file).questions)["timezone"]
    assert attendance(file, timezone="Europe/Berlin").questions == []


def test_warps_export_is_cut_short_at_5000_rows():
    rows = [[f"u{n % 400}", "1.1", *[DAYS[n // 400]] * 2] for n in range(5000)]
    reply = attendance(csv_of("Login,Seat name,From,To", rows))
    assert [day.present for day in reply.days] == [400] * 12
    assert "WARP" in reply.warnings[-1]
    assert len(present(csv_of("Login,Seat name,From,To", rows[1:]))) == 13


def test_future_days_are_kept_with_a_warning():
    later = date.today() + timedelta(30)
    file = csv_of("Date,Count", [[DAYS[0], 150], [later, 140]])
    for reply in (attendance(file, keep="all_days"), risk_series(file)):
        assert any("future" in each and str(later) in each for each in reply.warnings)


@pytest.mark.parametrize("mark", ["[x]", "[low]", ": c", "(D)", "x", "**", "Suppressed"])
def test_an_average_is_rounded_and_a_withheld_figure_left_out(mark):
    reply = calibration(f"risk,present\n1,123.2\n{mark},150\n3,110.6\n")
    assert [day.present for day in reply.observed] == [123, 111]


@pytest.mark.parametrize(
    ("header", "row", "query"),
    [
        ("MMWR week,value", lambda week: [f"2026-W{week:02}"], {}),
        ("MMWR Year,MMWR Week,value", lambda week: [2026, week], {}),
        ("year,week,value", lambda week: [2026, f"Week {week}"], {"week_numbering": "mmwr"}),
        ("week,value", lambda week: [202600 + week], {"week_numbering": "mmwr"}),
    ],
)
def test_weeks_are_numbered_as_the_title_or_the_caller_says(header, row, query):
    file = csv_of(header, [[*row(week), risk] for week, risk in enumerate(RISKS.values(), 8)])
    assert risks(file, **query) == RISKS


def test_a_week_that_begins_on_a_sunday_serves_the_days_after_it():
    sundays = {day + timedelta(1): risk for day, risk in RISKS.items()}
    mondays = {day + timedelta(1): risk for day, risk in sundays.items()}
    for title in ("Week of", "W/C", "week_start"):
        assert risks(csv_of(f"{title},Rate", sundays.items())) == mondays
    assert risks(csv_of("Week ending,Rate", sundays.items())) == sundays
    unsaid = csv_of("Date,Rate", sundays.items())
    assert offered(risk_series(unsaid).questions) == {"week_starts": ["sunday", "monday"]}
    assert (risks(unsaid), risks(unsaid, week_starts="sunday")) == (sundays, mondays)


def test_places_are_chosen_by_name_however_the_table_lies():
    rows = [
        [d, "OH", n, r]
        for d in RISKS
        for n, r in [("Elm Ridge", RISKS[d]), ("Oak Vale", 1), ("Ash Bay", 2)]
    ]
    file = csv_of("date,state,name,value", rows)
    assert "name:Elm Ridge" in offered(refusal(risk_series, file, location="OH").errors)["where"]
    assert risks(file, location="Elm Ridge") == risks(file, where=["name:Elm Ridge"]) == RISKS
    across = csv_of(
        ",".join(["State", *map(str, RISKS)]), [["Ohio", *RISKS.values()], ["Utah", *"12345"]]
    )
    assert risks(across, location="Ohio") == RISKS


def test_attendance_is_not_taken_for_a_risk_without_a_word():
    [question] = risk_series(csv_of("Date,Present", COUNTS.items())).questions
    assert (question.code, question.parameters["kind"]) == ("wrong_kind", "attendance")


@pytest.mark.parametrize(
    ("titles", "cells", "query"),
    [
        ("date", ["2026-01-10"], {}),
        ("target_end_date", ["46032"], {}),
        ("target_end_date", ["10.01.2026"], {}),
        ("forecast_date,target_end_date", ["12/29/2025", "1/10/2026"], {}),
        ("target_end_date", ["1/10/2026"], {"date_order": "month_first"}),
        ("reference_date,target,horizon", ["2026-01-03", "wk inc flu hosp", 1], {}),
    ],
)
def test_a_forecast_knows_its_date(titles, cells, query):
    file = csv_of(f"{titles},output_type,output_type_id,value", quantile_rows(*cells))
    assert forecast(file, **query).selected.date == date(2026, 1, 10)
    if query:
        assert (forecast(file).selected.date, forecast(file).questions[0].pointer) == (
            None,
            "/date_order",
        )


def test_a_name_in_small_letters_among_other_names_is_not_repeated():
    file = with_column("Gastgeberin", ["Jo Okoro", "Al Brandt", "Vi Moreau"], ["pat quill"])
    reply = attendance(file)
    assert reply.questions
    assert "quill" not in reply.model_dump_json()


@pytest.mark.parametrize(
    ("title", "ours", "other"),
    [
        ("unit", "percent", "per 1000"),
        ("status", "observed", "forecast"),
        ("suppressed", "no", "yes"),
    ],
)
def test_dates_whose_figures_are_of_another_kind_are_asked_about(title, ours, other):
    cells = [ours] * (len(RISKS) - 1) + [other]
    file = csv_of(f"date,value,{title}", zip(RISKS, RISKS.values(), cells, strict=True))
    assert f"{title}:{ours}" in offered(risk_series(file).questions)["where"]
    assert list(risks(file, where=[f"{title}:{ours}"])) == list(RISKS)[:-1]
    assert risk_series(file.replace(title, "weather").replace(other, "rain")).questions == []


@pytest.mark.parametrize(
    ("title", "series", "once"),
    [("Repeat", "Weekly", "Never"), ("RRULE", "FREQ=WEEKLY", ""), ("Days", "Mon Wed", "Tue")],
)
def test_a_row_for_a_series_of_bookings_is_asked_about(title, series, once):
    header, single = f"User,Start,End,{title}", ["b", DAYS[1], DAYS[1], once]
    file = csv_of(header, [["a", DAYS[0], DAYS[10], series], single])
    assert [each.code for each in attendance(file).questions] == ["repeats"]
    assert present(file, where=[f"{title}:{once or 'NA'}"]) == {DAYS[1]: 1}
    occurrences = csv_of(header, [["a", DAYS[0], DAYS[0], series], single])
    assert attendance(occurrences).questions == []


def test_rows_in_two_time_zones_may_be_two_offices():
    file = with_column("Timezone", ["Europe/Berlin"], ["America/New_York"])
    assert "Timezone:Europe/Berlin" in offered(attendance(file).questions)["where"]
    assert present(file, where=["Timezone:Europe/Berlin"]) == PRESENT


def test_a_zero_among_figures_that_all_differ_is_asked_about():
    file = "Date,Employee,Tunnit\n2026-03-02,a,7.5\n2026-03-02,b,0\n2026-03-03,a,8.25\n"
    assert "Tunnit:(filled)" in offered(attendance(file).questions)["where"]
    assert list(present(file, where=["Tunnit:(filled)"]).values()) == [1, 1]


def test_risks_from_two_sources_are_asked_about_although_they_share_no_date():
    rows = [[day, source, risk] for (day, risk), source in zip(RISKS.items(), cycle("AB"))]
    file = csv_of("date,source,value", rows)
    assert offered(risk_series(file).questions) == {"where": ["source:A", "source:B", "source:*"]}


@pytest.mark.parametrize(("kind", "doubts"), [("Parking", 1), ("Desk", 0)])
def test_a_log_of_nothing_but_parking_is_doubted(kind, doubts):
    warnings = attendance(with_column("Type", [kind], [kind], absences=[])).warnings
    assert sum(kind in each for each in warnings) == doubts


@pytest.mark.parametrize(
    ("titles", "how", "parts"),
    [
        (
            "Floor 1,Floor 2,Annex",
            "sum",
            lambda count: [count - 50, 40 + count % 3, 10 - count % 3],
        ),
        ("09:00,12:00,15:00", "peak", lambda count: [count - 20, count, count - 9]),
    ],
)
def test_a_column_for_each_floor_or_hour_can_be_combined(titles, how, parts):
    rows = [[day, *parts(count), 200] for day, count in COUNTS.items()]
    file = csv_of(f"Date,{titles},Capacity", rows)
    assert offered(refusal(attendance, file).errors)["combine"] == ["sum", "peak"]
    assert present(file, combine=how) == COUNTS


@pytest.mark.parametrize("names", [NAMES[:3], ["Quilla", "Rune", "Sabe"]])
def test_a_plan_of_desks_is_read_without_its_names(names):
    one, two, three = names
    rows = [["D1", one, one, ""], ["D2", two, "free", three], ["D3", three, two, one]]
    file = csv_of(",".join(["Desk", *map(str, DAYS[:3])]), rows)
    error = refusal(attendance, file)
    assert "(filled)" in offered(error.errors)["present_values"]
    assert not any(name in error.problem().model_dump_json() for name in names)
    assert list(present(file, present_values=["(filled)"]).values()) == [3, 2, 2]


def test_a_sensor_under_each_desk_is_asked_for_its_desks():
    readings = [(9, "D1", 1), (9, "D2", 0), (9, "D3", 0), (12, "D1", 1), (12, "D2", 1)]
    rows = [[at(day, hour), *rest] for day in DAYS[:2] for hour, *rest in readings]
    file = csv_of("timestamp,desk,occupied", rows)
    assert "desk" in offered(refusal(attendance, file).errors)["person_column"]
    assert list(present(file, person_column="desk", where=["occupied:1"]).values()) == [2, 2]
