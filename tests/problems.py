"""Seeded random design requests of every kind, awkward ones included.

Risks are drawn on about [0, 10] and values on about [0, 10], then both are put into random units.
"""

import numpy as np

PREFERENCES = ("ranges", "ranges by risk", "capacity", "welfare", "table", "affine", "general")
SIMPLE_KINDS = (
    *("uniform", "triangular", "beta", "normal", "lognormal", "exponential", "gamma"),
    *("discrete", "samples", "histogram", "quantiles"),
)
EXTREMES = (
    0.0,
    5e-324,
    1e-300,
    1e-100,
    1e-17,
    1e-3,
    1 - 1e-16,
    1.0,
    10.0,
    1e6,
    1e18,
    -1e18,
    -1e-300,
)


class Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def between(self, low, high):
        return float(self.rng.uniform(low, high))

    def spanning(self, low, high):
        """Uniform in the logarithm."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def count(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def chance(self, probability):
        return self.rng.random() < probability

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def rising(self, count, low, high):
        return np.sort(self.rng.uniform(low, high, count))

    def share(self):
        """Often a round number, which is where flat stretches and edges meet."""
        return round(self.between(0, 1), self.one_of(1, 2, 8))


def random_request(seed, preference=None, risk_unit=None, utility_unit=None):
    """The same seed gives the same problem in any units."""
    dice = Dice(seed)
    units = [dice.one_of(1.0, dice.spanning(1e-6, 1e6)) for _ in range(2)]
    risk, utility = risk_unit or units[0], utility_unit or units[1]
    kind = dice.one_of(*PREFERENCES)
    kind = preference or kind
    observed = kind != "welfare" and dice.chance(0.3)
    return {
        "prior": _distribution(dice, risk, bounded=True),
        "workforce": _curve(dice, risk) if observed else _workforce(dice, risk, utility),
        "preference": _preference(dice, kind, risk, utility),
    }


def extreme_request(seed):
    """A random request with a few of its numbers replaced by absurd ones. It may be invalid."""
    dice, request = Dice([seed, 1]), random_request(seed)
    request["solver"] = dice.one_of(
        {"tolerance": 1e-3},
        {},
        {"max_signals": dice.count(1, 4)},
        {"method": "grid", "delta": dice.spanning(0.1, 10), "tau": dice.count(1, 30)},
        {"method": "grid", "epsilon": 1.0},
    )
    if dice.chance(0.5):
        limits = {"max_understatement": 1.5, "reveal_above": 5.0, "max_exposure": 1.02}
        chosen = {name: limit for name, limit in limits.items() if dice.chance(0.5)}
        request["safeguards"] = chosen | {"min_gain": 0.01}
    places = list(_numbers(request))
    fields = [place for place in places if isinstance(place[0], dict)] or places
    for _ in range(dice.count(1, 2)):
        holder, key = dice.one_of(*dice.one_of(places, fields, fields))
        other, other_key = dice.one_of(*places)
        near = float(np.nextafter(other[other_key], np.inf))
        holder[key] = dice.one_of(*EXTREMES, other[other_key], near)
    request["solver"]["time_limit"] = 0.3
    return request


def _numbers(node):
    for key in list(node) if isinstance(node, dict) else {0, len(node) // 2, len(node) - 1}:
        if isinstance(node[key], dict | list):
            yield from _numbers(node[key])
        elif isinstance(node[key], float):
            yield node, key


def _distribution(dice, unit, bounded, kind=None):
    kind = kind or dice.one_of(*SIMPLE_KINDS, "mixture", "mixture")
    low = dice.one_of(0.0, dice.between(0, 4))
    width = dice.spanning(1e-6, 1e-1) if dice.chance(0.08) else dice.between(3, 12)
    ends = {"low": low * unit, "high": (low + width) * unit}
    cut = ends if bounded or dice.chance(0.3) else {}
    inside = (low + width * dice.between(0.05, 0.95)) * unit

    def points(count):
        return (low + width * dice.rising(count, 0, 1)) * unit

    match kind:
        case "uniform":
            fields = ends
        case "triangular":
            fields = ends | {"mode": dice.one_of(inside, inside, *ends.values())}
        case "beta":
            fields = ends | {"alpha": dice.spanning(0.3, 60), "beta": dice.spanning(0.5, 60)}
        case "normal":
            fields = cut | {"mean": inside, "sd": width * unit * dice.spanning(1e-3, 30)}
        case "lognormal":
            fields = cut | {"median": inside, "sigma": dice.spanning(0.02, 1.5)}
        case "exponential":
            fields = cut | {"mean": inside}
        case "gamma":
            shape = dice.spanning(0.4, 50)
            fields = cut | {"shape": shape, "scale": inside / shape}
        case "discrete":
            masses = dice.rng.dirichlet(np.full(dice.count(1, 8), dice.one_of(0.2, 2.0)))
            fields = {"values": points(len(masses)).tolist(), "probabilities": masses.tolist()}
        case "samples":
            fields = {"values": dice.rng.choice(points(400), dice.one_of(5, 50, 1000)).tolist()}
        case "histogram":
            weights = [dice.one_of(0, 1, 2, 5) for _ in range(dice.count(1, 9))]
            weights[dice.count(0, len(weights) - 1)] += 1
            fields = {"edges": points(len(weights) + 1).tolist(), "weights": weights}
        case "quantiles":
            count = dice.one_of(3, 7, 23)
            values = np.sort(dice.rng.choice(points(count), count, replace=dice.chance(0.5)))
            fields = {"levels": np.linspace(0.01, 0.99, count).tolist(), "values": values.tolist()}
        case "mixture":
            kinds = [dice.one_of(*SIMPLE_KINDS) for _ in range(dice.count(2, 4))]
            parts = [(dice.spanning(0.01, 1), _distribution(dice, unit, bounded, k)) for k in kinds]
            fields = {"components": [{"weight": w, "distribution": part} for w, part in parts]}
    return {"kind": kind, **fields}


def _curve(dice, unit):
    risks = dice.rising(dice.count(2, 8), 0, 12)
    if dice.chance(0.2):  # a cliff
        risks[1] = risks[0] + (risks[1] - risks[0]) * dice.spanning(1e-5, 1e-2)
    shares = sorted((dice.share() for _ in risks), reverse=True)
    return {"response": {"risk": (risks * unit).tolist(), "occupancy": shares}}


def _workforce(dice, risk_unit, unit):
    workforce = {"value": _distribution(dice, unit, bounded=False)}
    workforce["c1"] = _cost(dice, dice.spanning(0.4, 4) * unit / risk_unit)
    if dice.chance(0.3):
        workforce["c2"] = _cost(dice, dice.between(0, 3) * unit)
    return workforce


def _cost(dice, scale):
    shares, heights = dice.rising(2, 0, 1).tolist(), dice.rising(2, 0, scale).tolist()
    text = dice.one_of(
        "1 - remote^2", "exp(occupancy) - 1", "sqrt(occupancy)", "log(1 + 3*occupancy)"
    )
    return dice.one_of(
        {"kind": "power", "scale": scale},
        {"kind": "power", "scale": scale, "exponent": dice.spanning(0.3, 4)},
        {"kind": "epidemic", "harm": scale / 0.16, "susceptible": 0.8},
        {"kind": "table", "remote_share": [0, *shares, 1], "cost": [scale, *heights[::-1], 0]},
        {"kind": "expression", "expression": f"{scale} * ({text})"},
    )


def _preference(dice, kind, risk_unit, unit):
    match kind:
        case "ranges" | "ranges by risk":
            ranges = [_range(dice, risk_unit * (kind != "ranges")) for _ in range(dice.count(1, 4))]
            return {"kind": "ranges", "ranges": ranges}
        case "capacity":
            headcount = int(dice.spanning(2, 100_000))
            desks = int(headcount * dice.between(0.2, 0.9))
            least = dice.one_of(0, int(desks * dice.between(0.5, 1)))
            return {"kind": kind, "headcount": headcount, "desks": desks, "min_present": least}
        case "welfare":
            return {"kind": kind, "weight": dice.share(), "balance": dice.one_of(0, dice.share())}
        case "table":
            risks, shares = (
                dice.rising(dice.count(1, 4), 0, 12),
                dice.rising(dice.count(2, 5), 0, 1),
            )
            values = dice.rng.normal(0, unit, (len(risks), len(shares)))
            axes = {"risk": (risks * risk_unit).tolist(), "occupancy": shares.tolist()}
            return {"kind": kind, **axes, "utility": values.tolist()}
    terms = [_term(dice, kind == "general" and index == 0) for index in range(dice.count(1, 3))]
    text = " + ".join(terms).replace("R", f"(risk / {10 * risk_unit})")
    return {"kind": "expression", "expression": f"{unit} * ({text})"}


def _range(dice, risk_unit):
    low = dice.share()
    high = min(low + dice.one_of(0, 0.02, 0.1, 0.3), 1)
    found = dice.one_of(
        *[{"min_occupancy": low, "max_occupancy": high}] * 4,
        {"min_occupancy": low},
        {"max_occupancy": low},
    )
    if risk_unit:
        first, last = (dice.rising(2, 0, 12) * risk_unit).tolist()
        found |= dice.one_of(
            {"min_risk": first}, {"max_risk": last}, {"min_risk": first, "max_risk": last}
        )
    return found


def _term(dice, general):
    """R is the risk, scaled to about [0, 1]."""
    a, b, steep = dice.share(), round(dice.between(-1, 1), 2), round(dice.spanning(2, 2000), 1)
    if general:
        return dice.one_of(
            f"-abs(remote - {a} - {b}*R)",
            f"abs(remote - {a} - {b}*R)",
            f"-(remote - {a} - {b}*R^2)^2",
            f"exp(-{min(steep, 100)}*(occupancy - {a} + {b}*R)^2)",
            f"min(occupancy, {a} + {b}*R)",
            "sqrt(R + 0.01)*remote^2 - R^2*remote",
            f"log(1 + R*occupancy) - {a}*occupancy^2",
        )
    return dice.one_of(
        f"{b}*abs(occupancy - {a})",
        f"exp(-{steep}*(remote - {a})^2)",
        f"max(0, 1 - {steep}*abs(remote - {a}))",
        f"min(1, max(0, {steep}*(remote - {a})))",
        f"{b}*R*occupancy^2",
        f"{b}*sqrt(abs(remote - {a}))",
        f"remote*occupancy*({a} + {b}*R)",
    )
