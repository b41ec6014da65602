"""Shows a long solve on standard error: as a bar on a terminal, else as a line now and then."""

import time

from rich import progress as bars
from rich.console import Console

from schemas.designs import Progress
from service.cli.errors import printable

# A solve that ends sooner shows nothing.
QUIET_SECONDS = 1.0
LINE_SECONDS = 5.0


class ProgressBar:
    """Shows the progress of one solve, once it has taken a second."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(bar_width=20),
            bars.TaskProgressColumn(),
            bars.TimeElapsedColumn(),
            bars.TextColumn("{task.fields[figures]}", markup=False),
            console=self._console,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("starting", total=1, figures="")
        self._due = time.monotonic() + QUIET_SECONDS
        self._line = ""

    def show(self, progress: Progress | None) -> None:
        """Show the latest progress. None means that there is no news."""
        if progress:
            stage, figures = printable(progress.stage), _figures(progress)
            self._bar.update(
                self._task, description=stage, completed=progress.fraction, figures=figures
            )
            self._line = f"{stage} {progress.fraction:.0%} {figures}".rstrip()
        if time.monotonic() < self._due:
            return
        if self._console.is_interactive:
            self._bar.start()
        elif self._line and not (progress and progress.fraction >= 1):
            self.say(self._line)
            self._line, self._due = "", time.monotonic() + LINE_SECONDS

    def say(self, message: str) -> None:
        """Print a line above the bar."""
        self._console.out(printable(message), highlight=False)

    def close(self) -> None:
        """Take the bar off the terminal."""
        if self._bar.live.is_started:
            self._bar.stop()


def _figures(progress: Progress) -> str:
    value = "" if progress.value is None else f"value {progress.value:.6g}"
    return value if progress.gap is None else f"{value}, gap {progress.gap:.2g}"
