"""Which item of an order a row of `actuals` means. Each item is an order of its own, such as `4711/10`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from flows.inputs.validate.attempts.ledger import Ledger
from flows.inputs.validate.attempts.report import Row, without
from flows.inputs.validate.findings import listed
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.tables.items import plain_items
from flows.inputs.validate.valid import Valid
from flows.warehouse.frames import as_incoming

_NUMBER = "if(ends_with(order_id, '/' || item), order_id[:-length(item) - 2], order_id)"


class _Item(NamedTuple):
    """An order that was stored whole may stand for several `items`."""

    order_id: str
    items: list[str]
    is_open: bool


def name_items(
    connection: DuckDBPyConnection, rows: Rows, columns: Mapping[str, pd.Series], valid: Valid
) -> tuple[dict[str, pd.Series], dict[int, list[str]]]:
    """The columns with the id of each row's item, and the choices of the rows that may mean several.

    An id that is an order's own means that order, unless the row gives another item.
    """
    numbers, items = columns["order_id"], plain_items(columns["item"])
    by_number = _items_by_number(connection, numbers, valid)
    rejected = {order_id.rpartition("/")[0] for order_id in valid.rejected_ids("orders")}
    ids, stated, choices, problems = numbers.tolist(), items.fillna("").tolist(), {}, {}
    for at in np.flatnonzero(numbers.isin(list(by_number))).tolist():
        number, item, own = ids[at], stated[at], by_number[ids[at]]
        if item:
            meant = [each for each in own if item in each.items] or [each for each in own if not each.items]
            if not meant and number not in rejected:
                known = listed(name for each in own for name in each.items)
                problems[at] = f"Order {number} has no such item, but {known}. Give one of those."
            ids[at] = meant[0].order_id if meant else f"{number}/{item}"
        elif all(each.order_id != number for each in own) and number not in rejected:
            meant = [each for each in own if each.is_open] or own
            ids[at] = meant[0].order_id
            if len(meant) > 1:
                choices[at] = [each.order_id for each in meant]
    for at in problems:
        ids[at] = by_number[numbers[at]][0].order_id  # The order is not at fault.
    rows.reject(np.array(list(problems), dtype=int), "item", problems.__getitem__)
    return {**columns, "order_id": pd.Series(ids, dtype="str"), "item": items}, choices


def choose_item(ledger: Ledger, row: Row, choices: Sequence[str]) -> Row | None:
    """The row for the one item that it can mean, or None if there are several."""
    orders, cells = ledger.orders, row.cells
    if "ticket_id" in cells and (ticket := ledger.index.find(cells, choices)):
        is_overtaken = ticket.last_row.get(row.file, -1) > row.position
        if ticket.cells["order_id"] in choices or is_overtaken:
            news = without(cells, *(ticket.cells if is_overtaken else ())) | {"ticket_id": cells["ticket_id"]}
            order_id = ticket.cells["order_id"] if ticket.cells["order_id"] in choices else choices[0]
            return row._replace(cells=news | {"order_id": order_id})
    meant = list(choices)
    for fits in (
        lambda order: row.fingerprint in order.row_keys,
        lambda order: order.load_type == cells.get("load_type"),
        lambda order: order.same_trip(cells, row.file),
        lambda order: not order.has_gone,
    ):
        meant = [order_id for order_id in meant if fits(orders[order_id])] or meant
    return row._replace(cells=cells | {"order_id": meant[0]}) if len(meant) == 1 else None


def _items_by_number(connection: DuckDBPyConnection, ids: pd.Series, valid: Valid) -> dict[str, list[_Item]]:
    """The orders behind each of the ids that has items, as they will be after the merge."""
    query = f"SELECT order_id, {_NUMBER} AS number, item, status = 'open' AS is_open FROM"
    with as_incoming(connection, ids.drop_duplicates().to_frame("id")):
        found = connection.execute(
            f"{query} orders WHERE number IN (FROM incoming) OR order_id IN (FROM incoming)"
        ).fetchall()
    if "orders" in valid.tables:
        with as_incoming(connection, valid.tables["orders"].good[["order_id", "item", "status"]]):
            found += connection.execute(f"{query} incoming WHERE item IS NOT NULL").fetchall()
    by_number: dict[str, list[_Item]] = defaultdict(list)
    for order_id, number, item, is_open in sorted({row[0]: row for row in found}.values()):
        for name in {number, order_id}:
            by_number[name].append(_Item(order_id, item.split(", ") if item else [], is_open))
    return {number: own for number, own in by_number.items() if any(each.items for each in own)}
