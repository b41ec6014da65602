"""The role that a person's groups give them, and the cookies that a browser keeps for them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal, get_args

from starlette.responses import Response

from schemas.keys import Role
from service.access.store import SignIn
from service.caller import Caller
from service.settings import GroupRole, Settings

SIGN_IN_PATH = "/auth/sign-in"


def caller_of(sign_in: SignIn, roles: Iterable[GroupRole]) -> Caller | None:
    """Return a person with the highest role of their groups, in the offices that come with it.

    None if no group of theirs has a role.
    """
    theirs = [each for each in roles if each.group in sign_in.groups]
    if not theirs:
        return None
    role = min((each.role for each in theirs), key=get_args(Role).index)
    lists = [each.offices for each in theirs if each.role == role]
    offices = None if None in lists else frozenset(id_ for ids in lists for id_ in ids or ())
    expires_at = datetime.fromtimestamp(sign_in.expires_at, UTC)
    return Caller(sign_in.name, role, offices, "person", f"person:{sign_in.person}", expires_at)


class Cookie:
    """A cookie that no script can read, and that only this service is sent."""

    def __init__(self, settings: Settings, name: str, same_site: Literal["lax", "strict"]) -> None:
        self._secure = settings.public_origin.startswith("https:")
        self._path, self._same_site = settings.root_path or "/", same_site
        # With this prefix a browser lets no other host set it. It must then be for the whole host,
        # so the name tells it from that of another worksignal there.
        if self._secure:
            self._path, name = "/", f"__Host-{name}{settings.root_path.replace('/', '.')}"
        self.name = name

    def set(self, response: Response, value: str, seconds: int | None = None) -> None:
        """Have the browser keep it for so long, or else until it closes."""
        response.set_cookie(
            self.name,
            value,
            max_age=seconds,
            path=self._path,
            secure=self._secure,
            httponly=True,
            samesite=self._same_site,
        )

    def clear(self, response: Response) -> None:
        """Have the browser forget it."""
        self.set(response, "", 0)


def sign_in_cookie(settings: Settings) -> Cookie:
    """Return the cookie that keeps a person signed in. No other site's request carries it."""
    return Cookie(settings, "worksignal", "strict")
