"""How the readers word their errors."""

from collections.abc import Collection, Iterable
from itertools import islice

from schemas.files import MAX_QUERY_LENGTH
from schemas.problems import Choice, FieldFault
from service.errors import InvalidRequestError
from service.readers.cells import ILLEGIBLE, UNDECODED

MAX_QUOTED_LENGTH = 80
# Enough for every state and territory of the United States.
MAX_LISTED = 60
# Enough for every county.
MAX_CHOICES = 5000


def bad_file(detail: str) -> InvalidRequestError:
    return InvalidRequestError.at("", detail)


def bad_option(name: str, detail: str, choices: Iterable[Choice | str] = ()) -> InvalidRequestError:
    return InvalidRequestError.of([option_fault(name, detail, choices)])


def option_fault(name: str, detail: str, choices: Iterable[Choice | str] = ()) -> FieldFault:
    """A choice that is plain text is its own label. Those too long for a query are left out."""
    offered = (
        Choice(value=each, label=each) if isinstance(each, str) else each for each in choices
    )
    usable = (each for each in offered if 0 < len(each.value) <= MAX_QUERY_LENGTH)
    return FieldFault(
        pointer=f"/{name}", detail=detail, source="query", choices=list(islice(usable, MAX_CHOICES))
    )


def quoted(text: str) -> str:
    """A piece of the file, short and with nothing invisible in it."""
    text = UNDECODED.sub(ILLEGIBLE, text)
    return repr(text if len(text) <= MAX_QUOTED_LENGTH else text[:MAX_QUOTED_LENGTH] + "…")


def listed(items: Collection[object], limit: int = MAX_LISTED) -> str:
    shown = (quoted(item) if isinstance(item, str) else str(item) for item in islice(items, limit))
    return ", ".join(shown) + (f" and {len(items) - limit} more" if len(items) > limit else "")
