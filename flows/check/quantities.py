"""The load that each row of a schedule names. Its `quantity` may cut an order in another way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.wording import amount
from flows.check.rows import Remark, Row

ROUNDING = 0.005
"""A quantity that is this near to the load's is the load's, as it is shown."""


class OrderedLoads:
    """The plant's loads, as the rows of one schedule name them."""

    def __init__(self, plant: Problem, rows: Sequence[Row]) -> None:
        self._plant = plant
        self.of_order: dict[str, list[Load]] = defaultdict(list)
        for load in plant.loads:
            self.of_order[load.order_id].append(load)
        stated = defaultdict(list)
        for row in rows:
            stated[row.order_id].append(row.quantity)
        self._repeat_the_total = {
            order_id
            for order_id, own in stated.items()
            if len(own) > 1 and all(_is_near(quantity, self.total(order_id)) for quantity in own)
        }

    def total(self, order_id: str) -> float:
        return math.fsum(load.quantity or 0 for load in self.of_order[order_id])

    def is_divisible(self, order_id: str) -> bool:
        return any(load.key in self._plant.divisible for load in self.of_order[order_id])

    def load_of(self, row: Row) -> Load | None:
        """A divisible order has any load whose quantity the row gives."""
        ordered = self._plant.load_by_key.get(row.key)
        if not (self._differs(row, ordered) and self.is_divisible(row.order_id)):
            return ordered
        return replace(ordered or self.of_order[row.order_id][0], load_no=row.load_no, quantity=row.quantity)

    def warnings_on(self, row: Row, load: Load) -> Iterator[Remark]:
        if load.quantity is not None and self._differs(row, load):
            yield Remark(
                (row.number,),
                f"Load {load.name} is checked with its own quantity of {amount(load.quantity)}, not with "
                f"{amount(row.quantity or 0)}, because its order states the number of loads.",
            )

    def _differs(self, row: Row, load: Load | None) -> bool:
        """Rows that each give the whole order's quantity say nothing of their loads."""
        if row.quantity is None or row.order_id in self._repeat_the_total:
            return False
        return load is None or not _is_near(row.quantity, load.quantity or 0)


def _is_near(quantity: float | None, other: float) -> bool:
    return quantity is not None and abs(quantity - other) <= ROUNDING
