"""Random problems that each test one hazard. `python -m benchmarks.stress` finds such seeds."""

import pytest

from tests.cases import sound_design
from tests.problems import random_request

SEEDS = {
    "an unlikely risk's low price must not raise the bound everywhere": 129,
    "the LP's pools end away from the polished ones": 298,
    "a negligible tail holds a jump of the utility": 308,
    "the utility underflows wherever it can be reached": 313,
    "the desks are out of reach, so the chance is all but 0": 315,
    "the utility is 0 except where the cdf has run out of digits": 1913,
    "rounding at a cusp puts the value a hair above the bound": 2130,
    "an atom too light for a cell of its own must not hold the bound up": 2797,
    "all but nobody comes in, so the utility is the remote share's rounding": 3519,
    "the gap shows in one cell, but another is too wide": 3854,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_it_stays_solved(seed):
    sound_design(random_request(seed))
