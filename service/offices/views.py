"""An office's public notices as a page, a banner, a badge and a calendar."""

import re
from datetime import date, datetime, timedelta

from schemas.offices import Colour
from schemas.periods import PublicNotice
from service.notices.rendering import render
from service.numerals import in_full
from service.offices import wording
from service.offices.public import Board

# The three differ in lightness as well as in hue. Each comes with the ink that reads on it.
PAINT: dict[Colour, tuple[str, str]] = {
    "green": ("#2a9d8f", "#000"),
    "amber": ("#f0b43c", "#000"),
    "red": ("#b5334a", "#fff"),
    "grey": ("#57606a", "#fff"),
}
# In pixels. The badge's text is fitted to its box, so no font has to be measured.
LETTER_WIDTH, PADDING = 7, 9
CALENDAR_REFRESH = timedelta(hours=1)

# Characters that XML cannot hold even when escaped. Control characters were refused on entry.
_NOT_XML = re.compile("[\ufffe\uffff]")


def days(start: date, end: date) -> str:
    last = f"{end.day} {end:%b %Y}"
    return f"{end:%a} {last}" if start == end else f"{start.day} {start:%b} to {last}"


_HELPERS = {
    "paint": PAINT,
    "days": days,
    "ask": wording.ask,
    "measured": wording.measured,
    "in_full": in_full,
}


def render_page(board: Board, notice: PublicNotice, now: datetime, *, newest: bool) -> str:
    today = board.calendar.today(now)
    return render(
        "service.offices",
        "office.html",
        **_HELPERS,
        board=board,
        notice=notice,
        current=next((each for each in board.entries if each.start == notice.start), None),
        coming=[each for each in reversed(board.entries) if each.start > today],
        earlier=[e for e in board.entries if e.start <= today and e.start != notice.start],
        newest=newest,
        local=lambda moment: days(*[board.calendar.today(moment)] * 2),
    )


def render_banner(office_id: str, notice: PublicNotice) -> str:
    return render("service.offices", "banner.html", **_HELPERS, id=office_id, notice=notice)


def render_badge(notice: PublicNotice) -> str:
    """An image can outlive its period in a cache or a mail, so it names its days."""
    left, right = "Infection risk", notice.label
    if notice.start and notice.end and notice.posterior_mean is not None:
        left += f", {days(notice.start, notice.end)}"
        figure = wording.figure(notice.posterior_mean, exact=bool(notice.exact))
        right += f": {figure} {notice.risk_unit}{' (corrected)' * bool(notice.corrected)}"
    text = render(
        "service.offices",
        "badge.svg",
        **_HELPERS,
        notice=notice,
        parts=[(part, LETTER_WIDTH * len(part)) for part in (left, right)],
        padding=PADDING,
    )
    return _NOT_XML.sub("\ufffd", text)


def render_calendar(board: Board) -> bytes:
    """One all-day event for each notice. A correction is a new version of the same event."""
    from icalendar import Calendar, Event  # slow to load, and seldom needed

    feed = Calendar()
    feed.add("prodid", "-//worksignal//offices//EN")
    feed.add("version", "2.0")
    feed.calendar_name = f"{board.name}: infection risk"
    feed.add("refresh-interval", CALENDAR_REFRESH, parameters={"VALUE": "DURATION"})
    for entry in board.entries:
        if posted := entry.posted:
            notice, event = posted.notice, Event()
            figure = wording.figure(notice.posterior_mean or 0, exact=bool(notice.exact))
            mark = " (corrected)" if notice.corrected else ""
            event.add("uid", f"{entry.start}-{board.id}@worksignal")
            event.add("dtstamp", posted.announced_at)
            event.add("sequence", len(posted.changes))
            event.add("dtstart", entry.start)
            event.add("dtend", entry.end + timedelta(1))
            event.add("summary", f"{notice.label}{mark}: {figure} {notice.risk_unit}")
            event.add("description", notice.message)
            event.add("transp", "TRANSPARENT")
            feed.add_component(event)
    text: bytes = feed.to_ical()
    return text
