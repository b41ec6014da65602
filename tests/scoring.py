"""A second opinion on any mechanism: brute force that shares no code with the solvers."""

from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import stats

ALLOWANCE = 1e-9


class Score(NamedTuple):
    value: float
    signals: dict  # {signal: (probability, posterior mean)}
    exposure: float
    understatement: float
    highest_pooled: float


class Law:
    """Weighted continuous cdfs, plus atoms. `points` shows where the probability lies."""

    def __init__(self, spec):
        self.cdfs, self.points, self.atoms, self.masses = [], [], [], []
        self.tail_end = -np.inf  # a family's density goes on after its cdf has rounded to 1
        self._add(spec, 1.0)
        order = np.argsort(self.atoms)
        self.atoms, self.masses = np.array(self.atoms, float)[order], np.array(self.masses)[order]
        self.points = np.unique(np.concatenate([*self.points, self.atoms]))

    def _add(self, spec, weight):
        match spec:
            case {"components": parts}:
                for part in parts:
                    share = part["weight"] / sum(each["weight"] for each in parts)
                    self._add(part["distribution"], weight * share)
            case {"kind": "discrete" | "samples", "values": values}:
                masses = np.array(spec.get("probabilities") or [1] * len(values))
                self.atoms += values
                self.masses += list(weight * masses / masses.sum())
            case {"kind": "histogram", "edges": edges, "weights": counts}:
                self._add_bins(edges, weight * np.array(counts) / sum(counts))
            case {"kind": "quantiles", "levels": p, "values": x}:
                low = spec.get("low", max(x[0] - (x[1] - x[0]) / (p[1] - p[0]) * p[0], 0))
                high = spec.get("high", x[-1] + (x[-1] - x[-2]) / (p[-1] - p[-2]) * (1 - p[-1]))
                self._add_bins([low, *x, high], weight * np.diff([0, *p, 1]))
            case _:
                self._add_family(spec, weight)

    def _add_bins(self, edges, masses):
        edges = np.array(edges, float)
        tied = edges[1:] == edges[:-1]
        self.atoms += list(edges[1:][tied])
        self.masses += list(masses[tied])
        rising = np.append(0, np.cumsum(masses * ~tied))
        self.cdfs.append(lambda x: np.interp(x, edges, rising))
        self.points.append(edges)

    def _add_family(self, spec, weight):
        law = _frozen(**spec)
        low, high = spec.get("low", law.ppf(1e-15)), spec.get("high", law.isf(1e-15))
        tail, invert = (law.cdf, law.ppf) if law.cdf(low) < 0.5 else (law.sf, law.isf)
        start, kept = tail(low), tail(high) - tail(low)
        self.cdfs.append(lambda x: weight * (tail(np.clip(x, low, high)) - start) / kept)
        self.tail_end = max(self.tail_end, high)
        rare = np.geomspace(1e-12, 1e-2, 40)
        levels = np.concatenate([rare, np.linspace(0.01, 0.99, 99), 1 - rare])
        self.points.append(np.append(invert(start + kept * levels).clip(low, high), (low, high)))

    def smooth(self, x):
        return sum((cdf(x) for cdf in self.cdfs), np.zeros(np.shape(x)))

    def strictly_below(self, x):
        return self.smooth(x) + np.append(0, self.masses.cumsum())[self.atoms.searchsorted(x)]

    def cells(self, count, cuts=()):
        """The conditional means and masses of many small cells, and of the atoms, in order."""
        return self.cells_with_tops(count, cuts)[:2]

    def cells_with_tops(self, count, cuts=()):
        """As `cells`, and the highest risk in each."""
        points = self.points
        edges = np.interp(np.linspace(0, len(points) - 1, count), np.arange(len(points)), points)
        even, cuts = np.linspace(points[0], points[-1], count), np.clip(cuts, points[0], points[-1])
        edges = np.unique(np.concatenate([edges, even, points, cuts]))
        levels, middles = self.smooth(edges), self.smooth((edges[1:] + edges[:-1]) / 2)
        mass = np.diff(np.maximum.accumulate(levels))  # a narrow law's cdf jitters
        held = mass > 0
        share = (levels[1:] * 5 - levels[:-1] - middles * 4)[held] / (6 * mass[held])  # Simpson
        mean = edges[:-1][held] + np.diff(edges)[held] * share.clip(0.01, 0.99)
        mean, mass = np.append(mean, self.atoms), np.append(mass[held], self.masses)
        order = mean.argsort()
        top = edges[1:][held]
        top[-1:] = np.maximum(top[-1:], self.tail_end)
        top = np.append(top, self.atoms)
        return mean[order], mass[order] / mass.sum(), top[order]


def _frozen(kind, low=0, high=1, **p):
    match kind:
        case "uniform":
            return stats.uniform(low, high - low)
        case "triangular":
            return stats.triang((p["mode"] - low) / (high - low), low, high - low)
        case "beta":
            return stats.beta(p["alpha"], p["beta"], low, high - low)
        case "normal":
            return stats.norm(p["mean"], p["sd"])
        case "lognormal":
            return stats.lognorm(p["sigma"], 0, p["median"])
    return stats.gamma(p.get("shape", 1), 0, p.get("scale") or p["mean"])


def calculate(text, **variables):
    """For formulas that the tests wrote themselves."""
    names = {"abs": np.abs, "exp": np.exp, "log": np.log, "sqrt": np.sqrt}
    names |= {"min": lambda *x: reduce(np.minimum, x), "max": lambda *x: reduce(np.maximum, x)}
    return eval(text.replace("^", "**"), names, variables)


def bisect(is_enough, low, high):
    for _ in range(54):
        middle = (low + high) / 2
        enough = is_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(low == 0, 0, high)


class Scorer:
    def __init__(self, request, cells=4000):
        self.workforce, self.preference = request["workforce"], request["preference"]
        self.prior, self.count = Law(request["prior"]), cells
        self.value = Law(self.workforce["value"]) if "value" in self.workforce else None

    def cost(self, remote, risk):
        def one(spec):
            match spec:
                case {"kind": "power"}:
                    return spec.get("scale", 1) * (1 - remote) ** spec.get("exponent", 1)
                case {"harm": harm, "susceptible": share}:
                    return harm * share * (1 - share) * (1 - remote)
                case {"remote_share": shares, "cost": costs}:
                    return np.interp(remote, shares, costs)
                case {"expression": text}:
                    return calculate(text, remote=remote, occupancy=1 - remote)
            return 0

        return risk * one(self.workforce.get("c1", {"kind": "power"})) + one(
            self.workforce.get("c2")
        )

    def remote(self, belief):
        belief = np.asarray(belief, float)
        if curve := self.workforce.get("response"):
            return 1 - np.interp(belief, curve["risk"], curve["occupancy"])
        return bisect(
            lambda y: self.value.strictly_below(self.cost(y, belief)) <= y,
            0 * belief,
            0 * belief + 1,
        )

    def utility(self, remote, risk):
        remote, risk = np.broadcast_arrays(remote, risk)
        present, wish = 1 - remote, self.preference
        match wish:
            case {"ranges": ranges}:
                met = np.zeros(remote.shape, bool)
                for each in ranges:
                    met |= (
                        (each.get("min_occupancy", 0) - present <= ALLOWANCE)
                        & (present - each.get("max_occupancy", 1) <= ALLOWANCE)
                        & (risk.clip(each.get("min_risk", 0), each.get("max_risk", np.inf)) == risk)
                    )
                return 1.0 * met
            case {"desks": _}:
                shares, position = np.unique(present, return_inverse=True)
                factors = [day["factor"] for day in wish.get("days") or [{"factor": 1}]]
                return self._fits(np.outer(factors, shares).clip(0, 1)).mean(axis=0)[position]
            case {"weight": weight}:
                values, masses = self._values
                best_first = (np.append(0, x[::-1].cumsum()) for x in (masses, values * masses))
                gain, harm = np.interp(present, *best_first), present * self.cost(remote, risk)
                balance = wish.get("balance", 0)
                return (1 - balance) * (
                    weight * gain - (1 - weight) * harm
                ) + balance * remote * present
            case {"utility": rows}:
                tents = (np.interp(risk, wish["risk"], tent) for tent in np.eye(len(rows)))
                return sum(
                    t * np.interp(present, wish["occupancy"], row)
                    for t, row in zip(tents, rows, strict=True)
                )
        return calculate(wish["expression"], risk=risk, remote=remote, occupancy=present) + 0 * risk

    @cached_property
    def _fits(self):
        """The chance that the number present is acceptable, as a function of the occupancy."""
        wish = self.preference
        headcount, fewest, desks = wish["headcount"], wish.get("min_present", 0), wish["desks"]
        if not wish.get("correlation"):
            at_most = stats.binom.cdf
            return lambda p: at_most(desks, headcount, p) - at_most(fewest - 1, headcount, p)
        size, counts = 1 / wish["correlation"] - 1, np.arange(fewest, desks + 1)[:, None]
        # It is a polynomial of the headcount's degree, whose later terms are below rounding.
        return Chebyshev.interpolate(
            lambda p: stats.betabinom.pmf(counts, headcount, size * p, size * (1 - p)).sum(axis=0),
            min(headcount, int(10 * headcount**0.5)),
            domain=(0, 1),
        )

    def _exceeds(self, belief, remote):
        """Whether m(belief) > remote, without solving for m."""
        if self.value is None:
            return self.remote(belief) > remote
        return self.value.strictly_below(self.cost(remote.clip(0, 1), belief)) > remote

    @cached_property
    def _values(self):
        return self.value.cells(10 * self.count)

    @cached_property
    def jumps(self):
        """The risks and beliefs at which a range starts or stops being met."""
        ranges = self.preference.get("ranges", [])
        if not ranges:
            return []
        risks = [each[key] for each in ranges for key in ("min_risk", "max_risk") if key in each]
        limits = np.array(
            [each.get("min_occupancy", 0) - ALLOWANCE for each in ranges]
            + [each.get("max_occupancy", 1) + ALLOWANCE for each in ranges]
        )
        low, high = (np.full(len(limits), end) for end in self.prior.points[[0, -1]])
        return [*risks, *bisect(lambda x: self._exceeds(x, 1 - limits), low, high)]

    def split(self, segments):
        """The mean, mass and top of each small cell, and the first cell of each segment."""
        highs = np.array([segment["high"] for segment in segments])
        risk, mass, top = self.prior.cells_with_tops(self.count, [*highs, *self.jumps])
        owner = highs[:-1].searchsorted(risk)
        for index, segment in enumerate(segments):
            if segment["low"] == segment["high"]:
                owner[risk == segment["low"]] = index
        return risk, mass, top, owner.searchsorted(np.arange(len(segments) + 1))

    def score(self, segments, nudge=0):
        """The expected utility, and {signal: (probability, posterior mean)}."""
        return self.measure(segments, nudge)[:2]

    def measure(self, segments, nudge=0):
        """All that a mechanism attains. `nudge` moves m."""
        risk, mass, top, starts = self.split(segments)
        revealed, sent, tops = np.zeros(len(risk), bool), {}, {}
        for segment, start, stop in zip(segments, starts, starts[1:], strict=False):
            revealed[start:stop] = segment["action"] == "reveal"
            for draw in segment.get("signals", []):
                part = risk[start:stop], mass[start:stop] * draw["probability"]
                if part[1].any():
                    sent.setdefault(draw["signal"], []).append(part)
                    tops[draw["signal"]] = top[start:stop][part[1] > 0].max()

        sent = {signal: np.hstack(parts) for signal, parts in sent.items()}
        signals = {s: (p.sum(), x[0] + p @ (x - x[0]) / p.sum()) for s, (x, p) in sent.items()}
        remote = self.remote(np.append([mean for _, mean in signals.values()], risk[revealed]))
        sizes = [joint.shape[1] for joint in sent.values()] + [1] * revealed.sum()
        remote = (remote + nudge).clip(0, 1).repeat(sizes)
        risks, masses = np.hstack([*sent.values(), (risk[revealed], mass[revealed])])
        return Score(
            value=float(masses @ self.utility(remote, risks)),
            signals=signals,
            exposure=float(masses @ (risks * (1 - remote) ** 2)),
            understatement=max([1, *(tops[s] / signals[s][1] for s in tops if tops[s] > 0)]),
            highest_pooled=max(tops.values(), default=0),
        )

    @cached_property
    def disclosure(self):
        """The score of always announcing the exact risk."""
        low, high = self.prior.points[[0, -1]]
        return self.measure([{"low": low, "high": high, "action": "reveal"}])
