"""Everyday problems against independent rivals. `benchmarks.stress everyday` runs more."""

import pytest

from tests.cases import design, office, ranges
from tests.everyday import everyday_request
from tests.inspection import faults
from tests.reference import best_levels, best_mechanism
from tests.scoring import Scorer

LIMIT = office(ranges((0, 0.4)))


@pytest.mark.parametrize("seed", range(25))
def test_nothing_can_be_held_against_the_design(seed):
    request = everyday_request(seed)
    assert faults(request, design(request, **request.get("solver", {}))) == []


@pytest.mark.parametrize(("safeguards", "best"), [({}, 2 / 3), ({"reveal_above": 18}, 8 / 15)])
def test_the_rivals_come_near_a_known_optimum(safeguards, best):
    scorer = Scorer(LIMIT, 300)
    lp, levels = best_mechanism(scorer, safeguards), best_levels(scorer, safeguards, 2, True)
    assert best - 0.001 < scorer.measure(lp).value <= best
    assert best - 0.04 < scorer.measure(levels).value <= best + 1e-9


def test_a_poor_or_unsafe_design_is_found_out():
    cautious = design(LIMIT | {"safeguards": {"reveal_above": 18}})
    assert dict(faults(LIMIT, cautious)).keys() == {"BOUND BEATEN", "SHORT OF THE LP"}
    found = dict(faults(LIMIT | {"safeguards": {"max_understatement": 1.2}}, design(LIMIT)))
    assert found.keys() == {"SAFEGUARD BROKEN", "PRINTED RULE UNSAFE"}
    boastful = design(LIMIT).model_copy(update={"value": 0.7, "understatement": 1.1})
    assert dict(faults(LIMIT, boastful)).keys() == {
        "VALUE DISPUTED",
        "UNDERSTATEMENT DISPUTED",
        "PRINTED RULE FALLS SHORT",
    }
