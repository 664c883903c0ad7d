"""What the page shows for a trip that is pointed at. The search box looks through the same text."""

import math
from collections.abc import Iterator
from datetime import date

from dax_model.problem.wording import amount, counted, money
from flows.outputs.compartments import compartments_in_words
from flows.outputs.details import kept_groups
from flows.outputs.rows import TripRow
from flows.outputs.trip_words import notes_on, notes_on_trip
from flows.outputs.view import PlanView
from flows.outputs.whole_trips import WholeTrip

_Line = tuple[str, ...]


def tooltip(trip: WholeTrip, view: PlanView, day: date) -> str:
    """A heading, then lines that hold a name and a value with a tab between them, or a note alone."""
    lines = (_of_a_shared_trip if trip.is_shared else _of_one_load)(trip, view, day)
    return "\n".join("\t".join(" ".join(text.split()) for text in line) for line in lines)


def on_board(trip: WholeTrip) -> str:
    """Such as `21 of 24`, where 24 is what the truck takes."""
    capacity = f" of {amount(trip.size.capacity)}" if math.isfinite(trip.size.capacity) else ""
    return "" if trip.quantity is None else amount(trip.quantity) + capacity


def _of_one_load(trip: WholeTrip, view: PlanView, day: date) -> Iterator[_Line]:
    load, clock = trip.first, view.clock
    marks = [load.load_type, *["pinned"] * load.pinned, *["no longer ordered"] * load.withdrawn]
    yield (f"{load.name} ({', '.join(marks)})",)
    yield "Customer", _customer(load)
    yield from _driver_and_loading(trip, view, day)
    yield "Unloading", clock.span(load.arrival, load.unload_end, day)
    yield _back(trip, view, day)
    yield "Due", clock.span(load.gate_open, load.gate_close, day)
    if load.quantity is not None:
        yield "Quantity", _listed(on_board(trip), compartments_in_words(trip.compartments[load]))
    yield from _cost(trip, view)
    if chance := _chance(load):
        yield "On time", f"{chance} of simulated days"
    yield from _as_planned(trip, view, day)
    yield from ((note.sentence,) for note in notes_on(load, view) if note.text not in marks)
    for heading, cells in kept_groups(load.details, load.order_loads):
        yield from [*[(f"{heading}:",)] * bool(heading), *cells.items()]


def _of_a_shared_trip(trip: WholeTrip, view: PlanView, day: date) -> Iterator[_Line]:
    clock, notes = view.clock, notes_on_trip(trip, view)
    yield (f"{counted(len(trip.loads), 'load')}, {counted(len(trip.stops), 'stop')} ({trip.load_type})",)
    yield from _driver_and_loading(trip, view, day)
    yield _back(trip, view, day)
    if trip.quantity is not None:
        yield "Quantity", on_board(trip)
    yield from _cost(trip, view)
    yield from _as_planned(trip, view, day)
    yield from ((note.sentence,) for note in notes.of_trip)
    for stop in trip.stops:
        yield f"Stop {stop.number}", _customer(stop.loads[0])
        yield "Unloading", clock.span(stop.arrival, stop.unload_end, day)
        chance = _chance(min(stop.loads, key=lambda load: load.on_time_chance or 0))
        yield "Due", _listed(clock.span(*stop.gate, day), chance and f"{chance} on time")
        for load in stop.loads:
            kept = (
                _listed(*(f"{name} {cell}" for name, cell in cells.items()))
                + f" ({heading})".lower() * bool(heading)
                for heading, cells in kept_groups(load.details, load.order_loads)
            )
            yield (
                load.name,
                _listed(
                    "" if load.quantity is None else amount(load.quantity),
                    compartments_in_words(trip.compartments[load]),
                    *kept,
                    *["pinned"] * load.pinned,
                    *(note.text for note in notes.of_load[load]),
                ),
            )


def _customer(load: TripRow) -> str:
    return f"{load.customer_name or ''} {load.customer_id}"


def _driver_and_loading(trip: WholeTrip, view: PlanView, day: date) -> Iterator[_Line]:
    first = trip.first
    truck = f", truck {first.truck_id}" if first.truck_id else ""
    yield "Haulier" if first.hired else "Driver", first.driver_id + truck
    yield "Loading", f"{view.clock.span(trip.load_start, trip.load_end, day)}, line {first.line_id}"


def _back(trip: WholeTrip, view: PlanView, day: date) -> _Line:
    back = f"{view.clock.time(trip.return_time, day)}, after {trip.return_time - trip.load_start} min"
    return "Expected back" if trip.state == "on_the_road" else "Back", back


def _cost(trip: WholeTrip, view: PlanView) -> Iterator[_Line]:
    if view.uses_costs and trip.first.trip_cost is not None:
        yield "Cost", money(trip.first.trip_cost, view.settings.currency)


def _chance(load: TripRow) -> str:
    """Empty if it has arrived, or if a note speaks of its lateness."""
    is_shown = load.is_still_to_arrive and not (load.is_at_risk or load.is_planned_late)
    return f"{load.on_time_chance:.0%}" if is_shown and load.on_time_chance is not None else ""


def _as_planned(trip: WholeTrip, view: PlanView, day: date) -> Iterator[_Line]:
    for plan in trip.as_planned:
        yield "Planned", f"{view.clock.span(*plan.whole, day)}, {plan.driver_id}, line {plan.line_id}"
    if trip.first.is_reported and not trip.as_planned:
        yield "Planned", "never"


def _listed(*texts: str) -> str:
    return " · ".join(filter(None, texts))
