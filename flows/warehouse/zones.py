"""DuckDB carries its own rules for time zones. They must agree with those of the `tzdata` package."""

import logging
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb

_DAYS = range(-366, 2 * 366)

log = logging.getLogger("dax.database")


def warn_if_zone_rules_differ(connection: duckdb.DuckDBPyConnection, timezone: str) -> None:
    """Compare the two clocks on each day from a year ago to two years ahead."""
    first = datetime.now(UTC).replace(hour=12, minute=0, second=0, microsecond=0) + timedelta(_DAYS.start)
    zone = ZoneInfo(timezone)
    try:
        in_sql = connection.execute(
            f"SELECT timezone({_quoted(timezone)}, to_timestamp({first.timestamp()} + range * 86400)) "
            f"FROM range({len(_DAYS)}) ORDER BY range"
        ).fetchall()
    except duckdb.NotImplementedException:
        log.warning(f"DuckDB does not know the time zone {timezone}. Upgrade the package duckdb.")
        return
    for day, (theirs,) in enumerate(in_sql):
        ours = (first + timedelta(day)).astimezone(zone).replace(tzinfo=None)
        if ours != theirs:
            log.warning(
                f"DuckDB and DAX disagree about the clock in {timezone}: {ours:%Y-%m-%d %H:%M} on the page "
                f"is {theirs:%H:%M} in SQL. Upgrade the packages duckdb and tzdata, and unset PYTHONTZPATH."
            )
            return


def _quoted(text: str) -> str:
    """A literal, because binding a parameter makes DuckDB import pandas."""
    return "'" + text.replace("'", "''") + "'"
