"""Keeps a server from parsing a large stored document, which would stall all its other callers.

Whatever parses one passes its text through `weighed` first. If it is too large, the request is
served again from its start, in a solver process. So weigh before a write is committed, not after.
"""

from contextvars import ContextVar
from typing import AnyStr

# A smaller document is parsed in some tens of milliseconds.
BULKY_BYTES = 1_000_000

can_hand_over = ContextVar("can_hand_over", default=False)
"""True while the server itself works on a request."""


class BulkyError(Exception):
    """This request must be served by a solver process."""


def weighed(document: AnyStr) -> AnyStr:
    if len(document) > BULKY_BYTES and can_hand_over.get():
        raise BulkyError
    return document
