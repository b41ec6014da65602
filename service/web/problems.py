"""Sends every error as application/problem+json."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from schemas.problems import ProblemDetails
from service.errors import ServiceError, problem_details
from service.web.validation import invalid_request

MEDIA_TYPE = "application/problem+json"


def problem_response(problem: ProblemDetails, headers: Mapping[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def documented(*errors: type[ServiceError]) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route or router that may raise these errors."""
    return {e.status: {"model": ProblemDetails, "description": e.__doc__} for e in errors}


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(ServiceError)
    async def _service(_: Request, error: ServiceError) -> Response:
        return problem_response(error.problem(), error.headers)

    @app.exception_handler(RequestValidationError)
    async def _validation(_: Request, error: RequestValidationError) -> Response:
        return problem_response(invalid_request(error.errors(), error.body).problem())

    @app.exception_handler(HTTPException)
    async def _routing(_: Request, error: HTTPException) -> Response:
        detail = f"{error.detail}. /docs lists the routes and their methods."
        return problem_response(problem_details(error.status_code, detail), error.headers)

    @app.exception_handler(Exception)
    async def _unexpected(_: Request, __: Exception) -> Response:
        return problem_response(
            ServiceError("The service failed; its log has the cause.").problem()
        )
