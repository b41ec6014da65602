"""Files that a release read rightly are still read, with the same answer and no option."""

from datetime import date

import pytest

from tests.service.readers.office import present, workbook

MONDAY, TUESDAY = date(2026, 3, 2), date(2026, 3, 3)


@pytest.mark.parametrize(
    ("header", "held", "cancelled"),
    [
        ("Data,Pracownik,Stan", "Potwierdzona", "Odwołana"),
        ("Datum,Användare,Status", "OK", "Avbokad"),
        ("Дата,Сотрудник,Статус", "OK", "Отменено"),
        ("日付,ユーザー,ステータス", "OK", "キャンセル"),
        ("Date,User,상태", "OK", "취소"),
    ],
)
def test_a_log_in_another_language(header, held, cancelled):
    rows = [
        (MONDAY, "a", held),
        (MONDAY, "b", held),
        (MONDAY, "c", cancelled),
        (TUESDAY, "c", held),
    ]
    file = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    assert present(file) == {MONDAY: 2, TUESDAY: 1}


def test_a_percentage_in_another_language():
    file = f"Datum,Attendance prosent\n{MONDAY},40\n{TUESDAY},45\n"
    assert present(file, headcount=200) == {MONDAY: 80, TUESDAY: 90}


def test_a_rota_with_both_halves_of_a_day_under_one_date():
    def merge(sheet):
        for cells in ("A1:A2", "B1:C1", "D1:E1"):
            sheet.merge_cells(cells)

    rows = [
        ["Name", MONDAY, None, TUESDAY, None],
        [None, "AM", "PM", "AM", "PM"],
        ["Al Po", "x", "x", None, "x"],
        ["Bo Li", None, "x", "x", "x"],
        ["Cy Wu", None, None, "x", None],
    ]
    assert present(workbook(merge, Rota=rows)) == {MONDAY: 2, TUESDAY: 3}
