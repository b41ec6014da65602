"""Notes what a reader does as it goes, for the `reading` of its reply."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from schemas.files import LeftOut, Reading
from service.readers.faults import listed

MAX_KEPT = 100
MAX_NAMED = 10


@dataclass
class Record:
    layout: str = ""
    format: str = "json"
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    other_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Warnings, beside those about what was left out."""
    _counts: Counter[str] = field(default_factory=Counter)
    _lines: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    _dates: dict[str, list[date]] = field(default_factory=lambda: defaultdict(list))

    def leave_out(self, reason: str, what: int | date) -> None:
        """Leave out a row, by its line, or a day."""
        self._counts[reason] += 1
        if self._counts[reason] > MAX_KEPT:
            return
        if isinstance(what, date):
            self._dates[reason].append(what)
        else:
            self._lines[reason].append(what)

    def warnings(self) -> list[str]:
        found = []
        for reason, count in self._counts.items():
            noun, first = ("days", self._dates) if self._dates[reason] else ("lines", self._lines)
            more = f" and {count - MAX_NAMED:,} more" if count > MAX_NAMED else ""
            named = listed(first[reason][:MAX_NAMED])
            found.append(f"Some {noun} were left out because {reason}: {named}{more}.")
        return found + self.doubts

    def reading(self, dates: Collection[date]) -> Reading:
        return Reading(
            format=self.format,
            layout=self.layout,
            sheet=self.sheet,
            sheets=self.sheets,
            columns=self.columns,
            other_columns=self.other_columns,
            first_date=min(dates, default=None),
            last_date=max(dates, default=None),
            notes=self.notes,
            left_out=[
                LeftOut(reason=why, count=count, lines=self._lines[why], dates=self._dates[why])
                for why, count in self._counts.items()
            ],
        )
