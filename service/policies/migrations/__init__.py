"""Brings the policy tables up to this version."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Engine

from service.database import exclusive


def migrate(engine: Engine) -> None:
    """Safe to run in several processes at once."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with exclusive(engine, "policy migrations") as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
