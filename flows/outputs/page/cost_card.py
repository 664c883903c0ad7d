"""The costs of a day and of its week. `templates/costs.html` shows them."""

from datetime import timedelta
from typing import NamedTuple

from flows.outputs.costs import Costs, has_unit
from flows.outputs.days import Day
from flows.outputs.view import PlanView


class CostCard(NamedTuple):
    """`days` are those from Monday to Sunday that have costs, and `week` is their sum."""

    today: Costs
    days: list[Costs]
    week: Costs
    has_unit: bool

    def share(self, amount: float) -> float:
        """A bar's length in percent, where the dearest day has the whole width."""
        return round(100 * amount / max(day.total for day in self.days), 2)


def cost_card(view: PlanView, day: Day) -> CostCard | None:
    monday = day.date - timedelta(day.date.weekday())
    days = [each for each in view.costs if each.day and 0 <= (each.day - monday).days < 7]
    if not any(each.total for each in days):
        return None
    today = Costs.sum_of([each for each in days if each.day == day.date])
    in_units = has_unit(view.settings, (trip.quantity for trip in view.trips))
    return CostCard(today, days, Costs.sum_of(days), in_units)


def costs_of_days(view: PlanView, days: list[Day]) -> Costs | None:
    dates = {day.date for day in days}
    return Costs.sum_of([each for each in view.costs if each.day in dates]) if view.uses_costs else None
