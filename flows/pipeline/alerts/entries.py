"""The alert for an entry that a file has overtaken."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime
from flows.pipeline.alerts.alert import STANDS_DAYS, Alert
from flows.warehouse.entries import changes_of

OVERTAKEN = """FROM entry_log e JOIN (SELECT run_id AS overtaken_in, as_of FROM runs) USING (overtaken_in)
    WHERE conflict IS NOT NULL AND as_of > ? AND NOT EXISTS (
        FROM entry_log later WHERE later.undoes = e.entry_id
        OR (later.applied_in > e.overtaken_in AND list_has_any(later.row_keys, e.row_keys)))"""
"""Those since a time that nobody has answered, by undoing them or by another entry for their row."""


def overtaken_entries(connection: DuckDBPyConnection, now: Minute) -> Iterator[Alert]:
    query = f"SELECT entry_id, entered_by, summary, conflict, changes {OVERTAKEN} ORDER BY entry_id"
    since = to_datetime(now - STANDS_DAYS * DAY_MIN)
    for number, by, summary, conflict, changes in connection.execute(query, [since]).fetchall():
        table, first_id, *_ = changes_of(changes)[0].key
        yield Alert(
            "entry_overtaken",
            f"Entry {number} by {by} ({summary}) no longer counts. {conflict} "
            "If the entry was right, make it again. If not, undo it.",
            order_id=first_id if table in ("orders", "pins", "actuals") else None,
        )
