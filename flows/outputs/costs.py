"""Costs as the terminal, the page and the workbook show them."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple, Self

from dax_model.problem.costs import Rates, total_quantity, trip_cost
from dax_model.problem.plant import Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip
from dax_model.problem.wording import amount, counted, money

PARTS = {
    "running_cost": "own trucks",
    "hired_cost": "hauliers",
    "overtime_cost": "overtime",
    "late_cost": "lateness",
    "wages": "wages",
}


class Costs(NamedTuple):
    """A row of `cost_by_day`, or with no `day` the same figures for any trips."""

    day: date | None
    trips: int
    quantity: float
    running_cost: float
    hired_cost: float
    overtime_cost: float
    late_cost: float
    wages: float | None

    @classmethod
    def of_trips(cls, problem: Problem, trips: Sequence[Trip], settings: Settings) -> Self:
        costs = [trip_cost(problem, trip, settings) for trip in one_per_trip(trips)]
        parts = (sum(getattr(cost, name) for cost in costs) for name in ("running", "hired", "overtime"))
        running, hired, overtime = parts
        late = sum(trip_cost(problem, trip, settings).late for trip in trips)
        return cls(None, len(costs), total_quantity(trips, settings), running, hired, overtime, late, None)

    @classmethod
    def sum_of(cls, rows: Sequence["Costs"]) -> "Costs":
        sums = {name: sum(getattr(row, name) or 0 for row in rows) for name in cls._fields[1:]}
        return cls(None, **sums)._replace(wages=sums["wages"] or None)

    @property
    def parts(self) -> dict[str, float]:
        """Those that are not 0, by their columns."""
        return {name: amount for name in PARTS if (amount := getattr(self, name))}

    @property
    def cost(self) -> float:
        """Wages are paid whatever the plan is, so they are not in it."""
        return self.running_cost + self.hired_cost + self.overtime_cost + self.late_cost

    @property
    def total(self) -> float:
        return self.cost + (self.wages or 0)

    @property
    def cost_per_unit(self) -> float | None:
        return self.total / self.quantity if self.quantity else None


def uses_costs(settings: Settings, shifts: Iterable[Shift]) -> bool:
    """Whether the plant says anything about money. If not, people are not shown the default rates' costs."""
    names = (*Rates._fields, "late_per_hour", "wage_per_hour", "currency")
    return (
        settings.goal == "cost"
        or any(getattr(settings, name) != Settings.model_fields[name].default for name in names)
        or any(shift.hired or shift.cost_per_hour or shift.cost_per_trip for shift in shifts)
    )


def cost_in_words(costs: Costs, currency: str) -> str:
    """Such as `$430 (own trucks $230, hauliers $200)`."""
    parts = [f"{PARTS[name]} {money(part, currency)}" for name, part in costs.parts.items()]
    return money(costs.total, currency) + f" ({', '.join(parts)})" * bool(parts)


def quantity_in_words(costs: Costs, has_unit: bool) -> str:
    """Without a unit, each load counts as 1."""
    if has_unit:
        return f"{amount(costs.quantity)} in {counted(costs.trips, 'trip')}"
    return counted(round(costs.quantity), "load")


def has_unit(settings: Settings, quantities: Iterable[float | None]) -> bool:
    return settings.truck_capacity is not None or any(quantity is not None for quantity in quantities)
