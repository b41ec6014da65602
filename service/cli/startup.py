"""What a server and a worker do before they start, and after they stop."""

import os
import threading
import time
from collections.abc import Mapping
from typing import Any

import structlog
from alembic.util import CommandError as MigrationError
from pydantic import ValidationError
from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from service import database
from service.cli.errors import BadInputError, CommandError, printable
from service.settings import PREFIX, Settings
from service.web.logs import configure_logs

EXIT_SECONDS = 2

log = structlog.get_logger()


def load_settings(options: Mapping[str, Any]) -> Settings:
    """Options come before variables. Errors never repeat a value, which may be a secret."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        settings = Settings(**given)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            name = str(fault["loc"][0])
            where = "--" + name.replace("_", "-") if name in given else PREFIX + name.upper()
            lines.append(f"{where}: {fault['msg'].removeprefix('Value error, ')}")
        raise BadInputError("\n".join(lines)) from None
    configure_logs(settings)
    return settings


def prepare_database(settings: Settings) -> None:
    """Wait for the database, and bring its tables up to date."""
    # These are slow to load, so they come after every quick check.
    from service.jobs import migrations as jobs
    from service.offices import migrations as offices
    from service.policies import migrations as policies

    engine = database.connect(settings.database)
    try:
        _wait_for(engine, settings.database_wait_seconds)
        jobs.migrate(engine)
        policies.migrate(engine)
        offices.migrate(engine)
    except SQLAlchemyError as error:
        raise CommandError(
            f"Cannot use the database {engine.url.set(query={})}: "
            f"{printable(database.cause_of(error))}. Check --database or {PREFIX}DATABASE."
        ) from None
    except MigrationError as error:
        raise CommandError(
            f"A newer worksignal has written to this database ({error}). Upgrade this one."
        ) from None
    finally:
        engine.dispose()


def _wait_for(engine: Engine, seconds: float) -> None:
    """A database server may still be starting. A file will not get better."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return engine.connect().close()
        except database.OUTAGES as error:
            if engine.dialect.name == "sqlite" or time.monotonic() >= deadline:
                raise
            log.warning("waiting for the database", cause=database.cause_of(error))
            time.sleep(1)


def exit_soon() -> None:
    """During an outage DBOS retries for ever, in threads that Python would wait for."""
    timer = threading.Timer(EXIT_SECONDS, os._exit, [0])
    timer.daemon = True
    timer.start()
