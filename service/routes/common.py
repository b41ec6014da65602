"""Parameters and documented replies that several resources share."""

from typing import Annotated, Any

from fastapi import Query

from service.errors import BusyError, UnavailableError
from service.web.problems import documented

MAX_PAGE = 500

Limit = Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most items on a page.")]
Cursor = Annotated[
    str | None, Query(pattern="^[0-9]{1,18}$", description="`next_cursor` of the page before.")
]
POOL_ERRORS = documented(BusyError, UnavailableError)
"""Of a route whose work goes to a solver process."""


def located(status: int, description: str) -> dict[int | str, dict[str, Any]]:
    """A reply that has made something, and says where it is."""
    location = {"description": "Its path.", "schema": {"type": "string"}}
    return {status: {"description": description, "headers": {"Location": location}}}
