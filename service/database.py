"""The one database that jobs and policies share: SQLite for one machine, PostgreSQL for many."""

import os
import sqlite3
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Row,
    Select,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.engine import ExceptionContext

OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""What is raised when the database is down, locked, full, read-only or out of connections."""

# The longest wait for a lock or a free connection, before a caller is told to come back.
BUSY_SECONDS = 15
# Each connection has a cache of its own, and the system caches the file for all of them anyway.
SQLITE_CACHE_KB = 256
# A server that vanishes without closing its sockets is noticed in about ten seconds.
_POSTGRES_DEFAULTS = {
    "application_name": "worksignal",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
_READ_ONLY = "25006"  # PostgreSQL's SQLSTATE


def connect(url: str, *, ping: bool = True) -> Engine:
    """An engine that connects on first use, and again after an outage.

    With `ping`, a connection is tested before each use. That spares a caller the first error after
    an outage, and doubles the transactions.
    """
    address = make_url(url)
    options = {"pool_timeout": BUSY_SECONDS, "hide_parameters": True}
    if address.get_backend_name() == "sqlite":
        _create_private(address)
        engine = create_engine(address, **options)
        event.listen(engine, "connect", _configure_sqlite)
        return engine
    # Nothing may be kept in a session, neither a prepared statement nor a setting: a pooler such as
    # PgBouncer can give each transaction another.
    unprepared = {"prepare_threshold": None}
    engine = create_engine(
        _for_psycopg(address), connect_args=unprepared, pool_pre_ping=ping, **options
    )
    event.listen(engine, "begin", _limit_idleness)
    event.listen(engine, "handle_error", _see_outage)
    return engine


def _for_psycopg(address: URL) -> URL:
    defaults = dict(_POSTGRES_DEFAULTS)
    if "," in ",".join(address.normalized_query.get("host", ())):
        defaults["target_session_attrs"] = "read-write"  # of several hosts, find the primary
    return address.set(drivername="postgresql+psycopg", query={**defaults, **address.query})


def _limit_idleness(connection: Connection) -> None:
    """A process that freezes or is cut off inside a transaction must not keep its locks."""
    connection.exec_driver_sql(
        "SET LOCAL idle_in_transaction_session_timeout = '30s'",
        execution_options={"stream_results": False, "yield_per": None},  # a cursor cannot hold it
    )


def _see_outage(context: ExceptionContext) -> exc.OperationalError | None:
    """After a failover, a connection may lead to a server that is now read-only.

    It counts as lost, so the pool opens new ones, which find the new primary, and DBOS tries again.
    Whatever the driver calls a lost connection, it is raised as one of OUTAGES.
    """
    error = context.original_exception
    if getattr(error, "sqlstate", None) == _READ_ONLY:
        context.is_disconnect = True
    if context.is_disconnect and context.sqlalchemy_exception and not context.is_pre_ping:
        return exc.OperationalError(context.statement, None, error, connection_invalidated=True)
    return None


def _create_private(address: URL) -> None:
    """The file holds the true risks. SQLite gives its journals the same mode."""
    if address.database not in (None, "", ":memory:") and "uri" not in address.query:
        with suppress(OSError):  # it exists, or SQLite will say what is wrong
            Path(os.path.realpath(str(address.database))).touch(0o600, exist_ok=False)


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute(f"PRAGMA cache_size = -{SQLITE_CACHE_KB}")
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # Two processes that switch a new file at once do not wait for each other.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


@contextmanager
def exclusive(engine: Engine, name: str) -> Iterator[Connection]:
    """A transaction that runs beside no other of the same name, in any process."""
    with engine.begin() as connection:
        take_turn(connection, name)
        yield connection


def take_turn(transaction: Connection, name: str) -> None:
    """Wait until no other transaction of this name runs. Call it before any other statement."""
    if transaction.dialect.name == "sqlite":
        transaction.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        transaction.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.encode()))))


def upgrade(engine: Engine, folder: Path, revision: str = "head") -> None:
    """Apply the Alembic migrations in a folder. Safe to run in several processes at once."""
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    with exclusive(engine, "migrations") as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)


def cause_of(error: BaseException) -> str:
    """The driver's own words, without the statement that SQLAlchemy adds."""
    return str(getattr(error, "orig", None) or error).partition("\n")[0]


def newest_first(
    engine: Engine, query: Select[*tuple[Any, ...]], limit: int, cursor: str | None
) -> tuple[Sequence[Row[*tuple[Any, ...]]], str | None]:
    """One page of the rows by falling `number`, and the cursor of the next page if there is one."""
    number = query.selected_columns.number
    if cursor is not None:
        query = query.where(number < int(cursor))
    with engine.connect() as connection:
        rows = connection.execute(query.order_by(number.desc()).limit(limit + 1)).all()
    return rows[:limit], str(rows[limit - 1].number) if len(rows) > limit else None
