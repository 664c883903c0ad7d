"""The lines on costs and on whom to phone that `dax solve` and `dax run` both print."""

from collections import Counter
from collections.abc import Sequence

from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.problem.wording import counted
from flows.outputs.costs import Costs, cost_in_words, has_unit, quantity_in_words, uses_costs
from flows.outputs.extras import Extras
from flows.outputs.wall_clock import WallClock, duration

_MOST_NAMED = 6

Lines = list[tuple[str, str]]


def cost_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Lines:
    """The cost on paper, if the plant uses costs."""
    if not uses_costs(settings, problem.shifts):
        return []
    costs, currency = Costs.of_trips(problem, trips, settings), settings.currency
    in_units = has_unit(settings, (trip.load.quantity for trip in trips))
    return [
        ("Cost", cost_in_words(costs, currency) + ", without wages" * bool(settings.wage_per_hour)),
        ("Quantity", quantity_in_words(costs, currency, in_units)),
    ]


def call_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Lines:
    """The hauliers to book, the drivers to ask for overtime, and the farms to tell of a late load."""
    clock, hired, drivers, farms = WallClock(settings.timezone), Counter[str](), [], []
    for trip in sorted(trips, key=lambda trip: trip.load_start):
        late_min, overtime_min = Extras.of(problem, trip, settings)
        if (shift := problem.shift_at(trip.driver_id, trip.load_start)) and shift.hired:
            hired[trip.driver_id] += 1
        if overtime_min:
            drivers.append(f"{trip.driver_id} {duration(overtime_min)}, until {clock.time(trip.return_time)}")
        if late_min:
            farms.append(f"{trip.load.customer_id} {duration(late_min)}, at {clock.time(trip.arrival)}")
    hauliers = [f"{name} for {counted(count, 'trip')}" for name, count in hired.items()]
    lists = {"Hauliers": hauliers, "Overtime": drivers, "Planned late": farms}
    return [(label, _some_of(texts)) for label, texts in lists.items() if texts]


def _some_of(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    return "; ".join(texts[:_MOST_NAMED]) + f"; and {more:,} more" * (more > 0)
