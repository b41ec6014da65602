"""How the command fails: a message on standard error, and an exit code."""

from collections.abc import Sequence

import click

from schemas.problems import FieldFault


class CommandError(click.ClickException):
    """The work could not be done."""


class BadInputError(CommandError):
    """The file, an option or a setting is wrong."""

    exit_code = 2


class InterruptError(CommandError):
    """Ctrl-C ended the work."""

    exit_code = 130


def printable(text: str) -> str:
    """Escape control characters, so that text from a file or a server cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def invalid(faults: Sequence[FieldFault]) -> BadInputError:
    """Return the error that lists a request's faults, one a line."""
    lines = [f"{f.pointer}: {f.detail}" if f.pointer else f.detail for f in faults]
    return BadInputError("\n  ".join(["The request is invalid.", *map(printable, lines)]))
