"""`worksignal connections`."""

from pathlib import Path

from service.channels.connections import Connections
from service.channels.file import BadConnectionsError, load
from service.cli.errors import BadInputError, printable


def read_connections(path: Path | None) -> Connections:
    """Return the connections in a file, or stop the command with the lines at fault."""
    try:
        return load(path)
    except BadConnectionsError as error:
        raise BadInputError("\n".join(map(printable, str(error).split("\n")))) from None
