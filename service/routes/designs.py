"""Designs, evaluations and equilibria, answered at once."""

from fastapi import Request

from schemas.designs import Design, DesignRequest, Evaluation, EvaluationRequest
from schemas.equilibria import Equilibria, EquilibriaRequest
from service.errors import BusyError, UnavailableError
from service.solving import tasks
from service.solving.pool import pool_of
from service.web.problems import documented
from service.web.routing import api_router

router = api_router("designs")
SOLVER_ERRORS = documented(BusyError, UnavailableError)


@router.post("/designs", operation_id="createDesign", responses=SOLVER_ERRORS)
async def create_design(body: DesignRequest, request: Request) -> Design:
    """Find the signalling mechanism that maximises the planner's expected utility."""
    return await pool_of(request).design(body)


@router.post("/evaluations", operation_id="createEvaluation", responses=SOLVER_ERRORS)
async def create_evaluation(body: EvaluationRequest, request: Request) -> Evaluation:
    """Score any mechanism, such as the thresholds that a workplace uses today."""
    return await pool_of(request).run(tasks.evaluate, body)


@router.post("/equilibria", operation_id="findEquilibria", responses=SOLVER_ERRORS)
async def find_equilibria(body: EquilibriaRequest, request: Request) -> Equilibria:
    """Give the occupancy that follows from each believed risk."""
    return await pool_of(request).run(tasks.equilibria, body)
