"""How a server or a worker is stopped, from its first moment and even as a container's PID 1."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def on_stop(handler: Callable[[int, FrameType | None], object]) -> None:
    """Call the handler on Ctrl-C and on SIGTERM."""
    for stop in STOP_SIGNALS:
        signal.signal(stop, handler)


def become_stoppable() -> None:
    """Let a stop signal end the start cleanly, until the running service takes over."""
    on_stop(lambda *_: sys.exit(0))
    if os.getpid() == 1:
        if service := os.fork():
            _act_as_init(service)
        os.setpgid(0, 0)  # or Ctrl-C would come twice, which tells a server not to wait


def become_terminable() -> None:
    """Let SIGTERM end a short command even as PID 1, which ignores unhandled signals."""
    if os.getpid() == 1:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def _act_as_init(service: int) -> None:
    """Reap orphans and pass signals on, as PID 1 must, and end when the service does."""

    def pass_on(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(service, number)

    on_stop(pass_on)
    while (ended := os.wait())[0] != service:
        pass
    code = os.waitstatus_to_exitcode(ended[1])
    os._exit(code if code >= 0 else 128 - code)  # as a shell reports a signal
