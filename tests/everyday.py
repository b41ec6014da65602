"""Seeded random requests of the kind that offices send: round numbers, ties and zeros.

python -m tests.everyday SEED prints one as JSON.
"""

import json
import sys

import numpy as np
from scipy import special

from tests.problems import Dice

HUB_LEVELS = [0.01, 0.025, *(np.arange(1, 20) / 20).tolist(), 0.975, 0.99]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
PREFERENCES = ("capacity", "capacity", "ranges", "ranges by risk", "table", "formula", "welfare")


def everyday_request(seed):
    dice = Dice([seed, 2])
    typical = dice.one_of(1, 2, 5, 10, 50, 200, 1000)
    kind = dice.one_of(*PREFERENCES)
    fitted = kind != "welfare" and dice.chance(0.5)
    request = {
        "prior": _prior(dice, typical),
        "workforce": _fitted_curve(dice, typical) if fitted else _values(dice, typical),
        "preference": _preference(dice, kind, typical),
    }
    if safeguards := _safeguards(dice, typical):
        request["safeguards"] = safeguards
    if dice.chance(0.15):
        request["solver"] = {"max_signals": dice.count(2, 4)}
    return request


def hub_forecast(median, sigma, decimals=0):
    """A lognormal forecast as a hub gives it. Whole numbers tie when they are small."""
    values = median * np.exp(sigma * special.ndtri(HUB_LEVELS))
    return {"kind": "quantiles", "levels": HUB_LEVELS, "values": values.round(decimals).tolist()}


def _round(number):
    """To two digits, as people choose limits."""
    return float(f"{number:.2g}")


def _limit(dice, typical, low, high):
    """A risk that people would choose. A whole number can fall on an atom."""
    risk = typical * dice.between(low, high)
    return float(round(risk)) if risk >= 1 and dice.chance(0.7) else _round(risk)


def _prior(dice, typical):
    median, sigma = typical * dice.between(0.7, 1.4), dice.between(0.25, 0.9)
    match dice.one_of("hub", "hub", "hub", "samples", "samples", "lognormal", "uniform"):
        case "hub":
            return hub_forecast(median, sigma, dice.one_of(0, 0, 2))
        case "samples":
            means = median * dice.rng.lognormal(0, sigma, dice.one_of(10, 30, 100))
            return {"kind": "samples", "values": dice.rng.poisson(means).tolist()}
        case "lognormal":
            shape = {"median": _round(median), "sigma": round(sigma, 2)}
            return {"kind": "lognormal", **shape, "high": _round(median * dice.count(3, 8))}
    low = dice.one_of(0, _round(median / 2))
    return {"kind": "uniform", "low": low, "high": _round(2 * median)}


def _fitted_curve(dice, typical):
    """Like a calibration's: noisy points, made to fall, which leaves flat stretches."""
    inner = typical * dice.rising(dice.count(2, 8), 0.1, 3)
    risks = np.unique(np.round([dice.one_of(0, 0.1 * typical), *inner, 4 * typical], 2))
    shares = dice.between(0.75, 1) / (1 + (risks / typical) ** dice.between(1, 2))
    shares = np.minimum.accumulate((shares + dice.rng.normal(0, 0.05, len(risks))).clip(0.02, 1))
    return {"response": {"risk": risks.tolist(), "occupancy": shares.round(2).tolist()}}


def _values(dice, typical):
    """About half come in at the typical risk."""
    middle = _round(typical * dice.between(0.3, 0.8))
    value = dice.one_of(
        {"kind": "uniform", "low": 0, "high": 2 * middle},
        {"kind": "uniform", "low": 0, "high": 2 * middle},
        {"kind": "lognormal", "median": middle, "sigma": dice.one_of(0.4, 0.6, 1)},
    )
    return {"value": value}


def _preference(dice, kind, typical):
    match kind:
        case "capacity":
            return _capacity(dice)
        case "ranges":
            return {"kind": "ranges", "ranges": [_range(dice, dice.count(5, 13) / 20)]}
        case "ranges by risk":
            return _ranges_by_risk(dice, typical)
        case "table":
            return _table(dice, typical)
        case "welfare":
            weight, balance = dice.count(2, 8) / 10, dice.one_of(0, 0.5, 0.75)
            return {"kind": "welfare", "weight": weight, "balance": balance}
    aim, risk = dice.count(3, 7) / 10, f"risk/{2 * typical}"
    text = dice.one_of(
        f"-abs(occupancy - {aim})",
        f"min(occupancy, {aim}) - 0.5*{risk}*occupancy^2",
        f"occupancy*remote - 0.2*{risk}*occupancy^2",
        f"occupancy - 4*max(0, occupancy - {aim})",
        f"-abs(occupancy - max(0.1, 0.9 - {aim}*{risk}))",
        f"-(occupancy - {aim}/(0.5 + {risk}))^2",
    )
    return {"kind": "expression", "expression": text}


def _capacity(dice):
    headcount = dice.one_of(20, 60, 120, 200, 200, 500)
    desks = round(headcount * dice.count(6, 13) / 20)
    found = {"kind": "capacity", "headcount": headcount, "desks": desks}
    if dice.chance(0.25):
        found["min_present"] = desks // 2
    if dice.chance(0.35):
        found["correlation"] = dice.one_of(0.002, 0.01, 0.02, 0.05)
    if dice.chance(0.3):
        found["days"] = [{"name": day, "factor": dice.count(12, 25) / 20} for day in WEEKDAYS]
    return found


def _range(dice, most):
    band = {"min_occupancy": round(max(most - dice.one_of(0.1, 0.15, 0.2), 0), 2)}
    return dice.one_of({}, band) | {"max_occupancy": most}


def _ranges_by_risk(dice, typical):
    """The higher the risk, the emptier the office should be."""
    limits = sorted({_limit(dice, typical, 0.5, 2) for _ in range(dice.count(1, 3))})
    ranges, most = [], dice.count(11, 16)
    for low, high in zip([None, *limits], [*limits, None], strict=True):
        ends = {"min_risk": low, "max_risk": high}
        ranges.append(_range(dice, most / 20) | {k: v for k, v in ends.items() if v is not None})
        most -= dice.count(2, 3)
    return {"kind": "ranges", "ranges": ranges}


def _table(dice, typical):
    """Whole-number marks that peak at a lower occupancy as the risk rises."""
    risks, shares = np.linspace(0, 3 * typical, dice.count(2, 5)), np.linspace(0, 1, 5)
    best = np.linspace(dice.between(0.6, 0.9), dice.between(0.2, 0.5), len(risks))
    marks = 10 - 20 * abs(shares - best[:, None]) + dice.rng.normal(0, 1, (len(risks), 5))
    axes = {"risk": risks.tolist(), "occupancy": shares.tolist()}
    return {"kind": "table", **axes, "utility": marks.round().tolist()}


def _safeguards(dice, typical):
    """None, one alone, or several together."""
    choices = {
        "max_understatement": dice.one_of(1.1, 1.25, 1.5, 1.5, 2),
        "reveal_above": _limit(dice, typical, 1, 3),
        "max_exposure": dice.one_of(1, 1.01, 1.02, 1.05),
        "min_gain": dice.one_of(0.005, 0.01, 0.05),
    }
    names = dice.rng.permutation(list(choices))[: dice.one_of(0, 0, 1, 1, 1, 1, 2, 2, 3, 4)]
    return {name: limit for name, limit in choices.items() if name in names}


if __name__ == "__main__":
    print(json.dumps(everyday_request(int(sys.argv[1]))))
