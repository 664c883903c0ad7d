"""`ordered_loads`: a row for each truckload of the orders that are not cancelled, with its trip time."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.settings import Settings
from flows.inputs.merge.shares import has_quantities, with_shares
from flows.inputs.merge.sql import upsert
from schemas.tables import DURATIONS

_DETAILS = "coalesce(json_merge_patch(c.details, o.details), o.details, c.details)"

OF_EACH_LOAD = {"quantity": "o.quantity / o.loads", "grace_min": "coalesce(o.grace_min, c.grace_min, 0)"}
"""SQL for what a load takes from its order `o` and its customer `c`."""


def derive_loads(connection: DuckDBPyConnection, settings: Settings, at: Minute, decimal: str | None) -> bool:
    """Bring `ordered_loads` up to date, and say whether it changed.

    A duration is the order's own, or else the learned one under `learn_durations`, or else the customer's.
    The order's details and grace are laid over the customer's, and its quantity is shared among the loads
    that have not gone `at` that time. Any other column is that of the order.
    """
    sources = ["o", "l", "c"] if settings.learn_durations else ["o", "c"]
    learned = "LEFT JOIN learned_durations l USING (customer_id)" if settings.learn_durations else ""
    minutes = {name: f"coalesce({', '.join(f'{table}.{name}' for table in sources)})" for name in DURATIONS}
    # Learned durations may all be 0, but a trip takes a minute or more.
    minutes["unloading_min"] += f" + CAST({' + '.join(minutes.values())} = 0 AS INTEGER)"
    durations = ", ".join(f"{value} AS {name}" for name, value in minutes.items())
    others = ", ".join(f"{value} AS {name}" for name, value in OF_EACH_LOAD.items())
    loads = f"""
        SELECT *, loading_min + 2 * drive_min + unloading_min AS trip_min,
            CAST(unnest(generate_series(1, loads)) AS INTEGER) AS load_no
        FROM (SELECT o.* REPLACE ({durations}, {others}, {_DETAILS} AS details)
             FROM orders o JOIN customers c USING (customer_id) {learned})
        WHERE status = 'open'"""
    if has_quantities(connection):
        loads = with_shares(loads, at, decimal)
    [(withdrawn,)] = connection.execute(
        """DELETE FROM ordered_loads l USING orders o
        WHERE l.order_id = o.order_id AND (o.status <> 'open' OR l.load_no > o.loads)"""
    ).fetchall()
    return bool(upsert(connection, "ordered_loads", ["order_id", "load_no"], loads) or withdrawn)
