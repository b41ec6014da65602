"""The one database that jobs and policies share."""

from typing import Annotated

from fastapi import Depends, Request
from sqlalchemy import Engine, create_engine


def connect(url: str) -> Engine:
    return create_engine(url, pool_pre_ping=True)


async def _engine(request: Request) -> Engine:
    engine: Engine = request.app.state.engine
    return engine


Database = Annotated[Engine, Depends(_engine)]
