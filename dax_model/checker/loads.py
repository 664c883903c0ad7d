"""The rules that concern a load by itself: once, on the grid, when it is ready and as it is pinned."""

from collections.abc import Iterator, Sequence

from dax_model.checker.violation import Violation, grouped
from dax_model.problem.clock import show, to_datetime
from dax_model.problem.plant import TOLERANCE
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, delivers
from dax_model.problem.wording import amount


def delivered_at_most_once(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 1."""
    for key, same in grouped(filter(delivers, trips), lambda trip: trip.load.key).items():
        name = same[0].load.name
        if key not in problem.load_keys:
            yield Violation("once", f"Load {name} is not among the loads to plan.", tuple(same))
        elif key in problem.divisible and (more := _more_than_ordered(problem, same[0])):
            yield Violation(
                "once", f"Load {name} carries {amount(more)} more than its order has for it.", tuple(same)
            )
        if len(same) > 1:
            yield Violation("once", f"Load {name} is delivered {len(same)} times.", tuple(same))


def _more_than_ordered(problem: Problem, trip: Trip) -> float:
    if isinstance(trip, PastTrip) or (ordered := problem.load_by_key.get(trip.load.key)) is None:
        return 0.0
    more = (trip.load.quantity or 0) - (ordered.quantity or 0)
    return more if more > TOLERANCE else 0.0


def starts_when_it_may(_: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Starts lie on the clock grid, and not before the load is ready."""
    for trip in trips:
        starts = f"Load {trip.load.name} starts at {show(trip.load_start, settings.timezone)}"
        if to_datetime(trip.load_start, settings.timezone).minute % settings.slot_min:
            yield Violation("grid", f"{starts}, off the {settings.slot_min}-minute grid.", (trip,))
        if trip.load.ready_at is not None and trip.load_start < trip.load.ready_at:
            ready = show(trip.load.ready_at, settings.timezone)
            yield Violation("ready", f"{starts}, but is not ready until {ready}.", (trip,))


def follows_its_pin(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """A pinned load that goes out does so as pinned. `explain` names the pinned loads that do not."""
    for trip in trips:
        if (pin := problem.pin_by_key.get(trip.load.key)) is None:
            continue
        pinned = f"Load {trip.load.name} is pinned to"
        if pin.driver_id not in (None, trip.driver_id):
            yield Violation("pin", f"{pinned} driver {pin.driver_id}, not {trip.driver_id}.", (trip,))
        if pin.line_id not in (None, trip.line_id):
            yield Violation("pin", f"{pinned} line {pin.line_id}, not {trip.line_id}.", (trip,))
        if pin.load_start is not None and pin.load_start != trip.load_start:
            yield Violation("pin", f"{pinned} start at {show(pin.load_start, settings.timezone)}.", (trip,))
