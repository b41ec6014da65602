"""The `worksignal` command."""

import click
import uvicorn

from service.app import create_app
from service.settings import Settings


@click.group()
def main() -> None:
    """Design what a workplace announces about infection risk."""


@main.command()
@click.option("--host")
@click.option("--port", type=int)
@click.option("--database")
def serve(**options: object) -> None:
    """Serve the API."""
    settings = Settings(**{name: value for name, value in options.items() if value is not None})
    uvicorn.run(create_app(settings), host=settings.host, port=settings.port)
