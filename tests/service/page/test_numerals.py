"""What the fields make of the numbers that people type."""

TWO_WAYS, NOT_A_NUMBER = "can be read in two ways", "is not a number"
READINGS = {
    "toNumber": {
        "2,5": 2.5,
        "−2,50": -2.5,
        ",5": 0.5,
        "0,125": 0.125,
        "1234,567": 1234.567,
        "1,5e3": 1500,
        "1.250": 1.25,
        "1,250.5": 1250.5,
        "1.250,5": 1250.5,
        "1,250,000": 1_250_000,
        "1.250.000": 1_250_000,
        "1,250": TWO_WAYS,
        "1,2,3": NOT_A_NUMBER,
        "1.2,3": NOT_A_NUMBER,
        "0x10": NOT_A_NUMBER,
    },
    "toCount": {
        "120": 120,
        "1,250": 1250,
        "1.000": 1000,
        "2,5": "not a count",
        "-1": "not a count",
    },
    "split": {
        "1, 2, 3": ["1", "2", "3"],
        "1,2,3": ["1", "2", "3"],
        "0,5 1,5": ["0,5", "1,5"],
        "0,5;1,5\n2": ["0,5", "1,5", "2"],
        "1,5, 2,5": TWO_WAYS,
    },
}
READ = """async ([name, typed]) => {
    const numerals = await import("./static/form/numerals.js");
    try { return numerals[name](typed); } catch (error) { return error.message; }
}"""


def test_commas_are_read_where_they_have_one_meaning(visit, url):
    page = visit(url, "#/nowhere").page
    for name, readings in READINGS.items():
        for typed, expected in readings.items():
            found = page.evaluate(READ, [name, typed])
            assert expected in found if isinstance(expected, str) else found == expected, typed
