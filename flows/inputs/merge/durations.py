"""The durations that customers do not state follow the settings, also for those no longer in a file."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.inputs.merge.sql import as_tables, upsert
from flows.inputs.merge.tables import merge_table
from flows.inputs.validate.findings import listed
from flows.inputs.validate.tables.customers import estimates
from flows.inputs.validate.valid import Valid
from schemas.tables import DURATIONS


def merge_customers(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """A stored estimate stays if the setting that it came from is removed."""
    changed, settings = merge_table(connection, valid, "customers").any, valid.config.settings
    customers = connection.execute("FROM customers WHERE estimated IS NOT NULL ORDER BY customer_id").df()
    if customers.empty:
        return changed
    minutes = estimates(customers, settings).assign(customer_id=customers["customer_id"])
    renewed = ", ".join(
        f"coalesce(CASE WHEN list_contains(string_split(estimated, ', '), '{name}') "
        f"THEN CAST(e.{name} AS INTEGER) END, c.{name}) AS {name}"
        for name in DURATIONS
    )
    with as_tables(connection, estimates=minutes):
        rows = f"SELECT c.* REPLACE ({renewed}) FROM customers c JOIN estimates e USING (customer_id)"
        changed |= bool(upsert(connection, "customers", ["customer_id"], rows))
    valid.findings.notes += _notes_on_estimates(connection, settings)
    return changed


def _notes_on_estimates(connection: DuckDBPyConnection, settings: Settings) -> Iterator[str]:
    speed = f"at {settings.speed_kmh:g} km/h"
    line = f"the straight line from plant_location times {settings.road_factor:g}"
    for name, where, what in (
        ("loading_min", "true", "is the setting loading_min"),
        ("unloading_min", "true", "is the setting unloading_min"),
        ("drive_min", "distance_km IS NOT NULL", f"is an estimate, from distance_km {speed}"),
        (
            "drive_min",
            "distance_km IS NULL",
            f"is an estimate, from {line}, {speed}",
        ),
    ):
        if customers := connection.execute(
            f"""SELECT customer_id, {name} FROM customers
            WHERE list_contains(string_split(estimated, ', '), '{name}') AND {where} ORDER BY ALL"""
        ).fetchall():
            names = listed((f"{customer_id} ({minutes} min)" for customer_id, minutes in customers), 3)
            yield f"The {name} of {counted(len(customers), 'customer')} {what}: {names}."
