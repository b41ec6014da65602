import numpy as np
import pytest

from solvers.errors import InvalidProblemError
from solvers.finiteness import require_finite
from solvers.formula import parse
from tests.formulas import garbled, well_formed
from tests.problems import Dice
from tests.scoring import calculate

VARIABLES = ("risk", "remote", "occupancy")


def read(text):
    return parse(text, VARIABLES, "expression")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2*3^2", 18),
        ("max(1, 5,\n 2) - min(risk, 1e1)", 2),
        ("occupancy / +.5", 1.5),
    ],
)
def test_arithmetic(text, value):
    assert read(text)(np.array([0.25]), np.array([3.0])) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__(risk)", "is not allowed"),
        ("risk.real", "is not allowed"),
        ("risk[0]", "'\\[' at character 5"),
        ("1 if risk else 2", "is not allowed"),
        ("True", "is not allowed"),
        ("2j", "is not allowed"),
        ("risk // 2", "is not allowed"),
        ("max(*risk, 1)", "is not allowed"),
        ("theta", "Use risk, remote, occupancy"),
        ("min(risk)", "two or more"),
        ("exp(1, 2)", "exactly one"),
        ("2 risk", "cannot be read"),
        ("(risk", "cannot be read"),
        (" ", "cannot be read"),
        ("-" * 150 + "1", "nested"),
        ("-" * 1999 + "1", "nested|parts"),
        ("(" * 500 + "1" + ")" * 500, "cannot be read"),
        ("+".join(["1"] * 400), "parts"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InvalidProblemError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "affine"),
    [
        ("exp(remote) * (1 - risk / 3) - risk^1", True),
        ("abs(remote - 0.5)", True),
        ("risk * risk", False),
        ("abs(risk - 1e-9)", False),
        ("remote / risk", False),
        ("2^risk", False),
    ],
)
def test_affinity_is_read_off_the_structure(text, affine):
    assert (read(text).degree() <= 1) == affine


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1 / (risk - 3.3337)", "risk = 3.3337"),
        ("1 / (risk - 3.3337)^2", "risk = 3.3337"),
        ("(risk - 3.3337)^-2", "risk = 3.3337"),
        ("log(abs(remote - 0.1234))", "remote = 0.1234"),
        ("1 / ((risk - 3.3337)^2 + (remote - 0.1234)^2)", "risk = 3.3337, remote = 0.1234"),
        ("sqrt((risk - 3.3337)^2 - 1e-9)", "risk = 3.33"),
        ("sqrt(5 - risk)", "risk = 5.15"),
        ("exp(100 * risk)", "risk = 2.3"),
        ("9^9^9", "remote = 0"),
        ("1 / 0", "remote = 0"),
        ("9" * 400, "remote = 0"),
    ],
)
def test_it_says_where_a_formula_is_not_finite(text, place):
    with pytest.raises(InvalidProblemError, match=f"not finite at {place}"):
        require_finite(read(text), (0, 1), (0, 10), "expression")


@pytest.mark.parametrize(
    "text",
    [
        "1 / (1e-9 + abs(risk - 3))",
        "sqrt(remote - remote^2)",
        "log(1e-12 + risk)",
        "sqrt((risk - 3.3)^2)",
    ],
)
def test_near_misses_are_finite(text):
    require_finite(read(text), (0, 1), (0, 10), "expression")
    assert np.isfinite(read(text)(np.linspace(0, 1, 11), np.linspace(0, 10, 11))).all()


def test_random_formulas_match_python():
    dice, remote, risk = Dice(0), np.linspace(0, 1, 5), np.linspace(0, 10, 5)
    for _ in range(300):
        text = well_formed(dice)
        with np.errstate(all="ignore"):
            expected = calculate(text, risk=risk, remote=remote, occupancy=1 - remote)
        np.testing.assert_allclose(read(text)(remote, risk), expected + 0 * risk, rtol=1e-12)


def test_garbled_formulas_are_read_or_refused():
    dice, refused = Dice(1), 0
    for _ in range(1000):
        try:
            require_finite(read(garbled(dice)), (0, 1), (0, 10), "expression")
        except InvalidProblemError:
            refused += 1
    assert 500 < refused < 1000
