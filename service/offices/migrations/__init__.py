"""Brings the office tables up to this version."""

from pathlib import Path

from sqlalchemy import Engine

from service.database import upgrade


def migrate(engine: Engine) -> None:
    upgrade(engine, Path(__file__).parent)
