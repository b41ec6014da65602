"""Places at which a distribution is cut, even inside an atom."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.arrays import TINY, Floats, clamp, evenly


@dataclass(frozen=True, slots=True)
class Cuts:
    """Each cut is at `risk`, with probability `level` and E[X − origin] of `moment` below it."""

    risk: Floats
    level: Floats
    moment: Floats
    origin: float

    def __len__(self) -> int:
        return len(self.risk)

    def __getitem__(self, index: Any) -> "Cuts":
        return Cuts(self.risk[index], self.level[index], self.moment[index], self.origin)

    def at_most(self, count: int) -> "Cuts":
        """Return an evenly spread `count` of the cuts at most."""
        return self[evenly(count, len(self))]

    def until(self, end: "Cuts") -> tuple[Floats, Floats]:
        """The probability and the conditional mean between these cuts and `end`."""
        return self._spanned(end.level - self.level, end.moment - self.moment, self.risk, end.risk)

    def cells(self) -> tuple[Floats, Floats]:
        """The probability and the conditional mean between each cut and the next."""
        risk, level, moment = self.risk, self.level, self.moment
        return self._spanned(level[1:] - level[:-1], moment[1:] - moment[:-1], risk[:-1], risk[1:])

    def _spanned(
        self, mass: Floats, moment: Floats, low: Floats, high: Floats
    ) -> tuple[Floats, Floats]:
        return np.maximum(mass, 0), clamp(self.origin + moment / np.maximum(mass, TINY), low, high)

    def distinct(self, least_mass: float = 0.0) -> "Cuts":
        """In order, and without cuts that would leave an all but empty cell."""
        cuts = self[np.lexsort((self.risk, self.level))]
        keep = (np.diff(cuts.level, prepend=0) > least_mass) & (
            cuts.level < cuts.level[-1] - least_mass
        )
        keep[[0, -1]] = True
        return cuts[keep]


def join(parts: Iterable[Cuts]) -> Cuts:
    """Return the cuts of all the parts, one after another."""
    risk, level, moment, origin = zip(
        *((part.risk, part.level, part.moment, part.origin) for part in parts), strict=True
    )
    return Cuts(np.concatenate(risk), np.concatenate(level), np.concatenate(moment), origin[0])
