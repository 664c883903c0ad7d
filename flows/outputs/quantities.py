"""What has become of the ordered quantity, and how full the trucks are."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from dax_model.problem.costs import counted_quantity
from dax_model.problem.plant import Load, TruckSize
from dax_model.problem.settings import Settings
from dax_model.problem.wording import amount

_DIGITS = 6


class Balance(NamedTuple):
    """`ordered` is the sum of the others. `forgiven` is what `quantity_tolerance` lets orders go short by."""

    ordered: float
    planned: float
    left: float
    forgiven: float

    @classmethod
    def of(cls, stated: float, planned: Sequence[Load], left: Sequence[Load], settings: Settings) -> Self:
        """`stated` is the sum of the orders' quantities. A load with none counts as it does in the costs."""
        sums = [math.fsum(counted_quantity(load, settings) for load in loads) for loads in (planned, left)]
        sums.append(max(stated - math.fsum(load.quantity or 0 for load in (*planned, *left)), 0.0))
        return cls(*(round(each, _DIGITS) for each in (math.fsum(sums), *sums)))

    def __str__(self) -> str:
        forgiven = f", {amount(self.forgiven)} short within the tolerance" * bool(self.forgiven)
        return f"{amount(self.ordered)}: {amount(self.planned)} planned, {amount(self.left)} left{forgiven}"


def how_full(trips: Iterable[tuple[TruckSize, Sequence[float | None]]]) -> float | None:
    """What the trips carry, as a share of what their trucks take. A trip counts if both are known."""
    known = [
        (size.capacity, math.fsum(each or 0 for each in quantities))
        for size, quantities in trips
        if math.isfinite(size.capacity) and None not in quantities
    ]
    return sum(carried for _, carried in known) / sum(capacity for capacity, _ in known) if known else None
