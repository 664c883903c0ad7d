"""Valid rows into the current inputs, in SQL, and the loads that follow from those."""

from duckdb import DuckDBPyConnection

from flows.inputs.merge.absences import merge_absences
from flows.inputs.merge.actuals import merge_actuals
from flows.inputs.merge.fleet import review_fleet
from flows.inputs.merge.goal import notes_on_goal
from flows.inputs.merge.line_capacity import merge_line_capacity
from flows.inputs.merge.loads import derive_loads
from flows.inputs.merge.orders import merge_orders
from flows.inputs.merge.pins import merge_pins
from flows.inputs.merge.shares import has_quantities, odd_shares
from flows.inputs.merge.shifts import merge_shifts
from flows.inputs.merge.tables import merge_lines, merge_table, merge_trucks
from flows.inputs.validate.valid import Valid

__all__ = ["derive_loads", "has_quantities", "merge"]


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
        merge_absences(connection, valid),
        merge_actuals(connection, run_id, valid),
        "legs" in valid.tables and merge_table(connection, valid, "legs").any,
    ]
    review_fleet(connection, valid)
    valid.findings.notes += notes_on_goal(connection, valid)
    valid.findings.raise_stops(strict=valid.strict)
    changes.append(derive_loads(connection, valid.config.settings, valid.now, valid.config.decimal))
    if any(changes) and has_quantities(connection):
        valid.findings.warnings += odd_shares(connection, valid.config.settings, valid.now)
    return any(changes)
