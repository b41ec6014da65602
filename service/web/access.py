"""Who may use the service: those with a key or, where it has no keys, anyone but a foreign page."""

import re
from collections.abc import Mapping
from functools import lru_cache
from hashlib import sha256
from hmac import compare_digest
from ipaddress import ip_address

from starlette.types import ASGIApp, Receive, Scope, Send

from service.errors import ForbiddenError, ServiceError, UnauthorizedError
from service.settings import Settings
from service.web.prefix import own_path
from service.web.problems import error_response

# For monitors and for the workforce, from anywhere.
PUBLIC = re.compile(r"/healthz|/readyz|/public/.*", re.DOTALL)
# A browser cannot send a key when it loads these. They hold no data.
PAGES = re.compile(r"/?|/docs|/openapi\.json|/favicon\.ico|/static(-offline-docs)?/.*", re.DOTALL)

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]*)?")


class AccessGuard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._allowed_hosts = app, settings.allowed_hosts
        # Digests all have one length, so a comparison does not even reveal that of a key.
        self._keys = [sha256(k.get_secret_value().encode()).digest() for k in settings.api_keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (error_response(refusal) if refusal else self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> ServiceError | None:
        path = own_path(scope)
        if PUBLIC.fullmatch(path):
            return None
        headers = dict(scope["headers"])
        if not self._keys:
            return self._check_host(headers) or self._check_origin(headers)
        return None if PAGES.fullmatch(path) else self._check_key(headers)

    def _check_key(self, headers: Mapping[bytes, bytes]) -> ServiceError | None:
        scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
        if scheme.lower() != b"bearer":
            return UnauthorizedError("Send an API key, as the header Authorization: Bearer KEY.")
        given = sha256(key.strip()).digest()
        if not sum(compare_digest(given, known) for known in self._keys):
            return UnauthorizedError("The API key is wrong. Use one from WORKSIGNAL_API_KEYS.")
        return None

    def _check_host(self, headers: Mapping[bytes, bytes]) -> ServiceError | None:
        """Anyone can point a name of theirs at this machine, and so share its origin."""
        name = _host_name(headers.get(b"host", b"localhost"))
        if name == "localhost" or name in self._allowed_hosts or _is_address(name):
            return None
        return ForbiddenError(
            "The Host header is not one of this service's names. Use localhost or an IP address, "
            "add the name to WORKSIGNAL_ALLOWED_HOSTS, or set WORKSIGNAL_API_KEYS."
        )

    def _check_origin(self, headers: Mapping[bytes, bytes]) -> ServiceError | None:
        if b"origin" in headers:
            authority = headers[b"origin"].partition(b"://")[2].lower()
            # A proxy may rewrite Host, but then the browser vouches for the page.
            foreign = authority != headers.get(b"host", b"localhost").lower() and not (
                headers.get(b"sec-fetch-site") == b"same-origin"
                and _host_name(authority) in self._allowed_hosts
            )
        else:  # an image, a script or a frame on another site; following a link is harmless
            elsewhere = headers.get(b"sec-fetch-site") in (b"cross-site", b"same-site")
            foreign = elsewhere and headers.get(b"sec-fetch-dest") != b"document"
        if foreign:
            return ForbiddenError(
                "A page on another origin may not use a service that has no keys. "
                "Call it from a program, or from its own page."
            )
        return None


def _host_name(authority: bytes) -> str:
    match = _AUTHORITY.fullmatch(authority.decode("latin-1").lower())
    return match[1] or match[2] if match else ""


@lru_cache(maxsize=16)
def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True
