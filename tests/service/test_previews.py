import numpy as np
import pytest

from schemas.designs import EXAMPLE


def preview(client, **parts):
    return client.post("/v1/previews", json=EXAMPLE | parts).raise_for_status().json()


def test_the_curves_of_the_papers_office(client):
    found = preview(client)
    prior, risks = found["prior"], np.array(found["risks"])
    assert (prior["low"], prior["mean"], prior["high"], prior["atoms"]) == (5, 12.5, 20, [])
    assert prior["masses"] == pytest.approx(np.diff(prior["edges"]) / 15)
    assert found["occupancy"] == pytest.approx(10 / (10 + risks))
    assert found["silent_occupancy"] == pytest.approx(10 / 22.5)
    assert found["ideal_occupancy"] is None


def test_the_ideal_stays_among_the_occupancies_that_can_occur(client):
    found = preview(
        client, preference={"kind": "expression", "expression": "-(occupancy-5/risk)^2"}
    )
    wanted = np.clip(5 / np.array(found["risks"]), 1 / 3, 2 / 3)
    assert found["ideal_occupancy"] == pytest.approx(wanted, abs=1e-3)


@pytest.mark.parametrize(
    ("prior", "atoms"),
    [
        ({"kind": "samples", "values": [7]}, 1),
        ({"kind": "discrete", "values": [0, 10], "probabilities": [0.7, 0.3]}, 2),
        ({"kind": "quantiles", "levels": [0.1, 0.5, 0.9], "values": [0, 0, 4]}, 1),
        ({"kind": "samples", "values": list(range(5000))}, 0),
    ],
)
def test_bins_and_atoms_hold_all_the_probability(client, prior, atoms):
    shape = preview(client, prior=prior)["prior"]
    total = sum(shape["masses"]) + sum(atom["probability"] for atom in shape["atoms"])
    assert (len(shape["atoms"]), total) == (atoms, pytest.approx(1))


def test_a_long_empty_tail_is_left_out(client):
    shape = preview(client, prior={"kind": "exponential", "mean": 5, "high": 1e6})["prior"]
    assert shape["high"] < 100
    assert sum(shape["masses"]) > 0.9999
