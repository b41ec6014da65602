"""The office tables as they are today. A change here needs a migration."""

import sqlalchemy as sa

FORMAT = 1
"""The layout of the JSON in these tables. A change that older readers would misread raises it."""

metadata = sa.MetaData()

# Times are seconds since 1970. Dates are in the office's time zone.
offices = sa.Table(
    "offices",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    # Copies of two settings, so that a public notice is served without reading the rest.
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("public", sa.Boolean, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("key_hash", sa.Text, unique=True),
    sa.Column("request_hash", sa.Text),
    sa.Column("format", sa.Integer, nullable=False),
    sa.Column("settings", sa.Text, nullable=False),
)


def _office() -> sa.Column[str]:
    owner = sa.ForeignKey("offices.id", ondelete="CASCADE")
    return sa.Column("office_id", sa.Text, owner, primary_key=True)


# A row begins with a history's risk or with a forecast. The notice fills in the rest, and after
# that only a correction changes it.
periods = sa.Table(
    "office_periods",
    metadata,
    _office(),
    sa.Column("start", sa.Date, primary_key=True),
    sa.Column("risk", sa.Double),
    sa.Column("told", sa.Double),  # what workers believed; null once corrected
    sa.Column("has_forecast", sa.Boolean, nullable=False, default=False),
    sa.Column("fixed_at", sa.Double),
    sa.Column("valid_from", sa.Double),
    sa.Column("valid_until", sa.Double),
    sa.Column("format", sa.Integer, nullable=False, default=FORMAT),
    sa.Column("notice", sa.Text),
    sa.Column("corrections", sa.Text),
    sa.Column("rule", sa.Text),
    sa.Column("prior", sa.Text),
)

attendance = sa.Table(
    "office_attendance",
    metadata,
    _office(),
    sa.Column("day", sa.Date, primary_key=True),
    sa.Column("present", sa.Integer, nullable=False),
)
