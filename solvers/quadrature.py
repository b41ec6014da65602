"""Integrals against a prior, over many intervals at once.

On each panel the integrand is interpolated and integrated by parts against the cdf. That needs no
density, so it stays accurate where the density jumps or is infinite.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from solvers.arrays import Floats, Ints, clamp, expand, sum_by
from solvers.distributions import Distribution

Integrand = Callable[[Ints, Floats], Floats]
"""f(i, x): the integrand of interval i at risk x. The arguments broadcast."""

SPLIT, MAX_ROUNDS = 4, 20
# Past this many open panels the integrand is noisy, and splitting would only cost memory.
MAX_PANELS = 20_000
BATCH = 50_000


def _rule(order: int) -> tuple[Floats, Floats]:
    """Chebyshev nodes on [0, 1], and the matrix from values to weighted derivatives there."""
    nodes = -np.cos(np.linspace(0, np.pi, order + 1))
    basis = np.linalg.inv(chebyshev.chebvander(nodes, order))
    weights = chebyshev.chebval(1.0, chebyshev.chebint(basis, lbnd=-1))
    return (nodes + 1) / 2, chebyshev.chebval(nodes, chebyshev.chebder(basis)) * weights


_NODES, _FINE = _rule(8)
_, _COARSE = _rule(4)


def over_atoms(prior: Distribution, function: Integrand, first: Ints, last: Ints) -> Floats:
    """For each i, the sum of mass·f over the atoms first[i] up to but excluding last[i]."""
    total = np.zeros(len(first))
    for batch in _batches(last - first):
        owner, atom = expand(first[batch], last[batch])
        values = function(batch[owner], prior.atoms[atom]) * prior.atom_masses[atom]
        total[batch] = sum_by(owner, values, len(batch))
    return total


def over_density(
    prior: Distribution,
    function: Integrand,
    low: Floats,
    high: Floats,
    breaks: Floats,
    precision: float | None,
) -> Floats:
    """For each i, the integral of f from low[i] to high[i], leaving out the atoms.

    Panels start at the rising `breaks` and are split until each is within `precision`. None says
    that f is constant between the breaks.
    """
    total = np.zeros(len(low))
    edges = np.concatenate(((-np.inf,), breaks, (np.inf,)))
    first, last = breaks.searchsorted(low, "right"), breaks.searchsorted(high, "left") + 1
    for batch in _batches(last - first):
        owner, piece = expand(first[batch], last[batch])
        owner = batch[owner]
        start, stop = (
            np.maximum(edges[piece], low[owner]),
            np.minimum(edges[piece + 1], high[owner]),
        )
        if precision is None:
            mass = prior.smooth_cdf(stop) - prior.smooth_cdf(start)
            total += sum_by(owner, mass * function(owner, (start + stop) / 2), len(low))
            continue
        for round_ in range(MAX_ROUNDS, 0, -1):
            value, error = _panels(prior, function, owner, start, stop)
            rough = error > precision
            if round_ == 1 or rough.sum() * SPLIT > MAX_PANELS:
                rough[:] = False
            total += sum_by(owner[~rough], value[~rough], len(low))
            if not rough.any():
                break
            points = np.linspace(start[rough], stop[rough], SPLIT + 1, axis=1)
            owner = owner[rough].repeat(SPLIT)
            start, stop = points[:, :-1].ravel(), points[:, 1:].ravel()
    return total


def _panels(
    prior: Distribution, function: Integrand, owner: Ints, start: Floats, stop: Floats
) -> tuple[Floats, Floats]:
    """Each panel's integral, and its distance from a rule of half the order."""
    risk = clamp(start[:, None] + (stop - start)[:, None] * _NODES, start[:, None], stop[:, None])
    values = np.broadcast_to(function(owner[:, None], risk), risk.shape)
    level = prior.smooth_cdf(risk)
    level -= level[:, :1]
    change = values - values[:, -1:]
    fine = np.einsum("ij,ij->i", change @ _FINE, level)
    coarse = np.einsum("ij,ij->i", change[:, ::2] @ _COARSE, level[:, ::2])
    return values[:, -1] * level[:, -1] - fine, np.abs(fine - coarse)


def _batches(sizes: Ints) -> list[Ints]:
    """Consecutive indices, grouped so that the sizes in a group sum to about BATCH."""
    index = np.arange(len(sizes))
    if len(sizes) < 2 or sizes.sum() <= BATCH:
        return [index]
    return np.split(index, np.flatnonzero(np.diff(sizes.cumsum() // BATCH)) + 1)
