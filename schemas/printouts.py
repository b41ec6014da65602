"""A mechanism in words and short numbers, for a page or a poster."""

from schemas.base import Reply


class PrintedDraw(Reply):
    """A signal that a step may send."""

    signal: int
    """The signal's id."""
    odds: str
    """The chance of sending it, such as `57.2%`."""


class PrintedStep(Reply):
    """One segment, as it may be printed."""

    risks: str
    """Its true risks, such as `up to 10`, `above 10, below 15` or `exactly 15`."""
    signals: list[PrintedDraw]
    """What is drawn, likeliest first. Empty when the risk itself is announced."""


class Printout(Reply):
    """A rule that, as printed, keeps the mechanism's safeguards and its value to within 0.01."""

    steps: list[PrintedStep]
    """One for each segment, in order."""
