"""A first look at the simplest nest: one pool of all the highest risks that may be pooled.

Without safeguards that is the optimum of a rising S-bend, and the line that touches u at its mean
gives a bound. The bound holds under safeguards too, so it often settles the matter at once.
"""

import numpy as np

from solvers.arrays import EMPTY, TINY
from solvers.curvature import convex_minorant
from solvers.methods.nests.bound import Proof
from solvers.methods.nests.cells import Cells
from solvers.methods.nests.nest import Nest


def one_pool(cells: Cells, budget: float) -> tuple[Nest | None, Proof]:
    """Return the best such pool if it keeps the safeguards, and a bound that ignores them."""
    problem, samples, cuts = cells.problem, cells.samples, cells.cuts
    mass = cuts.level[-1] - cuts.level[:-1]
    mean = cuts.origin + (cuts.moment[-1] - cuts.moment[:-1]) / np.maximum(mass, TINY)
    worth, exposure = samples.at(mean)
    gains = mass * worth + cells.worth[:-1] - cells.worth[-1]
    best = int(gains.argmax())

    beliefs = samples.beliefs[: samples.beliefs.searchsorted(cells.top) + 1]
    heights = samples.worth[: len(beliefs)]
    piece = min(max(int(beliefs.searchsorted(mean[best])), 1), len(beliefs) - 1)
    slope = (heights[piece] - heights[piece - 1]) / (beliefs[piece] - beliefs[piece - 1])
    line = worth[best] + slope * (beliefs - mean[best])
    price = np.where(beliefs > cuts.risk[best], line, np.maximum(line, heights))
    price = convex_minorant(beliefs, price)
    rent = price - heights + (heights - price).max()
    bound = problem.revealed_worth.total + cells.mass @ np.interp(cells.risk, beliefs, rent)
    proof = Proof(float(bound + 2 * samples.error()), 0.0, beliefs, rent, np.array([slope]), EMPTY)

    added = mass[best] * exposure[best] + cells.exposure[best] - cells.exposure[-1]
    is_safe = cells.top <= problem.safeguards.risk_for(mean[best]) and added <= budget
    if not is_safe or gains[best] <= 0:
        return None, proof
    pool, gain = slice(best, best + 1), float(gains[best])
    return Nest(mean[pool], cuts.level[pool], cuts[-1:], gain, gain), proof
