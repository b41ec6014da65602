from itertools import combinations, pairwise

import numpy as np
import pytest

from solvers import search
from solvers.evaluator import Evaluator
from solvers.mechanism import Mechanism
from tests.cases import (
    TRACKING,
    design,
    discrete,
    formula,
    h_rho,
    identity,
    office,
    problem_of,
    ranges,
    segment,
    sound_design,
)
from tests.problems import PREFERENCES, Dice, random_request
from tests.scoring import Scorer


def partitions(edges, levels):
    for count in range(levels):
        for inner in combinations(edges[1:-1], count):
            yield [edges[0], *inner, edges[-1]]


@pytest.mark.parametrize("kind", PREFERENCES)
@pytest.mark.parametrize("seed", range(2))
def test_it_equals_brute_force_on_atoms(kind, seed):
    dice = Dice(seed)
    risks = dice.rising(6, 0, 12)
    prior = discrete(risks.tolist(), dice.rng.dirichlet(np.ones(6)).tolist())
    request = random_request(seed, kind, 1, 1) | {"prior": prior}
    scorer, edges = Scorer(request), [0, *(risks[1:] + risks[:-1]) / 2, 12]
    best = max(
        scorer.score([segment(*ends, (i, 1)) for i, ends in enumerate(pairwise(cuts))])[0]
        for cuts in partitions(edges, 3)
    )
    assert design(request, max_signals=3, tolerance=1e-7).value == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize(
    "request_",
    [
        h_rho(0.75),
        TRACKING,
        office({"kind": "capacity", "headcount": 200, "desks": 80}),
        identity(ranges((0.3, 0.3), (0.7, 0.7))),
        office(
            {
                "kind": "ranges",
                "ranges": [
                    {"max_occupancy": 0.38, "min_risk": 9},
                    {"min_occupancy": 0.55, "max_risk": 9},
                ],
            }
        ),
    ],
)
def test_no_partition_on_a_grid_beats_it(request_):
    reply, evaluator = sound_design(request_, max_signals=3), Evaluator(problem_of(request_))
    edges = np.linspace(request_["prior"]["low"], request_["prior"]["high"], 31).tolist()
    for cuts in partitions(edges, 3):
        rival = Mechanism.of(cuts, [{i: 1} for i in range(len(cuts) - 1)])
        assert evaluator.evaluate(rival).value <= reply.value + reply.tolerance
    draws = [[(d.signal, d.probability) for d in each.signals] for each in reply.mechanism.segments]
    assert draws == [[(i, 1)] for i in range(len(draws))]
    assert len(draws) <= 3


def test_spare_levels_go_unused_and_the_limit_is_kept():
    reply = sound_design(office(ranges((0, 0.4))), max_signals=5)
    assert (len(reply.signals), reply.value) == (2, pytest.approx(2 / 3))
    assert reply.signals[1].occupancy <= 0.4 + 1e-10


def test_the_bound_stays_unrestricted_and_the_price_is_named():
    reply = sound_design(h_rho(0), max_signals=2)
    assert reply.upper_bound == pytest.approx(reply.benchmarks.full_information)
    assert any("max_signals" in warning and "worse than" in warning for warning in reply.warnings)


def test_one_level_is_silence():
    reply = sound_design(h_rho(0.75), max_signals=1)
    assert reply.value == reply.benchmarks.no_information


def test_out_of_time_it_still_has_its_first_thresholds(monkeypatch):
    monkeypatch.setattr(search, "GRACE_SECONDS", 0)
    request = office({"kind": "capacity", "headcount": 200, "desks": 80})
    reply = design(request, max_signals=32, time_limit=1e-9)
    assert not reply.converged
    assert reply.value == pytest.approx(0.3767, abs=1e-3)


def test_a_spare_level_takes_a_thin_tail_that_moves_the_main_pool_onto_a_peak():
    reply = sound_design(identity(formula("exp(-100*(remote - 0.489)^2)")), max_signals=2)
    assert reply.signals[1].probability == pytest.approx(0.002, abs=1e-4)
    assert reply.value == pytest.approx(reply.upper_bound, abs=reply.tolerance)
