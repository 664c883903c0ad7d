"""Entries lie over the rows of the files. A merge lifts them off, applies the files, and applies them again.

So no rule for a file knows of entries, and undoing one brings back what the files say by then.
"""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.inputs.merge.entries.overlay import Overlay
from flows.inputs.validate.valid import Valid
from flows.warehouse.entries import last_planned_entry

__all__ = ["apply_entries", "apply_new_entries", "lift_entries"]

_REFERRED_TO = ("customers", "orders")
_NEW = """SELECT unnest(row_keys) FROM entry_log WHERE applied_in IS NULL
    OR entry_id IN (SELECT undoes FROM entry_log WHERE applied_in IS NULL)"""


def lift_entries(connection: DuckDBPyConnection, valid: Valid) -> Overlay:
    """Reports pile up for years, so they are lifted only where a file has news of their order."""
    rows = valid.tables.get("actuals")
    frames = (rows.good, rows.more["removed"]) if rows and "removed" in rows.more else ()
    reported = [order_id for frame in frames for order_id in frame["order_id"].tolist()]
    under = """SELECT row_key FROM rows_under_entries
        WHERE table_name <> 'actuals' OR first_id IN (SELECT unnest(?))"""
    return Overlay(connection, f"{_NEW} UNION ALL {under}", [reported])


def apply_entries(overlay: Overlay, run_id: int, timezone: str, now: Minute) -> bool:
    """Record which entries are overtaken. Says whether there is news since the last whole plan."""
    connection = overlay.connection
    overtaken = overlay.apply(run_id, timezone, now)
    for entry_id, conflict in overtaken.items():
        query = "UPDATE entry_log SET overtaken_in = ?, conflict = ? WHERE entry_id = ?"
        connection.execute(query, [run_id, conflict, entry_id])
    news = connection.execute(
        """FROM entry_log WHERE entry_id > ? AND (kind IN ('entry', 'replan')
            OR undoes IN (SELECT entry_id FROM entry_log WHERE kind = 'entry')) LIMIT 1""",
        [last_planned_entry(connection)],
    ).fetchall()
    connection.execute(
        f"""UPDATE entry_log SET applied_in = {run_id:d} WHERE applied_in IS NULL;
        UPDATE runs SET last_entry_id = (SELECT max(entry_id) FROM entry_log) WHERE run_id = {run_id:d}"""
    )
    return bool(news or overtaken)


def apply_new_entries(
    connection: DuckDBPyConnection,
    run_id: int,
    timezone: str,
    now: Minute,
    tables: Sequence[str] = _REFERRED_TO,
) -> None:
    """Apply the new entries of some tables ahead of the merge, so that other rows can refer to them."""
    new = f"FROM ({_NEW}) AS new(row_key) WHERE list_contains(?, row_key ->> 0)"
    Overlay(connection, new, [list(tables)]).apply(run_id, timezone, now)
