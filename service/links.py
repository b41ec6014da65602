"""Paths that still lead to this service when a proxy serves it under a prefix."""

from contextvars import ContextVar

prefix = ContextVar("prefix", default="")
"""Set for each request, and seen by the threads that work on it."""


def link(path: str) -> str:
    """Return what a caller must ask for to reach a path such as `/v1/jobs`. Never store it."""
    return prefix.get() + path
