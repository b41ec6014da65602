"""Puts the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service import database
from service.routes import (
    calibrations,
    designs,
    health,
    jobs,
    page,
    policies,
    priors,
    public,
    sweeps,
)
from service.settings import Settings
from service.solving.pool import SolverPool
from service.web.openapi import describe
from service.web.problems import handle_errors

DESCRIPTION = (
    "Tells a workplace what to announce about infection risk, "
    "so that office occupancy lands where it should."
)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    """Runs before the lifespans of the routers, which may use what it puts in `app.state`."""
    settings: Settings = app.state.settings
    app.state.engine = database.connect(settings.database)
    app.state.pool = SolverPool(settings.solver_processes, settings.max_waiting_solves)
    try:
        yield
    finally:
        app.state.pool.close()
        app.state.engine.dispose()


def create_app(settings: Settings) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="worksignal",
        version=version("worksignal"),
        description=DESCRIPTION,
        lifespan=_lifespan,
        redoc_url=None,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.settings = settings
    for resource in (designs, sweeps, jobs, priors, calibrations, policies, public, health, page):
        app.include_router(resource.router)
    handle_errors(app)
    describe(app)
    return app
