"""What anyone else would write: the paper's LP with all of its variables, loaded sparsely."""

import time
from dataclasses import dataclass
from math import ceil

import numpy as np
from ortools.linear_solver.python import model_builder_helper as helper
from scipy import optimize, sparse

from solvers.assembly import assemble
from solvers.evaluator import Evaluator


@dataclass
class Answer:
    seconds: float
    """To build and solve the LP. Scoring its mechanism is not counted."""
    lp_value: float
    value: float


def solve(problem, size, solver, time_limit=600):
    """δ = τ = `size`, for a prior without atoms. `solver` is a key of SOLVERS. None if it fails."""
    started = time.perf_counter()
    prior = problem.prior
    edges = np.arange(ceil(prior.high * size) + 1) / size
    risk, mass = edges[:-1], np.diff(prior.cdf(edges))
    shares = np.arange(size + 1) / size
    low = problem.response.lowest_belief(shares[:-1]).clip(0, 2 * prior.high)
    high = problem.response.highest_belief(shares[1:]).clip(0, 2 * prior.high)
    reached = low <= prior.high
    low, high, remote = low[reached], high[reached], (shares[:-1] + 0.5 / size)[reached]
    cells, bins = len(risk), len(remote)

    payoff = np.broadcast_to(problem.preference.utility(remote[:, None], risk), (bins, cells))
    means = np.vstack([low[:, None] - risk, risk - high[:, None]])
    means[np.abs(means) < 1e-12] = 0
    columns = np.tile(np.arange(bins * cells), 2)
    within = sparse.csr_matrix((means.ravel(), columns, cells * np.arange(2 * bins + 1)))
    within.eliminate_zeros()
    spent = sparse.hstack([sparse.identity(cells)] * bins, format="csr")
    flows = SOLVERS[solver](payoff.ravel(), spent, mass * cells, within, time_limit)
    seconds = time.perf_counter() - started
    if flows is None:
        return None

    flows = flows.reshape(bins, cells).clip(0) / cells
    plan = [{k: z / cell.sum() for k, z in enumerate(cell.tolist()) if z > 0} for cell in flows.T]
    mechanism = assemble(prior, edges.tolist(), prior.cdf(edges).tolist(), plan)
    return Answer(
        seconds, float((payoff * flows).sum()), Evaluator(problem).evaluate(mechanism).value
    )


def _glop(settings):
    def run(objective, spent, mass, within, time_limit):
        model, count, rows = helper.ModelBuilderHelper(), len(objective), within.shape[0]
        model.fill_model_from_sparse_data(
            np.zeros(count),
            np.full(count, np.inf),
            objective.copy(),
            np.concatenate([mass, np.full(rows, -np.inf)]),
            np.concatenate([mass, np.zeros(rows)]),
            sparse.vstack([spent, within], format="csr"),
        )
        model.set_maximize(True)
        glop = helper.ModelSolverHelper("glop")
        glop.set_solver_specific_parameters(settings)
        glop.set_time_limit_in_seconds(time_limit)
        glop.solve(model)
        return glop.variable_values() if glop.status() == helper.SolveStatus.OPTIMAL else None

    return run


def _highs(method):
    def run(objective, spent, mass, within, time_limit):
        zeros, options = np.zeros(within.shape[0]), {"time_limit": time_limit}
        result = optimize.linprog(
            -objective, within, zeros, spent, mass, method=method, options=options
        )
        return result.x if result.status == 0 else None

    return run


SOLVERS = {
    "GLOP": _glop(""),
    "GLOP dual simplex": _glop("use_dual_simplex:true"),
    "HiGHS": _highs("highs"),
    "HiGHS interior point": _highs("highs-ipm"),
}
