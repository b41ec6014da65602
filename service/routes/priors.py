"""Priors from the files of public forecast hubs."""

from typing import Annotated

from fastapi import Query, Request

from schemas.priors import CSV_EXAMPLE, ForecastPrior, ForecastQuery
from service.readers.forecast import read_forecast
from service.routes.common import POOL_ERRORS
from service.solving.pool import pool_of
from service.web.routing import api_router
from service.web.uploads import UploadRoute, csv_body

router = api_router("priors", UploadRoute)


@router.post(
    "/priors/forecast",
    operation_id="readForecast",
    responses=POOL_ERRORS,
    openapi_extra=csv_body("The hub's CSV file. `text/csv` is accepted too.", CSV_EXAMPLE),
)
async def read_prior(query: Annotated[ForecastQuery, Query()], request: Request) -> ForecastPrior:
    """Turn one forecast in a hub's CSV file into a prior.

    Reads quantile and sample rows in the hubverse format and the legacy one. If the query matches
    several forecasts or none, the error lists what the file offers.
    """
    return await pool_of(request).run(read_forecast, await request.body(), query)
