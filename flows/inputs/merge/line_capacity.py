"""The line_capacity file is the whole list of outages. What cannot be read of one is taken at its worst."""

from datetime import datetime

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import show, to_minute
from flows.inputs.merge.sql import as_tables
from flows.inputs.merge.tables import merge_rows
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid

# The rejected rows that may lower a capacity. The roster stands in for a start or end that is unreadable.
_CLOSURES = """
    CREATE OR REPLACE TEMP TABLE closures AS SELECT
        r.line_id,
        coalesce("start", (SELECT min(shift_start) FROM shift_rows)) AS "start",
        coalesce("end", (SELECT max(shift_end) FROM shift_rows)) AS "end",
        coalesce(r.capacity, 0) AS capacity,
        place,
        l.line_id IS NOT NULL AS is_known
    FROM rejected r LEFT JOIN lines l USING (line_id)
    WHERE coalesce(r.capacity, 0) < coalesce(l.capacity, (SELECT max(capacity) FROM lines))"""

_WITH_CLOSURES = """(
    FROM (FROM good UNION ALL BY NAME
          SELECT line_id, "start", "end", least(c.capacity, stored.capacity) AS capacity, false AS is_fallback
          FROM closures c LEFT JOIN line_capacity stored USING (line_id, "start", "end")
          WHERE is_known AND "start" < "end")
    QUALIFY row_number() OVER (PARTITION BY line_id, "start", "end" ORDER BY capacity) = 1)"""


def merge_line_capacity(connection: DuckDBPyConnection, valid: Valid) -> bool:
    findings, rows = valid.findings, valid.tables.get("line_capacity")
    if rows is None:
        if connection.execute("FROM line_capacity LIMIT 1").fetchall():
            findings.notes.append(
                "There is no table line_capacity, so the stored outages stay. "
                "To lift them, supply one with only its header."
            )
        return False
    with as_tables(connection, good=rows.good, rejected=rows.rejected):
        if len(rows.rejected):
            connection.execute(_CLOSURES)
            _report_closures(connection, valid)
        good = _WITH_CLOSURES if len(rows.rejected) else "good"
        changes = merge_rows(connection, "line_capacity", good, ids=["line_id"])
    if changes.removed:
        names = (f"{line} from {_local(start, valid)}" for line, start, _ in changes.removed)
        findings.notes.append(f"No longer in line_capacity, and so lifted: {listed(names)}.")
    return changes.any


def _report_closures(connection: DuckDBPyConnection, valid: Valid) -> None:
    closures = connection.execute("FROM closures ORDER BY place").fetchall()
    for line, start, end, capacity, place, is_known in closures:
        if not is_known and line not in valid.rejected_ids("lines"):
            valid.findings.stops.append(f"{place} closes a line, but it is not clear which.")
        elif is_known and start and end and start < end:
            state = f"held to a capacity of {capacity}" if capacity else "closed"
            valid.findings.warnings.append(
                f"Until {place} is corrected, line {line} is {state} "
                f"from {_local(start, valid)} to {_local(end, valid)}, to be safe."
            )


def _local(moment: datetime, valid: Valid) -> str:
    return show(to_minute(moment), valid.config.settings.timezone)
