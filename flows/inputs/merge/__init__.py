"""Valid rows into the current inputs, in SQL, and the loads that follow from those."""

from duckdb import DuckDBPyConnection

from dax_model.problem.settings import Settings
from flows.inputs.merge.absences import merge_absences, review_absences
from flows.inputs.merge.actuals import merge_actuals
from flows.inputs.merge.cuts import has_quantities, store_new_cut
from flows.inputs.merge.durations import merge_customers
from flows.inputs.merge.entries import apply_entries, apply_new_entries, lift_entries
from flows.inputs.merge.fleet import review_fleet
from flows.inputs.merge.goal import notes_on_goal
from flows.inputs.merge.legs import merge_legs
from flows.inputs.merge.line_capacity import merge_line_capacity
from flows.inputs.merge.loads import derive_loads
from flows.inputs.merge.order_cut import News
from flows.inputs.merge.orders import merge_orders
from flows.inputs.merge.pins import merge_pins, remember_pins, settle_pins
from flows.inputs.merge.quantities import review_quantities, small_rests
from flows.inputs.merge.shifts import join_shift_rows, merge_shifts
from flows.inputs.merge.tables import merge_lines, merge_trucks
from flows.inputs.validate.valid import Valid
from flows.warehouse import stored_settings

__all__ = ["apply_new_entries", "derive_loads", "has_quantities", "merge", "small_rests", "store_new_cut"]


def merge(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    """Apply the valid rows and over them the entries, and say whether any current input changed.

    What only the merged tables show is added to `valid.findings`. If that stops the run, it raises
    `InvalidInput`, and the caller's transaction must be rolled back.
    """
    settings = valid.config.settings
    remember_pins(connection)
    entries = lift_entries(connection, valid)
    changes = [
        merge_customers(connection, valid),
        merge_orders(connection, run_id, valid),
        merge_shifts(connection, valid),
        merge_lines(connection, valid),
        merge_line_capacity(connection, valid),
        merge_pins(connection, valid),
        merge_trucks(connection, valid),
        merge_absences(connection, valid),
        merge_actuals(connection, run_id, valid),
        merge_legs(connection, valid),
        apply_entries(entries, run_id, settings.timezone, valid.now),
    ]
    join_shift_rows(connection, valid)
    review_absences(connection, valid)
    review_fleet(connection, valid)
    valid.findings.notes += notes_on_goal(connection, valid)
    if not valid.findings.stops:
        changes.append(
            derive_loads(connection, settings, valid.now, _news(connection, settings, any(changes)))
        )
        changes.append(settle_pins(connection, valid))
        review_quantities(connection, valid)
    valid.findings.raise_stops(strict=valid.strict)
    return any(changes)


def _news(connection: DuckDBPyConnection, settings: Settings, inputs_changed: bool) -> News:
    before = stored_settings(connection)
    if any(
        getattr(before, name) != getattr(settings, name) for name in ("truck_capacity", "quantity_tolerance")
    ):
        return "settings"
    return "inputs" if inputs_changed else "none"
