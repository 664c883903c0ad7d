"""Each load's share of its order's quantity.

The shares are even. If the order changes after a load has gone, that load keeps its quantity, and the
loads still to go share what is left.
"""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.settings import Settings
from flows.warehouse.plan import gone_before, open_loads
from schemas.tables.description import PER_LOAD


def with_shares(loads: str, at: Minute, decimal: str | None) -> str:
    """SQL: `loads`, which have even shares, with the shares that hold at a time.

    A stored share stays if only rounding would change it, so that a load's leaving is no change of inputs.
    """
    return f"""WITH gone AS ({_gone(at)}), uneven AS ({_uneven_orders(at)})
        SELECT * EXCLUDE (share) REPLACE (coalesce(share, quantity) AS quantity,
            CASE WHEN share IS NULL THEN details ELSE {_details_with_share(decimal)} END AS details)
        FROM (
            SELECT l.*, CASE WHEN u.order_id IS NULL THEN NULL
                WHEN g.order_id IS NOT NULL THEN coalesce(g.quantity, l.quantity)
                WHEN {_same("old.quantity", "u.rest")} THEN old.quantity ELSE u.rest END AS share
            FROM ({loads}) l LEFT JOIN uneven u ON u.order_id = l.order_id
            LEFT JOIN gone g ON g.order_id = l.order_id AND g.load_no = l.load_no
            LEFT JOIN ordered_loads old ON old.order_id = l.order_id AND old.load_no = l.load_no)"""


def has_quantities(connection: DuckDBPyConnection) -> bool:
    return bool(connection.execute("FROM orders WHERE quantity IS NOT NULL LIMIT 1").fetchall())


def odd_shares(connection: DuckDBPyConnection, settings: Settings, now: Minute) -> Iterator[str]:
    """Warn of each order whose gone loads leave nothing for the others, or more than a truck takes."""
    rows = connection.execute(
        f"""SELECT order_id, rest FROM ({_uneven_orders(now)})
        SEMI JOIN {open_loads(now, settings)} USING (order_id)
        WHERE rest = 0 OR rest > ? + 1e-6 ORDER BY order_id""",
        [settings.truck_capacity],
    ).fetchall()
    for order_id, rest in rows:
        yield (
            f"The loads of {order_id} that have gone leave {rest:g} for each of the others"
            f"{', which is more than truck_capacity' * bool(rest)}. Correct the order's quantity or loads."
        )


def _gone(at: Minute) -> str:
    return gone_before(f"to_timestamp({at * 60:d})", "order_id, load_no, quantity")


def _uneven_orders(at: Minute) -> str:
    """The orders of which a load has gone with another share. `rest` is the share of each load to come."""
    even = "o.quantity / o.loads"
    return f"""SELECT order_id,
            greatest(o.quantity - sum(coalesce(g.quantity, {even})), 0)
                / greatest(o.loads - count(*), 1) AS rest
        FROM ({_gone(at)}) g JOIN orders o USING (order_id) WHERE o.status = 'open'
        GROUP BY order_id, o.quantity, o.loads HAVING bool_or(NOT {_same("g.quantity", even)})"""


def _same(one: str, other: str) -> str:
    return f"(abs({one} - {other}) <= 1e-9 * {other})"


def _as_text(number: str) -> str:
    return f"rtrim(rtrim(printf('%.2f', {number}), '0'), '.')"


def _details_with_share(decimal: str | None) -> str:
    """Validation has put the even share among the kept columns, with the plant's decimal sign."""
    return f"""regexp_replace(details,
        '({PER_LOAD}":")' || replace({_as_text("quantity")}, '.', '[.,]') || '([^0-9.,])',
        '\\1' || replace({_as_text("share")}, '.', '{decimal or "."}') || '\\2')"""
