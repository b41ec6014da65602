"""The risks and beliefs on which a level's bound is computed."""

import numpy as np

from solvers.arrays import Bools, Floats, at_most, extended, subdivide
from solvers.curvature import beside
from solvers.methods.general.level import Level

LEAST_BELIEFS, MAX_KINKS, MAX_ATOMS = 32, 512, 1024


def fine_risks(level: Level) -> tuple[Floats, Bools]:
    """Risks that cut each cell in four, and which of them would cut it in two."""
    problem, prior = level.problem, level.problem.prior
    if not prior.parts and len(prior.atoms) <= max(MAX_ATOMS, 4 * len(level.cuts)):
        return prior.atoms, np.ones(len(prior.atoms), bool)
    edges = np.array(problem.bulk)
    for points in (level.cuts.risk, at_most(MAX_ATOMS, np.concatenate([prior.atoms, *prior.gaps]))):
        edges = extended(edges, points, problem.resolution)
    knots = problem.preference.risk_knots()
    if problem.stepwise:  # both sides of each jump
        knots = (problem.kinks[:, None] + problem.margin / 2 * np.arange(-1, 2)).ravel()
    knots = knots[(knots > edges[0]) & (knots < edges[-1])]
    coarse = np.unique(np.concatenate([edges, knots, subdivide(edges[:-1], edges[1:], 2)]))
    risk = np.union1d(coarse, subdivide(edges[:-1], edges[1:], 4))
    return risk, np.isin(risk, coarse)


def fine_beliefs(level: Level) -> tuple[Floats, Bools]:
    """Beliefs that cut each of the level's steps in four, and which would cut it in two."""
    problem, edges = level.problem, level.beliefs
    coarse = np.union1d(edges, subdivide(edges[:-1], edges[1:], 2))
    kinks = at_most(MAX_KINKS, problem.kinks)
    for points in (kinks, problem.spread_beliefs(LEAST_BELIEFS)):
        coarse = extended(coarse, points, problem.resolution)
    belief = np.union1d(coarse, subdivide(coarse[:-1], coarse[1:], 2))
    belief = extended(
        belief, beside(np.append(kinks, problem.bulk), problem.span), problem.resolution
    )
    return belief, np.isin(belief, coarse)
