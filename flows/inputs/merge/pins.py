"""The pins file is the whole list of pins. One that cannot hold is named, never dropped in silence."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables
from flows.inputs.merge.tables import merge_rows
from flows.inputs.validate.findings import listed
from flows.inputs.validate.references import Known
from flows.inputs.validate.valid import Valid


def remember_pins(connection: DuckDBPyConnection) -> None:
    """Call this before any pin changes, so that `settle_pins` can tell which have."""
    connection.execute("CREATE OR REPLACE TEMP TABLE pins_before AS FROM pins")


def merge_pins(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """Say whether a pin was lifted, so that its load may be cut again. `settle_pins` finishes the merge."""
    findings, rows = valid.findings, valid.tables.get("pins")
    [(stored,)] = connection.execute("SELECT count(*) FROM pins").fetchall()
    if not stored and (rows is None or rows.good.empty):
        return False
    if rows is None:
        lifted = connection.execute("DELETE FROM pins RETURNING order_id, load_no").fetchall()
    else:
        with as_tables(connection, good=rows.good, rejected=rows.rejected):
            lifted = merge_rows(connection, "pins", "good").removed
            held = connection.execute(
                """SELECT order_id, load_no FROM pins SEMI JOIN pins_before USING (order_id, load_no)
                ANTI JOIN (FROM good WHERE NOT is_fallback) USING (order_id, load_no)"""
            ).fetchall()
        if held:
            findings.warnings.append(f"A pin is rejected, so the stored pin of {_names(held)} stays.")
    if lifted:
        findings.notes.append(f"No longer pinned: {_names(lifted)}.")
    return bool(lifted)


def settle_pins(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """Once the loads are known, drop the pins of others, and say whether any pin has changed.

    A load whose pin has changed loses its explanation, and so is explained again.
    """
    if not connection.execute("FROM pins UNION ALL FROM pins_before LIMIT 1").fetchall():
        return False
    connection.execute(  # No file has such a pin, so there is nothing to correct.
        """DELETE FROM pins p WHERE (order_id, load_no) NOT IN (SELECT (order_id, load_no) FROM ordered_loads)
            AND (order_id, load_no) IN (SELECT (first_id, CAST(row_key ->> 2 AS INTEGER))
                FROM rows_under_entries WHERE table_name = 'pins' AND json_array_length(file_rows) = 0)"""
    )
    for order_id, load_no, numbers in connection.execute(
        """SELECT order_id, p.load_no, list(l.load_no ORDER BY l.load_no)
        FROM (FROM pins ANTI JOIN ordered_loads USING (order_id, load_no)) p
        JOIN ordered_loads l USING (order_id) SEMI JOIN (FROM orders WHERE divisible = 'yes') USING (order_id)
        GROUP BY order_id, p.load_no ORDER BY ALL"""
    ).fetchall():
        connection.execute("DELETE FROM pins WHERE order_id = ? AND load_no = ?", [order_id, load_no])
        valid.findings.warnings.append(
            f"The pin of {order_id}/{load_no} has no effect, because the order is cut into "
            f"{listed(f'{order_id}/{number}' for number in numbers)}. "
            "Pin one of those, or give the order its loads."
        )
    void = connection.execute(
        """DELETE FROM pins p WHERE NOT EXISTS (
            FROM ordered_loads l WHERE l.order_id = p.order_id AND l.load_no = p.load_no)
        RETURNING order_id, load_no"""
    ).fetchall()
    if void:
        valid.findings.warnings.append(
            f"The pin of {_names(void)} has no effect, because that load is cancelled or its order "
            "is rejected. Remove the pin, or correct the order."
        )
    _warn_of_unknown(connection, valid, "driver", "shifts")
    _warn_of_unknown(connection, valid, "line", "lines")
    changed = "(FROM pins EXCEPT FROM pins_before) UNION ALL (FROM pins_before EXCEPT FROM pins)"
    connection.execute(f"DELETE FROM explanations WHERE order_id IN (SELECT order_id FROM ({changed}))")
    return bool(connection.execute(f"{changed} LIMIT 1").fetchall())


def _warn_of_unknown(connection: DuckDBPyConnection, valid: Valid, noun: str, table: str) -> None:
    """A sick driver's pin must not stop the run, and must not let the load go with somebody else."""

    def all_ids() -> list[str]:
        return [name for (name,) in connection.execute(f"SELECT DISTINCT {noun}_id FROM {table}").fetchall()]

    known = Known(noun, table, (), all_ids, valid.rejected_ids(table))
    unknown = connection.execute(
        f"""SELECT {noun}_id, list((order_id, load_no)) FROM pins ANTI JOIN {table} USING ({noun}_id)
        WHERE {noun}_id IS NOT NULL GROUP BY 1 ORDER BY 1"""
    ).fetchall()
    for identifier, pins in unknown:
        valid.findings.warnings.append(
            f"The pin of {_names(pins)} cannot hold, so that load is left out. {known.explain(identifier)}"
        )


def _names(pins: Iterable[tuple[str, int]]) -> str:
    return ", ".join(f"{order}/{number}" for order, number in sorted(pins))
