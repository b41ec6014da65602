"""A PostgreSQL of our own, from the machine's programs, that listens only on a Unix socket."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import psycopg

from tests.servers import PATIENCE, eventually, lacking

KINDS = ["sqlite", "postgres"]
# The tests kill processes, but never the machine, so nothing has to reach the disk.
SETTINGS = {"listen_addresses": "", "fsync": "off", "max_connections": 200}


def _folders():
    """Where the server's programs may be. Debian keeps them off the PATH."""
    if initdb := shutil.which("initdb"):
        yield Path(initdb).resolve().parent
    if shutil.which("pg_config"):
        asked = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        yield Path(asked.stdout.strip())
    versions = Path("/usr/lib/postgresql").glob("[0-9]*/bin")
    yield from sorted(versions, key=lambda folder: -float(folder.parent.name))


def _programs():
    """A client's package may bring `initdb` or `pg_config` without the server."""
    whole = (each for each in _folders() if (each / "postgres").is_file())
    return next(whole, None) or lacking("PostgreSQL's server")


class Postgres:
    def __init__(self, folder):
        self.programs, self._folder, self._server = _programs(), folder, None
        self._options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            self._options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        layout = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale"]
        assert self._launch("initdb", "--no-sync", *layout).wait(PATIENCE) == 0, self._log()

    def url(self, name="postgres"):
        return f"postgresql://postgres@/{name}?host={self._folder}"

    def start(self):
        settings = SETTINGS | {"unix_socket_directories": self._folder}
        self._server = self._launch("postgres", *(f"--{k}={v}" for k, v in settings.items()))
        eventually(self._answers, "PostgreSQL to start")

    def stop(self):
        if self._server:
            self._server.send_signal(signal.SIGINT)  # which ends every session
            self._server.wait(PATIENCE)

    def _launch(self, program, *arguments):
        line = [self.programs / program, "-D", "data", *arguments]
        with (self._folder / "log").open("ab") as log:
            return subprocess.Popen(line, stdout=log, stderr=log, **self._options)

    def _answers(self):
        assert self._server.poll() is None, self._log()
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def _log(self):
        return (self._folder / "log").read_text()


@contextmanager
def postgres_server():
    with tempfile.TemporaryDirectory(prefix="worksignal-pg-") as folder:
        server = Postgres(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.stop()


def new_database(server):
    """The URL of an empty database."""
    name = f"test_{uuid4().hex}"
    with psycopg.connect(server.url(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return server.url(name)


def database_of_kind(request, folder):
    """For a fixture with `params=KINDS`: the URL of an empty database."""
    if request.param == "sqlite":
        return f"sqlite:///{folder}/worksignal.db"
    return new_database(request.getfixturevalue("postgres"))
