"""A design request as curves, for drawing."""

from schemas.base import Reply


class Atom(Reply):
    """A risk that has a probability of its own."""

    risk: float
    """The risk."""
    probability: float
    """The chance of exactly this risk."""


class PriorShape(Reply):
    """The prior as a fine histogram and some atoms. Tails too thin to see may be left out."""

    low: float
    """The lowest risk shown."""
    high: float
    """The highest risk shown."""
    mean: float
    """The mean of the whole prior."""
    edges: list[float]
    """The rising edges of the bins."""
    masses: list[float]
    """The probability in each bin, apart from `atoms`."""
    atoms: list[Atom]
    """Rising. Atoms too many to draw one by one are counted in the bins instead."""


class Preview(Reply):
    """What a chart of a design needs besides the design."""

    prior: PriorShape
    """The prior."""
    risks: list[float]
    """Rising risks, from `prior.low` to `prior.high`."""
    occupancy: list[float]
    """The share who come in when they believe each of `risks`."""
    silent_occupancy: float
    """The share who come in when nothing is announced."""
    ideal_occupancy: list[float] | None = None
    """The occupancy that the planner likes best at each of `risks`, to the nearest 0.001, among
    those that some announcement can cause. Null for `ranges` and `capacity`."""
