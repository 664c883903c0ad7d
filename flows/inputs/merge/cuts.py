"""Cutting the orders that state a quantity into loads, and storing the cuts that planning makes."""

from collections.abc import Sequence

import pyarrow
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.plant import TOLERANCE, Load
from dax_model.problem.settings import Settings
from flows.inputs.merge.order_cut import Cutter, KnownLoad, News, Order
from flows.inputs.merge.orders import MAX_LOADS
from flows.inputs.merge.truckloads import WITH_TRUCKLOADS, find_truckloads, known_capacities, read_fleet
from flows.warehouse.frames import arrow_table, as_incoming
from flows.warehouse.plan import IN_DOUBT, gone_before, open_loads

_CUT = pyarrow.list_(pyarrow.struct([("load_no", pyarrow.int32()), ("quantity", pyarrow.float64())]))


def has_quantities(connection: DuckDBPyConnection) -> bool:
    return bool(connection.execute("FROM orders WHERE quantity IS NOT NULL LIMIT 1").fetchall())


def cut_orders(connection: DuckDBPyConnection, settings: Settings, at: Minute, news: News) -> int:
    """Fill the table `cuts` with the loads of each order that is to be cut in another way than is stored.

    Orders that are alike in all that matters are cut once, which keeps a large order book quick.
    An order that has been delivered elsewhere loses its loads at once. Gives how many those are.
    """
    fleet = read_fleet(connection, at)
    find_truckloads(connection, fleet, settings)
    cutter = Cutter(settings.quantity_tolerance, known_capacities(fleet, settings), news)
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE cases AS
        SELECT row_number() OVER () AS case_no, *
        FROM (SELECT * EXCLUDE (order_id), list(order_id) AS order_ids
            FROM ({_orders_to_look_at(settings, at, can_cut=bool(cutter.capacities))}) GROUP BY ALL)"""
    )
    numbers, cuts, total = [], [], 0
    for case_no, orders, quantity, loads, truckload, known, is_changed, is_rest in connection.execute(
        "SELECT case_no, len(order_ids), quantity, loads, truckload, known, is_changed, is_rest FROM cases"
    ).fetchall():
        known = [KnownLoad(**load) for load in known or ()]
        order = Order(quantity, loads, truckload, known, is_changed, is_rest)
        if (cut := cutter.cut(order)) != order.stored or is_changed:
            numbers.append(case_no)
            cuts.append(list(cut.items()))
            _require_few_enough(total := total + orders * len(cut))
    changed = {"case_no": pyarrow.array(numbers, pyarrow.int64()), "cut": pyarrow.array(cuts, _CUT)}
    with as_incoming(connection, pyarrow.table(changed)):
        connection.execute(
            """CREATE OR REPLACE TEMP TABLE cuts AS
            SELECT order_id, load_no, new.quantity, if(loads IS NULL, old.quantity, NULL) AS cut_from
            FROM (SELECT case_no, quantity, loads, unnest(order_ids) AS order_id FROM cases) old
            JOIN (SELECT case_no, unnest(cut, recursive := true) FROM incoming) new USING (case_no)"""
        )
        [(delivered,)] = connection.execute(
            """DELETE FROM ordered_loads WHERE order_id IN (
                SELECT unnest(order_ids) FROM cases JOIN incoming USING (case_no) WHERE len(cut) = 0)"""
        ).fetchall()
    _count_loads(connection)
    return int(delivered)


def _orders_to_look_at(settings: Settings, at: Minute, *, can_cut: bool) -> str:
    """SQL for the `Order`s that are new or changed, have a load still to go, or one that went otherwise.

    With no capacity to cut by, each order is one load. What a load of an order with stated loads really
    weighed is not made up for by the others. What was delivered elsewhere is taken off the quantity, and
    off stated loads in proportion.
    """
    gone = gone_before(f"to_timestamp({at * 60:d})", "order_id, load_no, quantity, true AS is_gone")
    forgivable = settings.quantity_tolerance + TOLERANCE
    return f"""
        WITH orders_to_cut AS (
            SELECT order_id, rest AS quantity, truckload, rest < ordered AS is_rest,
                if(is_rest, CAST(ceil(stated * rest / ordered - {forgivable}) AS INTEGER), stated) AS loads
            FROM (SELECT order_id, truckload, quantity AS ordered,
                    greatest(quantity - coalesce(delivered_elsewhere, 0), 0) AS rest,
                    CASE WHEN divisible = 'no' THEN loads WHEN NOT {can_cut} THEN 1 END AS stated
                FROM {WITH_TRUCKLOADS} LEFT JOIN delivered_elsewhere USING (order_id)
                WHERE quantity IS NOT NULL)),
        known AS (
            SELECT order_id, load_no, l.quantity AS stored, cut_from, is_open,
                coalesce(if(loads IS NULL, NULL, planned_quantity), g.quantity) AS carried,
                CASE WHEN is_gone THEN 'gone' WHEN l.quantity IS NULL THEN 'open'
                    WHEN p.load_no IS NOT NULL THEN 'pinned'
                        WHEN has_trip THEN 'planned' ELSE 'open' END AS state
            FROM ordered_loads l FULL JOIN ({gone}) g USING (order_id, load_no)
            JOIN orders_to_cut USING (order_id) LEFT JOIN pins p USING (order_id, load_no)
            LEFT JOIN (SELECT order_id, load_no, true AS is_open FROM {open_loads(at, settings)}) u
                USING (order_id, load_no)
            LEFT JOIN (SELECT order_id, load_no, planned_quantity FROM deliveries WHERE in_schedule) d
                USING (order_id, load_no)
            LEFT JOIN (SELECT DISTINCT order_id, load_no, true AS has_trip FROM schedule_history
                WHERE superseded_by IS NULL OR {IN_DOUBT}) t USING (order_id, load_no)),
        chosen AS (
            SELECT order_id, o.quantity, loads, truckload, is_rest,
                max(cut_from) IS DISTINCT FROM if(loads IS NULL, o.quantity, NULL) AS is_changed
            FROM orders_to_cut o LEFT JOIN known USING (order_id)
                GROUP BY order_id, o.quantity, loads, truckload, is_rest
            HAVING is_changed OR bool_or(is_open OR stored IS NULL OR stored <> carried)
                OR loads <> count(*) OR abs(sum(stored) - o.quantity) > {TOLERANCE} AND loads IS NOT NULL)
        SELECT * FROM chosen LEFT JOIN (
            SELECT order_id, list_sort(list(struct_pack(load_no, state, stored, carried))) AS known
            FROM known SEMI JOIN chosen USING (order_id) GROUP BY order_id) USING (order_id)"""


def _require_few_enough(loads: int) -> None:
    if loads > MAX_LOADS:
        raise InputError(
            f"The orders come to more than the limit of {MAX_LOADS:,} loads. "
            "Are the quantities in the unit of the trucks' capacity?"
        )


def store_new_cut(connection: DuckDBPyConnection, old: Sequence[Load], new: Sequence[Load]) -> None:
    """Put the loads into which a plan has cut some orders in place of the `old` ones."""
    if not old:
        return
    rows = [*((*load.key, None) for load in old), *((*load.key, float(load.quantity or 0)) for load in new)]
    with as_incoming(connection, arrow_table(["order_id", "load_no", "quantity"], rows)):
        connection.execute(
            """CREATE OR REPLACE TEMP TABLE replaced AS
                FROM ordered_loads SEMI JOIN incoming USING (order_id, load_no);
            DELETE FROM ordered_loads l USING incoming i
                WHERE (l.order_id, l.load_no) = (i.order_id, i.load_no);
            DELETE FROM explanations e USING incoming i
                WHERE (e.order_id, e.load_no) = (i.order_id, i.load_no);
            INSERT INTO ordered_loads BY NAME
                SELECT r.* REPLACE (i.load_no AS load_no, i.quantity AS quantity)
                FROM (SELECT DISTINCT ON (order_id) * FROM replaced) r JOIN incoming i USING (order_id)
                WHERE i.quantity IS NOT NULL;
            CREATE OR REPLACE TEMP TABLE cuts AS
                SELECT order_id, load_no, quantity, cut_from FROM ordered_loads
                    SEMI JOIN incoming USING (order_id)"""
        )
    _count_loads(connection)


def _count_loads(connection: DuckDBPyConnection) -> None:
    """Give the orders in `cuts` their number of loads, and their trips too.

    A trip that has gone keeps the larger number of an order that is reduced, for the alert `order_changed`.
    """
    connection.execute(
        """CREATE OR REPLACE TEMP TABLE recounted AS
        SELECT order_id, new.loads,
            coalesce(new.cut_from < old.cut_from AND o.delivered_quantity IS NULL, false) AS is_reduced
        FROM (SELECT order_id, count(*) AS loads, max(cut_from) AS cut_from FROM cuts GROUP BY order_id) new
        JOIN orders o USING (order_id)
        LEFT JOIN (SELECT order_id, max(cut_from) AS cut_from FROM ordered_loads
            SEMI JOIN cuts USING (order_id) GROUP BY order_id) old USING (order_id)
        WHERE o.loads <> new.loads AND o.divisible = 'yes';
        UPDATE orders o SET loads = r.loads FROM recounted r WHERE o.order_id = r.order_id;
        UPDATE schedule_history t SET order_loads = r.loads FROM recounted r
        WHERE t.order_id = r.order_id AND superseded_by IS NULL AND NOT is_reduced;
        UPDATE deliveries t SET order_loads = r.loads FROM recounted r
        WHERE t.order_id = r.order_id AND t.order_loads > r.loads AND NOT is_reduced"""
    )
