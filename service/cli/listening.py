"""Takes the port, once it is safe to."""

import errno
import socket
from ipaddress import ip_address
from typing import Any

from service.cli.errors import BadInputError, CommandError
from service.settings import Settings

Address = tuple[socket.AddressFamily, tuple[Any, ...]]


def choose_address(settings: Settings) -> Address:
    """Return the address to listen on: IPv4 if the name has both kinds."""
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        raise BadInputError(
            f"--host: {settings.host!r} is not an address. Give one such as 127.0.0.1."
        ) from None
    family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    if not (ip_address(address[0]).is_loopback or settings.is_guarded or settings.allow_no_keys):
        raise BadInputError(
            f"On {settings.host}, anyone who can reach this machine could use the service. "
            "Set WORKSIGNAL_API_KEYS, or pass --allow-no-keys if something else guards it."
        )
    return family, address


def bind(settings: Settings) -> socket.socket:
    """Return a socket that does not listen yet, so callers are refused until the service is up."""
    family, address = choose_address(settings)
    try:
        listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except OSError as error:
        option = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--host"
        raise CommandError(
            f"Cannot listen on {settings.host} port {settings.port}: {error.strerror}. "
            f"Choose another with {option}."
        ) from None
    return listener


def url_of(listener: socket.socket) -> str:
    """Return the URL at which a bound socket is reached."""
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
