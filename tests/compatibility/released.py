"""What the release e474396 made. Never change these files: a later release adds its own folder."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg

FOLDER = Path(__file__).with_name("e474396")


def restore(url):
    """Fill an empty database with the release's. Return the record of its jobs and its replies."""
    if url.startswith("sqlite"):
        kind = "sqlite"
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript((FOLDER / "sqlite.sql").read_text("utf-8"))
    else:
        kind = "postgres"
        with psycopg.connect(url) as connection:
            connection.execute((FOLDER / "postgres.sql").read_text("utf-8"))
    return json.loads((FOLDER / f"{kind}.json").read_text())
