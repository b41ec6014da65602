"""Priors from the files of public forecast hubs."""

from typing import Annotated

from fastapi import Query, Request

from schemas.priors import CSV_EXAMPLE, ForecastPrior, ForecastQuery
from service.readers.forecast import read_forecast
from service.solving.pool import pool_of
from service.web.uploads import READER_ERRORS, csv_body, upload_router

router = upload_router("priors")


@router.post(
    "/priors/forecast",
    operation_id="readForecast",
    responses=READER_ERRORS,
    openapi_extra=csv_body("The hub's CSV file. `text/csv` is accepted too.", CSV_EXAMPLE),
)
async def read_prior(query: Annotated[ForecastQuery, Query()], request: Request) -> ForecastPrior:
    """Turn one forecast in a hub's CSV file into a prior.

    Reads quantile and sample rows in the hubverse format and the legacy one. If the query matches
    several forecasts or none, the error lists what the file offers.
    """
    return await pool_of(request).run(read_forecast, await request.body(), query)
