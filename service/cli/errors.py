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
    exit_code = 130


def printable(text: str) -> str:
    """Text from a file or a server must not steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def invalid(faults: Sequence[FieldFault]) -> BadInputError:
    lines = [f"{f.pointer}: {f.detail}" if f.pointer else f.detail for f in faults]
    return BadInputError("\n  ".join(["The request is invalid.", *map(printable, lines)]))
