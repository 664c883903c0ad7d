"""The ids of orders that have items. Each item is an order of its own, such as `4711/10`.

An item keeps the id under which it was first stored. An order that was stored without items becomes its
first item, and also stands for as many further ones as its trips have already delivered.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from flows.inputs.validate.findings import listed
from flows.inputs.validate.repeats import Versions
from flows.inputs.validate.rows import Rows
from flows.warehouse.frames import as_incoming
from schemas.tables.orders import WANTED


class _Stored(NamedTuple):
    order_id: str
    items: list[str]
    is_open: bool
    loads_gone: int


def plain_items(items: pd.Series) -> pd.Series:
    """`000010` is item 10."""
    return items.str.replace(r"^0+(\d)", r"\1", regex=True)


class Items:
    """`numbers` has the order's own number for each row."""

    def __init__(
        self, connection: DuckDBPyConnection, rows: Rows, columns: dict[str, pd.Series], now: Minute
    ) -> None:
        self.rows, self.numbers = rows, columns["order_id"]
        self.items = plain_items(columns["item"])
        self.stored: dict[str, list[_Stored]] = defaultdict(list)
        with as_incoming(connection, pd.DataFrame({"number": self.numbers, "item": self.items})):
            for number, *stored in connection.execute(_STORED, [to_datetime(now)]).fetchall():
                self.stored[number].append(_Stored(*stored))

    def name_rows(self, columns: dict[str, pd.Series]) -> dict[str, pd.Series]:
        """The columns with each item's id. The items of one stored order become copies of one row."""
        has_item = (self.items.notna() & self.numbers.notna()).to_numpy()
        if not has_item.any() and not self.stored:
            return columns
        positions: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        numbers, items = self.numbers.tolist(), self.items.tolist()
        for at in np.flatnonzero(has_item).tolist():
            positions[numbers[at]][items[at]].append(at)
        is_whole = ~has_item & (columns["status"] == "open").to_numpy()
        whole = set(self.numbers[is_whole].tolist())
        has_several = any(len(own) > 1 for own in positions.values())
        ids, loads, like = list(numbers), columns["loads"].to_numpy(float, copy=True), np.arange(len(numbers))
        quantities = columns["quantity"].to_numpy(float, copy=True)
        delivered = columns["delivered_quantity"].to_numpy(float, copy=True)
        for number, own in positions.items():
            sizes = {item: loads[own[item][-1]] for item in sorted(own, key=lambda item: (len(item), item))}
            bare = self._items_of_the_bare_id(number, sizes, number in whole, has_several)
            for item, ats in own.items():
                for at in ats:
                    ids[at] = number if item in bare or number.endswith(f"/{item}") else f"{number}/{item}"
            if len(bare) > 1 and (ats := [at for item in bare for at in own.get(item, ())]):
                like[ats], loads[ats[0]] = ats[0], sum(sizes.get(item, 0) for item in bare)
                quantities[ats[0]] = sum(quantities[own[item][-1]] for item in bare if item in own)
                delivered[ats[0]] = (
                    np.nansum([delivered[own[item][-1]] for item in bare if item in own]) or np.nan
                )
                items[ats[0]] = ", ".join(bare)
        self._keep_whole_orders_single(np.flatnonzero(is_whole), positions, items)
        named = columns | {
            "order_id": pd.Series(ids, dtype="str"),
            "item": pd.Series(items, dtype="str"),
            "loads": pd.Series(loads),
            "quantity": pd.Series(quantities),
            "delivered_quantity": pd.Series(delivered),
        }
        return {name: column.take(like).reset_index(drop=True) for name, column in named.items()}

    def _items_of_the_bare_id(
        self, number: str, loads: dict[str, float], is_listed_whole: bool, has_several: bool
    ) -> list[str]:
        stored = self.stored.get(number, [])
        bare = next((order for order in stored if order.order_id == number), None)
        if bare and bare.items:
            return bare.items
        free = [item for item in loads if not any(item in order.items for order in stored)]
        if not bare and not is_listed_whole and (has_several or stored):
            return []
        before = np.cumsum([0, *(loads[item] for item in free)])
        taken = [
            item
            for item, gone in zip(free, before, strict=False)
            if gone < max(bare.loads_gone if bare else 0, 1)
        ]
        if bare and len(loads) > 1 and taken:
            self.rows.findings.notes.append(
                f"The stored order {number} keeps its id, and stands for item {listed(taken)}."
            )
        return taken

    def _keep_whole_orders_single(self, whole: np.ndarray, listed_items: dict, items: list) -> None:
        """A row for a whole order would deliver its stored items a second time."""
        numbers, doubled = self.numbers.tolist(), []
        for at in whole.tolist():
            stored = self.stored.get(numbers[at], ())
            has_bare = any(order.order_id == numbers[at] for order in stored)
            if any(order.is_open and order.order_id != numbers[at] for order in stored):
                doubled += [] if has_bare and numbers[at] in listed_items else [at]
            elif has_bare and numbers[at] not in listed_items:
                items[at] = (
                    ", ".join(next(order.items for order in stored if order.order_id == numbers[at])) or None
                )
        self.rows.reject(
            np.array(doubled, dtype=int),
            "order_id",
            lambda at: (
                "This order is stored as the items "
                f"{listed(order.order_id for order in self.stored[numbers[at]])}, and would go out "
                "twice. Give the row's item."
            ),
        )

    def stopped_with_their_order(self, versions: Versions) -> Iterator[tuple[str, str]]:
        """The items that are cancelled, held or done by their order's bare number, each with that status.

        Those are all but the ones that a later file lists. A hold revives no item that is not to go.
        """
        current, earlier = versions.current, versions.earlier
        if not self.stored and self.items.isna().all():
            return
        rows = pd.concat([earlier, current])
        is_whole = (rows["status"] != "open") & self.items[rows.index].isna().to_numpy()
        editions = [source.raw.edition for source in self.rows.sources]
        stopped_by = {self.numbers[at]: at for at in rows.index[is_whole].sort_values()}
        status = {number: rows["status"][at] for number, at in stopped_by.items()}
        relisted = set()
        for at in current.index[self.numbers[current.index].isin(list(stopped_by))]:
            number, order_id = self.numbers[at], current["order_id"][at]
            is_later = editions[self.rows.source_of[stopped_by[number]]].is_before(
                editions[self.rows.source_of[at]]
            )
            if is_later or (status[number] == "held" and current["status"][at] not in WANTED):
                relisted.add(order_id)
            elif pd.notna(self.items[at]):
                yield order_id, status[number]
        for number, given in status.items():
            for order in self.stored.get(number, ()):
                if order.order_id not in relisted and (order.is_open or given == "cancelled"):
                    yield order.order_id, given


# The stored items of the listed orders, and the stored whole orders for which items are listed.
_STORED = f"""
    WITH related AS (
        FROM (SELECT order_id, item, status,
                  if(ends_with(order_id, '/' || item), order_id[:-length(item) - 2], order_id) AS number
              FROM orders WHERE item IS NOT NULL) SEMI JOIN incoming USING (number)
        UNION ALL
        SELECT order_id, item, status, order_id FROM orders
        WHERE item IS NULL AND order_id IN (SELECT number FROM incoming WHERE item IS NOT NULL))
    SELECT number, order_id, coalesce(string_split(item, ', '), []), status IN {WANTED},
        coalesce(loads_gone, 0)
    FROM related LEFT JOIN (
        SELECT order_id, count(*) AS loads_gone FROM loadings
        WHERE in_schedule AND load_start < ? GROUP BY ALL
    ) USING (order_id) ORDER BY order_id"""
