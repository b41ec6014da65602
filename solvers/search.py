"""Keeps the best of a method's candidates, and decides when to stop asking for more."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from math import inf, log
from typing import Self

from solvers.errors import OutOfTimeError, StoppedError
from solvers.evaluator import Evaluator, Outcome
from solvers.mechanism import Mechanism

# A gain below this share of the tolerance is not worth a less simple mechanism.
TIE = 1e-4
# At a cusp, the last bit of a belief can move the utility by up to this share of the tolerance.
SLIP = 1 / 4
# However short the time limit, a first round gets this long, so that there is an answer to give.
GRACE_SECONDS = 0.25


@dataclass(frozen=True)
class Candidate:
    """Mechanisms to try, the simplest first, and a value that no mechanism beats."""

    stage: str
    mechanisms: tuple[Mechanism, ...]
    bound: float = inf
    done: float | None = None
    """The share of the work done, from a method that knows it."""


@dataclass(frozen=True)
class Deadline:
    limit: float
    share: float = 1.0
    """The part of the limit that this piece of work may use."""
    started: float = field(default_factory=time.monotonic)

    def part(self, share: float) -> Self:
        return replace(self, share=share)

    def left(self, *, grace: bool = False) -> float:
        seconds = max(self.limit * self.share, GRACE_SECONDS * grace)
        return seconds - (time.monotonic() - self.started)

    def check(self, *, grace: bool = False) -> None:
        """Work that has no result until it ends asks for `grace`."""
        if self.left(grace=grace) <= 0:
            raise OutOfTimeError(f"the time limit of {self.limit:g} s passed")


Report = Callable[[str, float, float, float], None]
"""Told the stage, the share of the work done, the best value and the bound."""


@dataclass
class Search:
    evaluator: Evaluator
    tolerance: float
    best: Outcome
    report: Report | None = None
    ceiling: float | None = None
    """A bound that is known from elsewhere."""
    bounds: list[float] = field(default_factory=list)
    latest: Outcome | None = None
    stopped: StoppedError | None = None

    @property
    def bound(self) -> float:
        """A numerical bound that a mechanism has beaten is void, unless by a slip of rounding.

        Such a slip shows the size of the bound's error, which then goes on top of the value.
        """
        value = self.best.value
        floor = value - SLIP * self.tolerance
        standing = [max(bound, 2 * value - bound) for bound in self.bounds if floor <= bound < inf]
        if self.ceiling is not None:
            standing.append(self.ceiling)
        return max(min(standing, default=self.evaluator.problem.scale.highest), value)

    @property
    def converged(self) -> bool:
        return self.bound - self.best.value <= self.tolerance

    def run(self, candidates: Iterator[Candidate], *, to_the_end: bool = False) -> None:
        try:
            for candidate in candidates:
                self._consider(candidate)
                if self.converged and not to_the_end:
                    return
        except StoppedError as reason:
            self.stopped = None if self.converged and not to_the_end else reason

    def _consider(self, candidate: Candidate) -> None:
        for mechanism in candidate.mechanisms:
            self.latest = self.evaluator.evaluate(mechanism)
            if self.latest.value > self.best.value + TIE * self.tolerance:
                self.best = self.latest
        self.bounds.append(candidate.bound)
        if self.report:
            done = self._digits_gained() if candidate.done is None else candidate.done
            self.report(candidate.stage, done, self.best.value, self.bound)

    def _digits_gained(self) -> float:
        """How far the gap has come from the utility's spread to the tolerance, on a log scale."""
        if self.converged:
            return 1.0
        gap = self.bound - self.best.value
        start = max(self.evaluator.problem.spread, gap)
        return log(start / gap) / (log(start) - log(self.tolerance))
