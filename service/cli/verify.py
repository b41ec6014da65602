"""`worksignal verify`: fetches an office's record as any worker can, and checks it."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import click
import httpx

from service.cli.errors import BadInputError, CommandError, printable
from service.cli.remote import LOOPBACK, TIMEOUT
from service.public.checking import BrokenRecordError, Checked, Json, check_record

LIMITS = (
    "This cannot prove that a measurement was honest, or that the planner knew nothing before a "
    "seal."
)


class UnreadError(CommandError):
    """The record could not be fetched, which says nothing about whether it holds."""

    exit_code = 3


def print_verdict(url: str, kept: Sequence[str]) -> None:
    """Check the record behind any of an office's public addresses, and say what was found."""
    address, hashes = _record_address(url), [each.strip().lower() for each in kept]
    if not all(re.fullmatch("[0-9a-f]{64}", each) for each in hashes):
        raise BadInputError("--hash: A hash has 64 characters, 0 to 9 and a to f. Copy it again.")
    elsewhere = address.host not in LOOPBACK  # a proxy cannot reach this machine's loopback
    with httpx.Client(timeout=TIMEOUT, trust_env=elsewhere, follow_redirects=True) as client:
        try:
            checked = check_record(entries_at(client, address), hashes, datetime.now(UTC))
        except BrokenRecordError as error:
            raise CommandError(f"The record does not hold. {error}") from None
    click.echo("\n".join(_findings(checked, hashes)))


def entries_at(client: httpx.Client, address: httpx.URL | str) -> Iterator[Json]:
    """Yield the entries of the record at this address, through all of its pages."""
    query: dict[str, str] = {}
    while True:
        try:
            reply = client.get(address, params=query)
        except httpx.HTTPError as error:
            cause = printable(str(error)) or "no answer"
            raise UnreadError(f"Cannot reach the server: {cause}. Check URL.") from None
        if reply.status_code == httpx.codes.NOT_FOUND:
            raise UnreadError("No public office has this address. Check URL.")
        try:
            page = reply.raise_for_status().json()
            entries, cursor = list(page["entries"]), page.get("next_cursor")
        except (httpx.HTTPStatusError, LookupError, TypeError, ValueError):
            raise UnreadError(
                f"The server answered {reply.status_code}, with no record. Check URL, or try later."
            ) from None
        yield from entries
        if not (entries and cursor):
            return
        query = {"cursor": str(cursor)}


def _record_address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url.strip())
    except (httpx.InvalidURL, UnicodeError):
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise BadInputError(
            "URL: Give the address of the workers' page, such as "
            "https://worksignal.example.com/public/offices/ID."
        )
    page = re.sub(r"/(record|notice|notice\.svg|banner|calendar\.ics)?/?$", "", address.path)
    return address.copy_with(path=f"{page}/record", query=None, fragment=None)


def _findings(checked: Checked, kept: Sequence[str]) -> list[str]:
    if not checked.entries:
        return ["The record is empty, so there is nothing to check yet."]
    counts = {
        "Entries": checked.entries,
        "Rules": len(checked.seals),
        "Notices whose draw and safeguards were checked": checked.opened,
        "Notices whose period has not ended": len(checked.notices) - checked.opened,
        "Notices that set their rule aside for a count of another size": checked.off_plan,
        "Corrections and rewritten risks": checked.rewritten,
        "Kept hashes that it still holds": len(set(kept)),
    }
    return [
        "The record holds.",
        *(f"  {name}: {count:,}" for name, count in counts.items() if count),
        f"Latest hash: {checked.head}",
        "Keep it, and give it as --hash next time. Only a kept hash shows a record that was "
        "rewritten whole.",
        LIMITS,
    ]
