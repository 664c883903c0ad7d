"""`ordered_loads`: a row for each load of the orders that are open or held, with its trip time."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.settings import Settings
from flows.inputs.merge.cuts import cut_orders, has_quantities
from flows.inputs.merge.order_cut import News
from flows.inputs.merge.sql import upsert
from schemas.tables import DURATIONS
from schemas.tables.orders import WANTED

_DETAILS = "coalesce(json_merge_patch(c.details, o.details), o.details, c.details)"

OF_EACH_LOAD = {"quantity": "o.quantity / o.loads", "grace_min": "coalesce(o.grace_min, c.grace_min, 0)"}
"""SQL for what a load takes from its order `o` and its customer `c`, if it is not in `ordered_loads`."""

_CUT_LOADS = """FROM cuts UNION ALL
    SELECT order_id, load_no, quantity, cut_from FROM ordered_loads ANTI JOIN cuts USING (order_id)"""


def derive_loads(
    connection: DuckDBPyConnection, settings: Settings, at: Minute, news: News = "inputs"
) -> bool:
    """Bring `ordered_loads` up to date, and say whether it changed.

    A duration is the order's own, or else the learned one under `learn_durations`, or else the customer's.
    The order's details and grace are laid over the customer's, and its quantity is cut into the loads
    that have not gone `at` that time. Any other column is that of the order.
    """
    orders = _open_orders(settings)
    loads = f"""SELECT *, CAST(unnest(generate_series(1, loads)) AS INTEGER) AS load_no, NULL AS cut_from
        FROM ({orders}) WHERE quantity IS NULL"""
    withdrawn = _delete_loads(
        connection, f"o.status NOT IN {WANTED} OR (o.quantity IS NULL AND l.load_no > o.loads)"
    )
    if has_quantities(connection):
        _record_delivered_figures(connection, at)
        withdrawn += cut_orders(connection, settings, at, news)
        connection.execute("DELETE FROM explanations WHERE order_id IN (SELECT order_id FROM cuts)")
        withdrawn += _delete_loads(
            connection,
            """l.order_id IN (SELECT order_id FROM cuts)
            AND NOT EXISTS (FROM cuts c WHERE c.order_id = l.order_id AND c.load_no = l.load_no)""",
        )
        loads += f""" UNION ALL BY NAME
            SELECT o.* REPLACE (k.quantity AS quantity), load_no, cut_from
            FROM ({orders}) o JOIN ({_CUT_LOADS}) k USING (order_id) WHERE o.quantity IS NOT NULL"""
    return bool(upsert(connection, "ordered_loads", ["order_id", "load_no"], loads) or withdrawn)


def _record_delivered_figures(connection: DuckDBPyConnection, at: Minute) -> None:
    """Note when each `delivered_quantity` was first read. A lower one corrects those above it."""
    connection.execute(
        """DELETE FROM delivered_figures f USING orders o
        WHERE f.order_id = o.order_id AND f.delivered_quantity > coalesce(o.delivered_quantity, 0)"""
    )
    connection.execute(
        """INSERT INTO delivered_figures
        SELECT order_id, delivered_quantity, ?, (SELECT coalesce(max(horizon_id), 0) FROM horizon_history)
        FROM orders ANTI JOIN delivered_figures USING (order_id, delivered_quantity)
        WHERE delivered_quantity > 0""",
        [to_datetime(at)],
    )


def _open_orders(settings: Settings) -> str:
    sources = ["o", "l", "c"] if settings.learn_durations else ["o", "c"]
    learned = "LEFT JOIN learned_durations l USING (customer_id)" if settings.learn_durations else ""
    minutes = {name: f"coalesce({', '.join(f'{table}.{name}' for table in sources)})" for name in DURATIONS}
    # Learned durations may all be 0, but a trip takes a minute or more.
    minutes["unloading_min"] += f" + CAST({' + '.join(minutes.values())} = 0 AS INTEGER)"
    own = minutes | {"grace_min": OF_EACH_LOAD["grace_min"], "details": _DETAILS}
    return f"""SELECT *, loading_min + 2 * drive_min + unloading_min AS trip_min
        FROM (SELECT o.* REPLACE ({", ".join(f"{value} AS {name}" for name, value in own.items())})
             FROM orders o JOIN customers c USING (customer_id) {learned})
        WHERE status IN {WANTED}"""


def _delete_loads(connection: DuckDBPyConnection, where: str) -> int:
    query = f"DELETE FROM ordered_loads l USING orders o WHERE l.order_id = o.order_id AND ({where})"
    return int(connection.execute(query).fetchall()[0][0])
