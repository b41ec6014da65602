"""How the readers word their errors."""

from collections.abc import Collection
from itertools import islice

from service.errors import InvalidRequestError

MAX_QUOTED_LENGTH = 80
# Enough for every state and territory of the United States.
MAX_LISTED = 60


def bad_file(detail: str) -> InvalidRequestError:
    return InvalidRequestError.at("", detail)


def bad_option(name: str, detail: str) -> InvalidRequestError:
    return InvalidRequestError.at(f"/{name}", detail, "query")


def quoted(text: str) -> str:
    """A piece of the file, short and with nothing invisible in it."""
    return repr(text if len(text) <= MAX_QUOTED_LENGTH else text[:MAX_QUOTED_LENGTH] + "…")


def listed(items: Collection[object], limit: int = MAX_LISTED) -> str:
    shown = (quoted(item) if isinstance(item, str) else str(item) for item in islice(items, limit))
    return ", ".join(shown) + (f" and {len(items) - limit} more" if len(items) > limit else "")
