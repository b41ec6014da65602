"""What every layout of counts is read into."""

from dataclasses import dataclass

from service.readers.tables.table import Floats, Ints


@dataclass(frozen=True)
class Tally:
    """Cases by the ordinal of their date, before they are summed by period."""

    days: Ints
    cases: Floats
    span: list[int]
    """The first and the last day that the file reaches. Empty if it has none."""
    tests: Floats | None = None
    """None where the cases are out of the headcount."""
    persons: Ints | None = None
    """A number for each case's person, where it is known."""
    is_complete: bool = False
    """Whether the file lists every case of its span, so that a period without one has 0."""


def span_of(days: Ints) -> list[int]:
    """Return the first and the last of these days, if there are any."""
    return [int(days.min()), int(days.max())] if len(days) else []
