"""Brings the job tables, and DBOS's own, up to this version."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from dbos import DBOS
from sqlalchemy import Engine

from service.database import exclusive


def migrate(engine: Engine, revision: str = "head") -> None:
    """Safe to run in several processes at once."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with exclusive(engine, "job migrations") as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
    DBOS.migrate(engine.url.render_as_string(hide_password=False))
