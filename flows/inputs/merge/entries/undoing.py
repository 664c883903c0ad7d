"""What follows when a row goes, because the entry that added it is undone."""

from collections.abc import Iterable, Mapping, Sequence

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from flows.warehouse.entries import Key, Row, key_text

_HAS_GONE = """FROM actuals WHERE order_id = $id
    UNION ALL BY NAME FROM schedule_history WHERE order_id = $id AND load_start < $now
        AND (superseded_by IS NULL OR withdrawn_as IS NOT NULL)"""


def keep_what_is_used(
    connection: DuckDBPyConnection, gone: Mapping[Key, Row], rows: Mapping[Key, Sequence[Row]], now: Minute
) -> dict[Key, list[Row]]:
    """An order with a trip behind it stays, as cancelled. So does a customer who has an order."""
    kept = {}
    reported = {key[1] for key, own in rows.items() if key[0] == "actuals" and own}
    for key, row in ((key, row) for key, row in gone.items() if key[0] == "orders"):
        values = {"id": key[1], "now": to_datetime(now)}
        if key[1] in reported or connection.execute(_HAS_GONE, values).fetchall():
            kept[key] = [row | {"status": "cancelled"}]
        connection.execute("DELETE FROM ordered_loads WHERE order_id = ?", [key[1]])
    served = {own[-1]["customer_id"] for key, own in {**rows, **kept}.items() if key[0] == "orders" and own}
    for key, row in ((key, row) for key, row in gone.items() if key[0] == "customers"):
        if key[1] in served or connection.execute("FROM orders WHERE customer_id = ?", [key[1]]).fetchall():
            kept[key] = [row]
    return kept


def take_back_reports(connection: DuckDBPyConnection, gone: Iterable[Key], run_id: int, now: Minute) -> None:
    """The trip that an undone report had replaced is on its sheet again, so that its load does not go twice.

    It is not if its start has come since, because the driver then had no such trip. A second trip that was
    planned meanwhile is withdrawn, and is in doubt if its start has passed.
    """
    for key in (key for key in gone if key[0] == "actuals"):
        _, order_id, load_no, attempt, is_not_started = key
        load = {"id": order_id, "no": load_no}
        own = "order_id = $id AND load_no = $no"
        if is_not_started:
            query = f"DELETE FROM deliveries WHERE {own} AND attempt = $attempt AND outcome = 'not_started'"
            connection.execute(query, load | {"attempt": attempt})
        replaced = connection.execute(
            f"""SELECT t.rowid FROM schedule_history t JOIN runs r ON r.run_id = t.superseded_by
            WHERE {own} AND withdrawn_as = $why AND (load_start < r.as_of OR load_start >= $now)
                AND superseded_by >= (SELECT min(applied_in) FROM entry_log WHERE $key IN row_keys)
            ORDER BY superseded_by DESC LIMIT 1""",
            load
            | {
                "why": "not_started" if is_not_started else "reported",
                "now": to_datetime(now),
                "key": key_text(key),
            },
        ).fetchall()
        for (row_id,) in replaced:
            connection.execute(
                f"""UPDATE schedule_history SET superseded_by = $run,
                    withdrawn_as = if(load_start < $now, 'no_report', NULL),
                    doubt = if(load_start < $now, 'its earlier trip counts as gone again', NULL)
                WHERE {own} AND superseded_by IS NULL""",
                load | {"run": run_id, "now": to_datetime(now)},
            )
            connection.execute(
                """UPDATE schedule_history t SET superseded_by = NULL, withdrawn_as = NULL, doubt = NULL,
                    horizon_id = coalesce((SELECT max(h.horizon_id) FROM horizons h
                        WHERE horizon_start <= t.load_start AND t.load_start < horizon_end), t.horizon_id)
                WHERE rowid = ?""",
                [row_id],
            )
