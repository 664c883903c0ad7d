"""Valid rows into the current inputs, in SQL, and the loads that follow from those."""

from duckdb import DuckDBPyConnection

from flows.merge.actuals import merge_actuals
from flows.merge.fleet import review_fleet
from flows.merge.line_capacity import merge_line_capacity
from flows.merge.loads import derive_loads
from flows.merge.orders import merge_orders
from flows.merge.pins import merge_pins
from flows.merge.shifts import merge_shifts
from flows.merge.tables import merge_lines, merge_table, merge_trucks
from flows.validate.valid import Valid

__all__ = ["derive_loads", "merge"]


def merge(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    """Apply the valid rows, and say whether any current input changed.

    What only the merged tables show is added to `valid.findings`. If that stops the run, it raises
    `InvalidInput`, and the caller's transaction must be rolled back.
    """
    changes = [
        merge_table(connection, valid, "customers").any,
        merge_orders(connection, run_id, valid),
        merge_shifts(connection, valid),
        merge_lines(connection, valid),
        merge_line_capacity(connection, valid),
        merge_pins(connection, valid),
        merge_trucks(connection, valid),
        merge_actuals(connection, run_id, valid),
    ]
    review_fleet(connection, valid)
    valid.findings.raise_stops(strict=valid.strict)
    return derive_loads(connection, valid.config.settings) or any(changes)
