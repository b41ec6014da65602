"""Random problems that each test one hazard. `python -m benchmarks.stress` finds such seeds."""

import pytest

from tests.cases import design, evaluate, problem_of, segment, sound_design, uniform
from tests.problems import random_request
from tests.scoring import Scorer

SEEDS = {
    "an unlikely risk's low price must not raise the bound everywhere": 129,
    "the LP's pools end away from the polished ones": 298,
    "a negligible tail holds a jump of the utility": 308,
    "the utility underflows wherever it can be reached": 313,
    "the desks are out of reach, so the chance is all but 0": 315,
    "the utility is 0 except where the cdf has run out of digits": 1913,
    "the best posterior mean sits on a cusp": 2130,
    "an atom too light for a cell of its own must not hold the bound up": 2797,
    "all but nobody comes in, so the utility is the remote share's rounding": 3519,
    "the gap shows in one cell, but another is too wide": 3854,
    "at a cusp, the rounding of a posterior mean shows in the value": 9139,
    "the best belief is a narrow peak between two of the grid": 10543,
    "a pool's two means are as far apart as they can be": 14063,
    "GLOP cycles under its first setting": 20809,
}
BOUNDS = {
    "a kink sweeps a narrow band of beliefs": 7282,
    "a peak hides between the last level's beliefs": 9707,
    "an early level's rough bound stays the best": 12616,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_it_stays_solved(seed):
    sound_design(random_request(seed))


def test_a_target_a_few_floats_wide_is_scored_truly_and_warned_of():
    request = random_request(5923)
    reply = design(request)
    value, _ = Scorer(request).score(reply.mechanism.model_dump()["segments"])
    assert reply.value == pytest.approx(value, abs=1e-12)

    target = problem_of(request).targets[0][1]
    halves = segment(0, 2 * target - 0.1821, (0, 1)), segment(2 * target - 0.1821, 0.1821, (1, 1))
    scored = evaluate(request | {"prior": uniform(0, 0.1821)}, halves)
    assert any("a rounding error decides" in text for text in scored.warnings)


@pytest.mark.parametrize("seed", BOUNDS.values(), ids=BOUNDS)
def test_a_finer_solve_stays_under_the_bound(seed):
    request = random_request(seed)
    reply = sound_design(request)
    assert design(request, tolerance=reply.tolerance / 10).value <= reply.upper_bound
