"""Files that give weeks: by their number, their season or their span, and with their weekdays."""

from datetime import date

import pytest

from tests.service.readers.files import csv_of, refusal
from tests.service.readers.office import attendance, present, risk_series


def dates(series):
    return [str(point.date) for point in series.points]


@pytest.mark.parametrize(
    "weeks",
    [
        ("2025-12-29 to 2026-01-04", "2026-01-05 to 2026-01-11"),
        ("2025-12-29/2026-01-04", "2026-01-05/2026-01-11"),
        ("29.12.2025 - 04.01.2026", "05.01.2026 - 11.01.2026"),
        ("29.12.-02.01.2026", "05.01.-09.01.2026"),
        ("12/28/25 - 1/3/26", "1/4/26 - 1/10/26"),
        ("29 Dec - 4 Jan 2026", "5–11 January 2026"),
        ("Dec 28, 2025 - Jan 3, 2026", "Jan 4-10, 2026"),
        ("29 décembre au 4 janvier 2026", "5 au 11 janvier 2026"),
    ],
)
@pytest.mark.parametrize("title", ["Week", "Period", "Week ending"])
def test_a_span_of_days_is_dated_by_its_monday(title, weeks):
    series = risk_series('{},Rate\n"{}",1.5\n"{}",2\n'.format(title, *weeks))
    assert dates(series) == ["2025-12-29", "2026-01-05"]
    assert not series.questions


def test_a_first_row_with_a_span_is_never_the_header():
    file = "Week,Rate\n5-11 Jan 2026,about 1\n12-18 Jan 2026,2\n19-25 Jan 2026,3\n"
    assert "Line 2" in refusal(risk_series, file).errors[0].detail


def test_a_span_that_is_no_week_is_named():
    file = "Week,Rate\n5-11 Jan 2026,1\n12-18 Jan 2026,2\n1-28 Feb 2026,3\n"
    assert "Line 4" in refusal(risk_series, file).errors[0].detail


@pytest.mark.parametrize("season", ["2025-26", "2025/2026", "2025 – 2026"])
@pytest.mark.parametrize("title", ["Season", "Year"])
def test_a_season_gives_its_weeks_their_years(title, season):
    file = f"{title},ISO week,Rate\n{season},40,1\n{season},52,2\n{season},1,3\n"
    assert dates(risk_series(file)) == ["2025-09-29", "2025-12-22", "2025-12-29"]


def test_a_week_that_may_begin_or_end_its_season_is_asked_about():
    file = "Season,ISO week,Rate\n2024-25,36,1\n2024-25,41,2\n"
    (fault,) = refusal(risk_series, file).errors
    starts = {choice.label[-2:]: choice.value for choice in fault.choices}
    assert fault.pointer == "/dates_from"
    assert dates(risk_series(file, dates_from=starts["35"])) == ["2024-09-02", "2024-10-07"]
    assert dates(risk_series(file, dates_from=starts["40"])) == ["2024-10-07", "2025-09-01"]


def test_weeks_without_a_year_ask_for_it():
    file = "MMWR week,Rate\n53,1\n1,2\n"
    (fault,) = refusal(risk_series, file).errors
    assert fault.pointer == "/dates_from"
    assert dates(risk_series(file, dates_from="2025-07-01")) == ["2026-01-03", "2026-01-10"]


@pytest.mark.parametrize(
    ("title", "week"),
    [
        ("Week commencing", "2026-01-05"),
        ("W/C", "2026-01-04"),
        ("Week ending", "2026-01-09"),
        ("Week", "2026-W02"),
        ("Week", "5-9 Jan 2026"),
        ("Year,MMWR week", "2026,1"),
    ],
)
def test_a_weekday_beside_a_week_gives_the_day(title, week):
    series = attendance(f"{title},Weekday,Present\n{week},Mon,5\n{week},Tue,7\n{week},Fri,6\n")
    assert [(day.date.day, day.present) for day in series.days] == [(5, 5), (6, 7), (9, 6)]
    assert not series.questions


def test_weekdays_that_disagree_with_their_dates_are_asked_about():
    series = attendance(
        "Date,Weekday,Present\n2026-01-05,Mon,5\n2026-01-05,Tue,7\n2026-01-12,Mon,6"
    )
    assert [question.parameters["column"] for question in series.questions] == ["Weekday"]


def test_a_very_long_title_is_cut_and_can_still_be_chosen():
    file = f"date,flu {'x' * 5000},rsv\n2026-01-05,1,2\n"
    (fault,) = refusal(risk_series, file).errors
    assert risk_series(file, risk_column=fault.choices[0].value).points[0].risk == 1


@pytest.mark.parametrize(
    "file",
    [
        "Week commencing,Mon,Tue,Wed,Thu,Fri,Total\n2026-01-05,2,2,1,3,1,9\n",
        "Week,Floor,Mon,Tue,Wed,Thu,Fri\n5-9 Jan 2026,1,2,1,0,2,1\n5-9 Jan 2026,2,0,1,1,1,0\n",
        "Name,Week ending,Monday,Tuesday,Wednesday,Thursday,Friday\n"
        "Ana Bell,2026-01-09,8,0,7.5,8,0\nBen Cole,2026-01-09,8,8,0,8,0\n"
        "Cy Dunn,2026-01-09,0,8,0,8,4\n",
        "Name,KW,Mo,Di,Mi,Do,Fr\n"
        "Ana Bell,2026-02,x,,x,x,\nBen Cole,2026-02,x,x,,x,\nCy Dunn,2026-02,,x,,x,x\n",
    ],
    ids=["totals", "floors", "hours", "marks"],
)
def test_a_timesheet_has_a_column_for_each_weekday(file):
    series = attendance(file)
    assert [day.present for day in series.days] == [2, 2, 1, 3, 1]
    assert str(series.days[0].date) == "2026-01-05"
    assert not series.questions


def test_a_sunday_that_may_begin_or_end_its_week_is_not_guessed_at():
    file = "Week,Mon,Tue,Wed,Thu,Fri\n2026-01-04,2,2,1,3,1\n"
    assert refusal(attendance, file).errors[0].code == "which_end_of_week"


@pytest.mark.parametrize("month", ["3", "03", "March"])
def test_a_month_and_a_day_need_only_their_year(month):
    file = f"Month,Day,Value\n{month},2,1.5\n{month},3,2"
    assert refusal(risk_series, file).errors[0].pointer == "/dates_from"
    assert dates(risk_series(file, dates_from="2026-01-01")) == ["2026-03-02", "2026-03-03"]


@pytest.mark.parametrize("read", [attendance, risk_series])
def test_monthly_figures_are_refused_as_such(read):
    error = refusal(read, "Month,Count\nJanuary 2026,50\nFebruary 2026,60")
    assert "seem to be months" in error.errors[0].detail


@pytest.mark.parametrize("weekdays", ["ma,di,wo,do,vr", "lu,ma,mi,ju,vi"])
def test_a_short_weekday_that_two_languages_share_goes_by_the_others(weekdays):
    names, expected = weekdays.split(","), {date(2026, 3, 2 + n): 50 + n for n in range(5)}
    assert present(f"Week commencing,{weekdays}\n2026-03-02,50,51,52,53,54\n") == expected
    rows = [[f"{names[day.weekday()]} {day:%d/%m/%Y}", count] for day, count in expected.items()]
    assert present(csv_of("Date,Present", rows)) == expected
