import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

FOLDER = Path(__file__).parents[1] / "docs/figures"


@pytest.fixture(scope="module")
def draw():
    return runpy.run_path(str(FOLDER / "draw.py"))


def test_the_command_writes_the_figures_that_it_is_asked_for(draw, tmp_path):
    names = ["discrete-error", "equilibrium", "joint-distribution", "regimes"]
    result = CliRunner().invoke(draw["main"], [*names, "--into", str(tmp_path)])
    assert result.exit_code == 0, result.output
    assert sorted(path.stem for path in tmp_path.iterdir()) == names
    assert all(imread(path).std() > 0.05 for path in tmp_path.iterdir())


def test_the_compliance_figure_shows_the_closed_form(draw):
    optimal, informed, silent = draw["compliance"]().axes[0].lines
    share = optimal.get_xdata()[:-1]
    belief = 10 * share / (1 - share)
    assert optimal.get_ydata()[:-1] == pytest.approx(
        np.clip((40 - 2 * belief) / 15, 0, 1), abs=1e-6
    )
    assert informed.get_ydata()[:-1] == pytest.approx(np.clip((20 - belief) / 15, 0, 1), abs=1e-6)
    assert silent.get_ydata()[:-1] == pytest.approx(1.0 * (belief <= 12.5))


def test_every_figure_is_in_the_docs(draw):
    page = FOLDER.with_suffix(".md").read_text("utf-8")
    assert sorted(path.stem for path in FOLDER.glob("*.png")) == sorted(draw["FIGURES"])
    assert all(f"(figures/{name}.png)" in page for name in draw["FIGURES"])
