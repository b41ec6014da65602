"""A child process that runs one call at a time, so that a crash or a runaway harms nothing else."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Pipe
from typing import Any, TypeVar

import psutil

from schemas.designs import Progress

Result = TypeVar("Result")

POLL_SECONDS = 0.2
STDERR = 2
# Solves run side by side, so threads inside one would only fight over the cores.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class SolverDiedError(Exception):
    """The child crashed, was killed or overran. It is gone; start another."""


class SolverOverranError(SolverDiedError):
    """The child was killed because its call took too long."""


class SolverProcess:
    """Calls and results cross a private socket as pickles; no bytes from a user are unpickled."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "service.solving.child", str(theirs.fileno())],
                stdin=subprocess.PIPE,  # never written: its end tells the child that we are gone
                stdout=STDERR,  # our own output may be a result
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
                # Ctrl-C is for the parent, which stops its children. A new session would do that
                # too, but Linux weighs niceness only within a session.
                process_group=0,
            )

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    @property
    def memory(self) -> int:
        """Resident bytes; 0 once the child is gone."""
        try:
            return psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return 0

    def call(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        timeout: float,
        watch: Callable[[Progress | None], None] | None = None,
    ) -> Result:
        """Run a module-level function in the child, and return or raise what it does.

        With `watch`, the function also gets a `report` keyword. `watch` is called with each report,
        and with None every POLL_SECONDS of silence. If it raises, the child is killed.
        """
        try:
            kind, payload = self._exchange((function, arguments, watch is not None), timeout, watch)
        except BaseException:
            self.close()
            raise
        if kind == "error":
            raise payload
        result: Result = payload
        return result

    def _exchange(
        self, call: object, timeout: float, watch: Callable[[Progress | None], None] | None
    ) -> tuple[str, Any]:
        deadline = time.monotonic() + timeout
        try:
            self._connection.send(call)
        except OSError:
            raise self._death() from None
        while time.monotonic() < deadline:
            try:
                ready = self._connection.poll(POLL_SECONDS)
                kind, payload = self._connection.recv() if ready else ("progress", None)
            except (EOFError, OSError):
                raise self._death() from None
            if kind != "progress":
                return kind, payload
            if watch:
                watch(payload)
        raise SolverOverranError(f"The solver did not finish within {timeout:.0f} seconds.")

    def _death(self) -> SolverDiedError:
        code = self._child.wait()
        cause = f"{signal.strsignal(-code)}, signal {-code}" if code < 0 else f"exit code {code}"
        return SolverDiedError(f"The solver process crashed ({cause}).")

    def kill(self) -> None:
        """Safe from any thread: a call under way raises SolverDiedError."""
        self._child.kill()

    def close(self) -> None:
        self.kill()
        self._child.wait()
        if self._child.stdin:
            self._child.stdin.close()
        self._connection.close()
