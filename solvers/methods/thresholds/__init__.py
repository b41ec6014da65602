"""The best scheme of a few threshold levels, with no randomness and no reveal.

    maximise Σ_k V(t[k], t[k+1]) over cuts t[0] ≤ … ≤ t[K],

where V is what the risks between two cuts attain when they share one signal. Dynamic programming
finds the best cuts on a grid, then zooms in on them. That is repeated on finer grids until two
agree. With few enough atoms the grid holds every cut, and the answer is exact.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from solvers.arrays import Floats, at_most, clamp, nearest
from solvers.assembly import assemble
from solvers.distributions import Cuts, join
from solvers.errors import StoppedError
from solvers.methods.thresholds.pools import Pools, partners
from solvers.problem import Problem
from solvers.search import TIE, Candidate, Deadline

GRIDS = (32, 64, 128, 256, 512)
EVERY_ATOM = 512
# The most kinks that get cuts of their own on a grid, and the most cuts of each such kind.
MAX_KINKS, MAX_PARTNERS = 64, 400
# Each zoom keeps the best few cuts for each threshold, and tries these steps around them.
BEAM, STEPS, MAX_ZOOMS = 3, np.linspace(-1, 1, 7), 60


def candidates(
    problem: Problem, levels: int, hints: Floats, tolerance: float, deadline: Deadline
) -> Iterator[Candidate]:
    """Ends when the answer has settled. `hints` are risks that may be good thresholds."""
    prior, previous = problem.prior, -np.inf
    exhaustive = not prior.parts and len(prior.atoms) <= EVERY_ATOM
    for size in GRIDS if levels > 1 else ():
        pools = Pools(problem, EVERY_ATOM if exhaustive else 2 * size, deadline)
        grid = prior.table.distinct() if exhaustive else _grid(problem, levels, size, hints)
        values = pools.values(grid, grid, rough=not exhaustive)
        layers = [grid[:1], *[grid] * (levels - 1), grid[-1:]]
        path, beams, value = _best_paths(
            layers, [values[:1], *[values] * (levels - 2), values[:, -1:]]
        )
        if not exhaustive:
            path, value = _zoom(pools, path, beams, 2 / size, tolerance)
        path = _pruned(pools, path, tolerance)
        plan = [{signal: 1.0} for signal in range(len(path) - 1)]
        mechanism = assemble(prior, path.risk.tolist(), path.level.tolist(), plan)
        yield Candidate(f"thresholds among {len(grid)} cuts", (mechanism,))
        if exhaustive or abs(value - previous) <= tolerance / 2:
            return
        previous, hints = value, np.concatenate([hints, path.risk])
        deadline.check()
    if levels > 1:
        raise StoppedError("the thresholds did not settle on the finest grid")


def _grid(problem: Problem, levels: int, size: int, hints: Floats) -> Cuts:
    """Cuts spread over the prior, and cuts that put a level's mean exactly on a kink."""
    prior, kinks = problem.prior, at_most(MAX_KINKS, problem.kinks)
    risks = np.concatenate([hints, kinks, problem.spread_beliefs(size)])
    even = join([prior.ends, prior.cut_at(risks, False), prior.cut_at(risks, True)]).distinct()
    found = [even]
    if len(kinks):
        for side, chain in ((1, prior.ends[:1]), (-1, prior.ends[1:])):
            for _ in range(min(levels - 1, 4)):
                chain = partners(prior, chain.at_most(MAX_PARTNERS // 4 // len(kinks)), kinks, side)
                found.append(chain)
        if problem.stepwise:
            found.append(partners(prior, even.at_most(MAX_PARTNERS // len(kinks)), kinks, 1))
    return join(found).distinct()


def _best_paths(layers: list[Cuts], values: list[Floats]) -> tuple[Cuts, list[Cuts], float]:
    """The best cut from each layer, the next best few, and the best total.

    values[k][i, j] is for the level between cut i of layer k and cut j of layer k + 1.
    """
    before, after = [np.zeros(1)], [np.zeros(1)]
    for ahead, behind in zip(values, reversed(values), strict=True):
        before.append((before[-1][:, None] + ahead).max(axis=0))
        after.insert(0, (behind + after[0]).max(axis=1))
    chosen = [0]
    for step, rest in zip(values, after[1:], strict=True):
        chosen.append(int((step[chosen[-1]] + rest).argmax()))
    path = join(layer[i : i + 1] for layer, i in zip(layers, chosen, strict=True))
    beams = [
        layer[np.argsort(-b - a)[:BEAM]] for layer, b, a in zip(layers, before, after, strict=True)
    ]
    return path, beams, float(after[0][0])


def _zoom(
    pools: Pools, path: Cuts, beams: list[Cuts], radius: float, tolerance: float
) -> tuple[Cuts, float]:
    """Search ever closer around the best cuts. `radius` is a probability."""
    problem, prior, value = pools.problem, pools.problem.prior, -np.inf
    for _ in range(MAX_ZOOMS):
        layers = [path[:1]]
        for k, beam in enumerate(beams[1:-1], start=1):
            levels = np.append(beam.level, path.level[k])[:, None] + radius * STEPS
            layers.append(join([path[k : k + 1], prior.cut_whole(np.unique(clamp(levels, 0, 1)))]))
        layers.append(path[-1:])
        _follow_kinks(problem, path, layers, radius)
        steps = [pools.values(lower, upper) for lower, upper in pairwise(layers)]
        last, (path, beams, found) = path, _best_paths(layers, steps)
        gain, value = found - value, found
        if gain <= tolerance / 16 or np.abs(path.level - last.level).max() < 0.9 * radius:
            radius *= STEPS[1] - STEPS[0]  # otherwise it is still on its way somewhere
        if radius * problem.spread < tolerance / 64:
            break
    return path, value


def _follow_kinks(problem: Problem, path: Cuts, layers: list[Cuts], radius: float) -> None:
    """A level whose mean is best held on a kink ties its two cuts together: add matching cuts."""
    prior, kinks = problem.prior, problem.kinks
    if not len(kinks) or not prior.parts:
        return
    shifted = (prior.cut_level(clamp(path.level + step, 0, 1)) for step in (-radius, 0, radius))
    lowest, mean, highest = (cuts.cells()[1] for cuts in shifted)
    kink = kinks[nearest(kinks, mean)]
    held = np.flatnonzero((lowest <= kink) & (kink <= highest)).tolist()
    for side, order in ((1, held), (-1, held[::-1])):
        for level in order:
            source, target = (level, level + 1)[::side]
            if 0 < target < len(layers) - 1:
                starts = layers[source].at_most(4 * BEAM * len(STEPS))
                layers[target] = join(
                    [layers[target], partners(prior, starts, kink[[level]], side)]
                )


def _pruned(pools: Pools, path: Cuts, tolerance: float) -> Cuts:
    """Without the thresholds that gain nothing."""
    path = path.distinct()
    while len(path) > 2:
        values = pools.values(path, path)
        losses = np.diag(values, 1)[1:] + np.diag(values, 1)[:-1] - np.diag(values, 2)
        if losses.min() > TIE * tolerance:
            break
        path = path[np.arange(len(path)) != losses.argmin() + 1]
    return path
