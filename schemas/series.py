"""Attendance and risk by date."""

import datetime

from schemas.base import Count, NonNegative, Request


class AttendanceDay(Request):
    """How many came in on one day."""

    date: datetime.date
    """The day, in the office's own time zone."""
    present: Count
    """How many came in."""


class RiskPoint(Request):
    """The risk of one day or week."""

    date: datetime.date
    """The day, or a day of the week that the figure is for."""
    risk: NonNegative
    """The measured risk."""
