"""Entries that speak for several orders: a status for an order's items, or for a standing order's dates."""

from collections.abc import Iterator, Mapping

from duckdb import DuckDBPyConnection

from flows.inputs.cells.dates import to_date
from flows.inputs.validate.tables.standing import today
from flows.inputs.validate.valid import Valid
from flows.warehouse.entries import Key, Row, current_rows
from schemas.tables.orders import STATUS_VERBS, WANTED


def problem_with_standing_order(
    connection: DuckDBPyConnection, cells: Mapping[str, str], is_known: bool, valid: Valid
) -> str | None:
    """An entry changes stored rows, so it cannot add dates as time goes by, or take some out of a pattern."""
    order_id = cells.get("order_id", "").strip()
    if not is_known and (dates := _coming_dates(connection, order_id, valid)):
        if cells.keys() - {"order_id", "status", "is_cancelled"} or cells.get("status") == "open":
            return (
                f"{order_id} is a standing order. An entry can hold, finish or cancel all its dates. "
                f"For anything else name one date, such as {dates[0]}, or change its row in the file."
            )
    elif cells.get("weekdays", "").strip() and (is_known or not cells.get("end_date", "").strip()):
        return "A standing order that is entered needs a new order_id and an end_date."
    return None


def with_status(
    connection: DuckDBPyConnection, order_id: str, status: str, valid: Valid
) -> Iterator[tuple[Key, Row]]:
    """The stored order of that id, or else the coming dates of that standing order."""
    [(key, stored)] = current_rows(connection, [("orders", order_id)]).items()
    if stored:
        yield key, stored[-1] | {"status": status}
    elif dates := _coming_dates(connection, order_id, valid):
        for key, own in current_rows(connection, [("orders", each) for each in dates]).items():
            yield key, own[-1] | {"status": status}
        valid.findings.warnings.append(
            f"This covers the dates of {order_id} up to {dates[-1][-10:]}. If it repeats for longer, "
            "give its row in the file that status too."
        )
    else:
        valid.findings.stops.append(
            f"There is no order {order_id} to {STATUS_VERBS[status]}. Is the id right?"
        )


def _coming_dates(connection: DuckDBPyConnection, standing_id: str, valid: Valid) -> list[str]:
    """The ids of those that are still to go, in the order of their dates."""
    query = rf"""SELECT order_id FROM orders
        WHERE starts_with(order_id, ? || '/') AND order_id SIMILAR TO '.*/\d{{4}}-\d\d-\d\d'
            AND order_id[-10:] >= ? AND status IN {WANTED} ORDER BY order_id[-10:], order_id"""
    found = connection.execute(query, [standing_id, str(to_date(today(valid)))]).fetchall()
    return [order_id for (order_id,) in found]
