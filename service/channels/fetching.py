"""One try at getting the bytes of a source, within its time and a size."""

import asyncio
import glob
from contextlib import aclosing, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path

import httpx

from service.channels.connections import Source
from service.channels.errors import FailedConnectionError, failure, too_slow
from service.channels.web import calling, require_success
from service.settings import MEGABYTE

MAX_REDIRECTS = 5


@dataclass(frozen=True)
class Fetched:
    """What a source holds."""

    data: bytes
    written_at: datetime | None
    """The file's time, or the reply's `Last-Modified`. None if the source does not say."""


async def fetch(source: Source, first: date, last: date, max_bytes: int) -> Fetched:
    """Return what a source holds for these days. Raises FailedConnectionError."""
    place = source.url or source.path or ""
    place = place.replace("{first}", str(first)).replace("{last}", str(last))
    if source.url:
        fetched = await _download(source, place, max_bytes)
    else:
        reading = asyncio.to_thread(_read_newest, place, max_bytes)
        try:
            fetched = await asyncio.wait_for(reading, source.timeout_seconds)
        except TimeoutError:
            raise too_slow("source", source.timeout_seconds) from None
    if not fetched.data or fetched.data.isspace():
        raise failure("empty", "The source is empty.")
    return fetched


async def _download(source: Source, address: str, max_bytes: int) -> Fetched:
    async with calling("source", source.timeout_seconds) as client:
        # The readers unpack gzip themselves, within their limit. httpx would know none.
        client.headers["Accept-Encoding"] = "identity"
        url, headers = httpx.URL(address), source.headers
        for _ in range(MAX_REDIRECTS + 1):
            async with client.stream("GET", url, headers=headers) as response:
                if not response.has_redirect_location:
                    require_success("source", response)
                    return Fetched(await _body(response, max_bytes), _last_modified(response))
            target = url.join(response.headers["location"])
            if not _is_same_server(url, target):
                headers = {}
                client.cookies.clear()  # which would go to any port of the host
            url = target
    raise failure("refused", f"The source redirected more than {MAX_REDIRECTS} times.")


def _is_same_server(url: httpx.URL, target: httpx.URL) -> bool:
    """Whether a redirect keeps the host and the port, and does not give up TLS."""
    return (url.host, url.port) == (target.host, target.port) and (
        target.scheme in (url.scheme, "https")
    )


async def _body(response: httpx.Response, max_bytes: int) -> bytes:
    body = bytearray()
    async with aclosing(response.aiter_raw()) as chunks:  # type: ignore[type-var]
        async for chunk in chunks:
            body += chunk
            if len(body) > max_bytes:
                raise _too_large(max_bytes)
    return bytes(body)


def _last_modified(response: httpx.Response) -> datetime | None:
    with suppress(ValueError):
        moment = parsedate_to_datetime(response.headers.get("last-modified", ""))
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


def _read_newest(pattern: str, max_bytes: int) -> Fetched:
    """Read the file that was written last, of those that a path with `*` stands for."""
    only_stars = "*".join(map(glob.escape, pattern.split("*")))
    try:
        files = [Path(name) for name in glob.glob(only_stars)]  # noqa: PTH207 (it is absolute)
        written = {file: file.stat().st_mtime for file in files if file.is_file()}
        if not written:
            raise failure("no_file", "The source's file is not there.", f"No file is {pattern}")
        newest = max(written, key=lambda file: (written[file], file))
        with newest.open("rb") as opened:
            data = opened.read(max_bytes + 1)
    except OSError as error:
        raise failure("no_file", "The source's file could not be opened.", error) from None
    if len(data) > max_bytes:
        raise _too_large(max_bytes)
    return Fetched(data, datetime.fromtimestamp(written[newest], UTC))


def _too_large(max_bytes: int) -> FailedConnectionError:
    return failure("too_large", f"The source holds more than {max_bytes / MEGABYTE:g} MB.")
