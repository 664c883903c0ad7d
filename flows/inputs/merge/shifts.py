"""A shifts file replaces the stored `shift_rows` on its dates. `shifts` joins the rows that touch."""

from duckdb import DuckDBPyConnection

from flows.inputs.cells.dates import to_date
from flows.inputs.merge.sql import as_tables, delete_others, upsert
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid
from schemas.tables import TABLES

_KEY = TABLES["shifts"].key
_DAY = "CAST(timezone($zone, shift_start) AS DATE) - DATE '1970-01-01'"
_WORKING = "(FROM good WHERE shift_start IS NOT NULL)"

# The stored rows from the files' first date on, or of the last stored date if the files have no rows.
_STORED = f"""
    CREATE OR REPLACE TEMP TABLE stored AS
    SELECT *, false AS is_held, EXISTS (FROM good g WHERE g.day = s.day AND (NOT $by_driver
        OR g.driver_id = s.driver_id)) AS is_replaced
    FROM (SELECT *, {_DAY} AS day FROM shift_rows WHERE epoch(shift_start) / 86400 > coalesce(
        (SELECT min(day) FROM good), (SELECT epoch(max(shift_start)) / 86400 FROM shift_rows)) - 2) s"""

# A rejected row may stand for a stored one, unless a good row has taken its place.
_HOLD = f"""
    UPDATE stored s SET is_held = true WHERE is_replaced
    AND EXISTS (FROM rejected r
        WHERE coalesce(r.driver_id = s.driver_id, true) AND coalesce(r.day = s.day, true))
    AND NOT EXISTS (
        FROM {_WORKING} g LEFT JOIN rejected r USING (driver_id, day)
        WHERE (g.driver_id, g.day) = (s.driver_id, s.day)
            AND (r.driver_id IS NULL OR (s.shift_start < g.shift_end AND g.shift_start < s.shift_end)))"""

# Rows of one driver that touch or overlap are one shift, as in the model's `merge_shifts`. A row with another
# truck, other skills or other rates starts a shift when the one before ends, and is dropped if it lies within
# that one. Overtime reaches as far as that of any of the rows, but not into the driver's next shift.
_JOIN = """
    CREATE OR REPLACE TEMP TABLE joined AS
    WITH placed AS (
        SELECT *, row_number() OVER in_order AS position,
            max(shift_end) OVER (in_order ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS reach
        FROM (SELECT *, {
            truck: coalesce(truck_id, ''), skills: coalesce(string_split(skills, ', '), []), hired: hired,
            rates: [coalesce(cost_per_hour, -1), coalesce(cost_per_trip, -1), coalesce(overtime_per_hour, -1)]
        } AS terms FROM shift_rows)
        WINDOW in_order AS (PARTITION BY driver_id ORDER BY shift_start, shift_end, weight, terms)
    ), compared AS (
        SELECT *, coalesce(shift_end > reach, true) AS extends,
            coalesce(shift_start <= reach, false) AND terms IS NOT DISTINCT FROM
                last_value(if(extends, terms, NULL) IGNORE NULLS) OVER (PARTITION BY driver_id
                    ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS joins
        FROM placed
    ), whole AS (
        SELECT driver_id, number, truck_id, skills, hired, cost_per_hour, cost_per_trip, overtime_per_hour,
            min(greatest(shift_start, reach)) AS shift_start, max(shift_end) AS shift_end,
            min_by(weight, position) AS weight, max(break_min) AS break_min,
            max(epoch(shift_end) + 60 * coalesce(overtime_min, 0)) AS latest_return,
            min(weight) < max(weight) AS has_other_weights
        FROM (SELECT *, count_if(NOT joins) OVER (PARTITION BY driver_id ORDER BY position) AS number
              FROM compared WHERE joins OR extends)
        GROUP BY ALL
    )
    SELECT *, nullif(CAST((least(latest_return, epoch(lead(shift_start) OVER in_turn)) - epoch(shift_end))
        / 60 AS INTEGER), 0) AS overtime_min
    FROM whole WINDOW in_turn AS (PARTITION BY driver_id ORDER BY number)"""


def merge_shifts(connection: DuckDBPyConnection, valid: Valid) -> bool:
    rows = valid.tables["shifts"]
    by_driver = valid.config.settings.shift_updates == "by_driver"
    with as_tables(connection, good=rows.good, rejected=rows.rejected):
        [(stored,)] = connection.execute(
            _STORED, {"zone": valid.stored_timezone, "by_driver": by_driver}
        ).fetchall()
        removed = _remove_replaced(connection, valid, by_driver) if stored else 0
        changed = upsert(connection, "shift_rows", _KEY, _WORKING) + removed
    if rows.good.empty and rows.rejected.empty and not stored:
        valid.findings.warnings.append("The table shifts has no rows, so nobody can drive.")
    return bool(changed)


def _remove_replaced(connection: DuckDBPyConnection, valid: Valid, by_driver: bool) -> int:
    findings = valid.findings
    if len(valid.tables["shifts"].rejected):
        connection.execute(_HOLD)
        if held := _names(connection, "stored WHERE is_held"):
            findings.warnings.append(f"A shift row is rejected, so the stored shift of {held} stays.")
    gone = "(FROM stored WHERE is_replaced AND NOT is_held)"
    if lost := _names(connection, f"{gone} ANTI JOIN {_WORKING} USING (driver_id, day)", most=100):
        findings.notes.append(f"No longer on shift: {lost}.")
    _note_rows_that_look_deleted(connection, valid, by_driver)
    is_gone = f"(driver_id, shift_start, shift_end) IN (SELECT ({', '.join(_KEY)}) FROM {gone})"
    return delete_others(connection, "shift_rows", _KEY, "good", is_gone)


def _note_rows_that_look_deleted(connection: DuckDBPyConnection, valid: Valid, by_driver: bool) -> None:
    """Deleting a row removes nothing if the file no longer covers its date, so name such stored shifts.

    They follow a shift that the file repeats, or the file is empty. It is only a note, since a file may
    also repeat one day of a stored week, which `--strict` must allow.
    """
    rows = valid.tables["shifts"]
    since = f"SELECT min(day) FROM stored SEMI JOIN good USING ({', '.join(_KEY)})"
    if rows.good.empty and rows.rejected.empty:
        since = "SELECT max(day) FROM stored"
    unlisted = f"stored ANTI JOIN rejected USING ({'driver_id, ' * by_driver}day)"
    if staying := _names(connection, f"{unlisted} WHERE NOT is_replaced AND day >= ({since})"):
        scope, remedy = ("the driver on ", "If one is off") if by_driver else ("", "If nobody works")
        valid.findings.notes.append(
            f"Still on shift, because the shifts table has no row for {scope}the date: {staying}. "
            f"{remedy} on a date, add a row with a driver, that `date`, and OFF as its start."
        )


def join_shift_rows(connection: DuckDBPyConnection, valid: Valid) -> None:
    connection.execute(_JOIN)
    upsert(connection, "shifts", _KEY, "FROM joined")
    delete_others(connection, "shifts", _KEY, "joined")
    first_day = float(valid.tables["shifts"].good["day"].min())
    clashes = f"(SELECT *, {_DAY} AS day FROM joined WHERE has_other_weights) WHERE day >= $first - 1"
    if shifts := _names(connection, clashes, zone=valid.config.settings.timezone, first=first_day):
        valid.findings.warnings.append(
            "Rows that touch but differ in weight are one shift, with the earliest row's weight: "
            f"{shifts}. Give them one weight, or leave a gap."
        )


def _names(connection: DuckDBPyConnection, shifts: str, most: int = 8, **values: object) -> str:
    rows = connection.execute(f"SELECT DISTINCT day, driver_id FROM {shifts} ORDER BY ALL", values).fetchall()
    return listed((f"{driver} on {to_date(day)}" for day, driver in rows), most)
