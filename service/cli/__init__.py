"""The `worksignal` command. Each subcommand loads only what it needs, so that it starts quickly."""

from typing import BinaryIO

import click

from service.cli.signals import become_stoppable, become_terminable

_database = click.option(
    "--database",
    metavar="URL",
    help="sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME.  "
    "[default: sqlite:///worksignal.db]",
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="worksignal")
def main() -> None:
    """Design what a workplace announces about infection risk.

    Every option is also a variable: --port is WORKSIGNAL_PORT.
    """


@main.command()
@click.option("--host", metavar="ADDRESS", help="Where to listen.  [default: 127.0.0.1]")
@click.option("--port", metavar="PORT", help="0 picks a free one.  [default: 8000]")
@click.option("--root-path", metavar="PATH", help="The prefix under which a proxy serves this.")
@_database
@click.option(
    "--job-slots",
    metavar="N",
    help="Jobs to run at once. With 0, jobs are left to `worksignal worker`.  [default: 2]",
)
@click.option(
    "--allow-no-keys",
    is_flag=True,
    default=None,
    help="Serve beyond loopback although WORKSIGNAL_API_KEYS is not set.",
)
def serve(**options: object) -> None:
    """Serve the API, and run jobs."""
    become_stoppable()
    from service.cli.server import run_server
    from service.cli.startup import load_settings

    run_server(load_settings(options))


@main.command()
@_database
@click.option("--job-slots", metavar="N", help="Jobs to run at once.  [default: 2]")
def worker(**options: object) -> None:
    """Run jobs from the database that a server uses."""
    become_stoppable()
    from service.cli.startup import load_settings
    from service.cli.worker import run_worker

    run_worker(load_settings(options))


@main.command()
def openapi() -> None:
    """Print the OpenAPI document, from which clients are generated."""
    import json

    from service.app import create_app
    from service.settings import Settings

    click.echo(json.dumps(create_app(Settings()).openapi(), indent=2, ensure_ascii=False))


@main.command()
@click.argument("file", type=click.File("rb"))
@click.option(
    "--url", metavar="URL", envvar="WORKSIGNAL_URL", help="Solve as a job on this server."
)
@click.option(
    "--api-key",
    metavar="KEY",
    envvar=["WORKSIGNAL_API_KEY", "WORKSIGNAL_API_KEYS"],
    help="The server's key.  [default: the first of WORKSIGNAL_API_KEYS]",
)
def design(file: BinaryIO, url: str | None, api_key: str | None) -> None:
    """Solve the JSON design request in FILE, and print the design. FILE may be - for stdin.

    Exits with 0 on success, 2 for a bad request or option, 130 on Ctrl-C, and 1 otherwise.
    """
    become_terminable()
    from service.cli.design import print_design

    print_design(file, url, api_key)
