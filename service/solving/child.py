"""The main loop of a SolverProcess."""

import importlib
import os
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from service.errors import ServiceError

# Requests that are answered in the server itself come before any solve.
NICENESS = 10


def _die_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def serve(connection: Connection) -> None:
    while True:
        function, arguments, reports = connection.recv()
        options = {"report": lambda p: connection.send(("progress", p))} if reports else {}
        try:
            connection.send(("result", function(*arguments, **options)))
        except ServiceError as error:
            connection.send(("error", error))
        except Exception:
            connection.send(("error", RuntimeError(traceback.format_exc())))


if __name__ == "__main__":
    threading.Thread(target=_die_with_parent, daemon=True).start()
    importlib.import_module("service.solving.tasks")  # ahead of the first call
    os.nice(NICENESS)
    with suppress(EOFError, OSError):
        serve(Connection(int(sys.argv[1])))
