"""The lines on costs, on quantities and on whom to phone that `dax solve` and `dax run` both print."""

from collections import Counter
from collections.abc import Sequence

from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip, one_per_trip
from dax_model.problem.wording import counted, money
from flows.outputs.costs import Costs, cost_in_words, has_unit, quantity_in_words, uses_costs
from flows.outputs.extras import extras_of
from flows.outputs.quantities import how_full
from flows.outputs.wall_clock import WallClock, duration

_MOST_NAMED = 6

Lines = list[tuple[str, str]]


def cost_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Lines:
    """The cost on paper if the plant uses costs, and what the trips deliver if it uses either."""
    has_costs, currency = uses_costs(settings, problem.shifts), settings.currency
    if not has_costs and all(trip.load.quantity is None for trip in trips):
        return []
    costs = Costs.of_trips(problem, trips, settings)
    in_units = has_unit(settings, (trip.load.quantity for trip in trips))
    quantity = quantity_in_words(costs, in_units)
    if has_costs and costs.cost_per_unit is not None:
        quantity += f", at {money(costs.cost_per_unit, currency, 2)} a {'unit' if in_units else 'load'}"
    sizes = (problem.truck_size(truck_of(problem, own[0]), settings) for own in by_trip(trips))
    carried = ([trip.load.quantity for trip in own] for own in by_trip(trips))
    if (full := how_full(zip(sizes, carried, strict=True))) is not None:
        quantity += f"; trucks {full:.0%} full"
    cost = cost_in_words(costs, currency) + ", without wages" * bool(settings.wage_per_hour)
    return [*[("Cost", cost)] * has_costs, ("Quantity", quantity)]


def call_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Lines:
    """The hauliers to book, the drivers to ask for overtime, and the farms to tell of a late load."""
    clock, hired, drivers, farms = WallClock(settings.timezone), Counter[str](), [], []
    in_turn = sorted(trips, key=lambda trip: trip.load_start)
    for trip in one_per_trip(in_turn):
        if (shift := problem.shift_at(trip.driver_id, trip.load_start)) and shift.hired:
            hired[trip.driver_id] += 1
    for trip, (late_min, overtime_min) in extras_of(problem, in_turn, settings):
        if overtime_min:
            drivers.append(f"{trip.driver_id} {duration(overtime_min)}, until {clock.time(trip.return_time)}")
        if late_min:
            farms.append(f"{trip.load.customer_id} {duration(late_min)}, at {clock.time(trip.arrival)}")
    hauliers = [f"{name} for {counted(count, 'trip')}" for name, count in hired.items()]
    lists = {"Hauliers": hauliers, "Overtime": drivers, "Planned late": list(dict.fromkeys(farms))}
    return [(label, _some_of(texts)) for label, texts in lists.items() if texts]


def _some_of(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    return "; ".join(texts[:_MOST_NAMED]) + f"; and {more:,} more" * (more > 0)
