"""Real `worksignal` processes on loopback, for tests and benchmarks."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

COMMAND = str(Path(sys.executable).with_name("worksignal"))
# Only a failing test waits this long.
PATIENCE = 300


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def eventually(condition, what):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def environment(**settings):
    """Ours, with these settings in place of any that the developer has."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("WORKSIGNAL_")}
    return inherited | {f"WORKSIGNAL_{k.upper()}": str(v) for k, v in settings.items()}


def client_for(url, **options):
    return httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False, **options)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


class Process(subprocess.Popen):
    """A command whose data and log are in `folder`. Leaving a `with` block stops it."""

    def __init__(self, folder, *arguments, command=COMMAND, **settings):
        with tempfile.NamedTemporaryFile(
            dir=folder, prefix=f"{arguments[0]}-", suffix=".log", delete=False
        ) as log:
            self.log = Path(log.name)
            super().__init__(
                [command, *arguments],
                cwd=folder,
                env=environment(**settings),
                stdout=log,
                stderr=log,
            )

    def events(self, name):
        """The lines of its log that have this `event`."""
        lines = self.log.read_text().split("\n")[:-1]
        found = [json.loads(line) for line in lines if line.startswith("{")]
        return [line for line in found if line["event"] == name]

    def wait_until(self, condition):
        def met():
            assert self.poll() is None, self.log.read_text()
            return condition()

        return eventually(met, f"a process whose log is {self.log}")

    def wait_for_event(self, name):
        return self.wait_until(lambda: self.events(name))[0]

    def solvers(self):
        return [child for child in psutil.Process(self.pid).children() if not is_gone(child)]

    def __exit__(self, *_):
        self.terminate()
        try:
            self.wait(PATIENCE)
        finally:
            self.kill()


def answers(url):
    with suppress(httpx.TransportError):
        return httpx.get(f"{url}/healthz", trust_env=False).is_success
    return False


@contextmanager
def serving(folder, port=None, **settings):
    """Yield (url, process) of a server whose data and log are in `folder`."""
    port = port or free_port()
    url = f"http://127.0.0.1:{port}"
    with Process(folder, "serve", "--port", str(port), **settings) as process:
        process.wait_until(lambda: answers(url))
        yield url, process
