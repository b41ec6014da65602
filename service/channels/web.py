"""Requests to the addresses in the connections file, each bounded in time from end to end."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

import httpx

from service.channels.errors import failure, too_slow


@cache
def _certificates() -> ssl.SSLContext:
    """Load the trusted certificates once, as that takes longer than most requests."""
    return httpx.create_ssl_context()


@asynccontextmanager
async def calling(party: str, seconds: float) -> AsyncIterator[httpx.AsyncClient]:
    """Yield a client that follows no redirect, and turn its faults into FailedConnectionError."""
    client = httpx.AsyncClient(
        verify=_certificates(), timeout=None, headers={"User-Agent": "worksignal"}
    )
    try:
        async with client, asyncio.timeout(seconds):
            yield client
    except TimeoutError:
        raise too_slow(party, seconds) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        detail = f"The {party} could not be reached, or broke off."
        raise failure("unreachable", detail, f"{type(error).__name__}: {error}") from None


def require_success(party: str, response: httpx.Response) -> None:
    """Raise FailedConnectionError unless the status is 2xx."""
    if not response.is_success:
        status = f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
        raise failure("refused", f"The {party} answered {status.strip()}.")
