"""Keeps a server from parsing much stored JSON for one request, which would stall all the others.

Whatever parses a stored document passes its text through `within_size_limit` first. Once the
documents of a request are too large together, it is served again from its start, in a solver
process. So read them before a write is committed, unless that write is safe to repeat.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import AnyStr

# Less than this is parsed in some tens of milliseconds.
MAX_BYTES_IN_SERVER = 1_000_000


class LargeDocumentsError(Exception):
    """This request must be served by a solver process."""


@dataclass
class _Load:
    """Shared by the threads that work on one request."""

    size: int = 0


_load = ContextVar[_Load | None]("load", default=None)


@contextmanager
def limiting_size() -> Iterator[None]:
    """Around the server's own work on a request. Elsewhere, documents may be of any size."""
    before = _load.set(_Load())
    try:
        yield
    finally:
        _load.reset(before)


def within_size_limit(document: AnyStr) -> AnyStr:
    if load := _load.get():
        load.size += len(document)
        if load.size > MAX_BYTES_IN_SERVER:
            raise LargeDocumentsError
    return document
