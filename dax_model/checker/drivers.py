"""The rules of drivers and trucks."""

from collections.abc import Iterator, Sequence

from dax_model.checker.violation import Violation, by_truck, grouped, overlaps, span
from dax_model.problem.clock import show
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip


def one_trip_at_a_time(_: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 2, first half."""
    for driver_id, own in grouped(one_per_trip(trips), lambda trip: trip.driver_id).items():
        for away, trip in overlaps(own):
            yield Violation("driver", f"Driver {driver_id} {_not_back(away, trip, settings)}", (away, trip))


def inside_a_shift(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 2, second half. A trip that starts in its shift may end in its overtime."""
    for trip in one_per_trip(trips):
        shifts = problem.shifts_by_driver.get(trip.driver_id, [])
        own = problem.shift_at(trip.driver_id, trip.load_start)
        if own and trip.return_time <= own.latest_return(settings):
            continue
        why = "the driver has no shift"
        if shifts:
            near = min(
                shifts, key=lambda shift: max(shift.start - trip.load_start, trip.load_start - shift.end)
            )
            why = f"the nearest shift runs {span(near.start, near.end, settings)}"
            if overtime_min := near.latest_return(settings) - near.end:
                why += f", with up to {overtime_min} minutes of overtime for a trip that starts in it"
        away = span(trip.load_start, trip.return_time, settings)
        yield Violation(
            "shift", f"Driver {trip.driver_id} is out with {trip.load.name} {away}, but {why}.", (trip,)
        )


def is_not_absent(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rules 2 and 9: no driver and no truck is on a trip during an absence."""
    for trip in one_per_trip(trips) if problem.absences else ():
        for absence in problem.absences_of(trip.driver_id, truck_of(problem, trip)):
            if absence.start < trip.return_time and trip.load_start < absence.end:
                away = span(trip.load_start, trip.return_time, settings)
                fault = f"Load {trip.load.name} is out {away}, but {absence.in_words(settings.timezone)}."
                yield Violation("absent", fault, (trip,))


def has_the_skills(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 7, first half. A trip in no shift breaks rule 2, and its driver's skills are not known."""
    for trip in trips:
        needs = problem.needs_of(trip.load)
        if not needs or not (shift := problem.shift_at(trip.driver_id, trip.load_start)):
            continue
        truck_id = truck_of(problem, trip)
        if missing := needs.difference(shift.skills, problem.truck(truck_id).skills if truck_id else ()):
            who = f"driver {trip.driver_id} does not have"
            if truck_id:
                who = f"neither driver {trip.driver_id} nor truck {truck_id} has"
            tags = ", ".join(sorted(missing))
            yield Violation("skills", f"Load {trip.load.name} needs {tags}, which {who}.", (trip,))


def is_not_banned(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 7, second half."""
    for trip in trips:
        if not (customer := problem.customer_of(trip.load)).banned:
            continue
        for noun, name in (("Driver", trip.driver_id), ("Truck", truck_of(problem, trip))):
            if customer.bans(name):
                where = f"is banned at customer {customer.customer_id}"
                yield Violation("banned", f"{noun} {name} takes {trip.load.name}, but {where}.", (trip,))


def in_the_truck_of_its_shift(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 9, first part."""
    for trip in trips:
        shift = problem.shift_at(trip.driver_id, trip.load_start) if trip.truck_id else None
        if shift and shift.truck_id not in (None, trip.truck_id):
            own = f"the shift of driver {trip.driver_id} has truck {shift.truck_id}"
            yield Violation(
                "truck", f"Load {trip.load.name} goes in truck {trip.truck_id}, but {own}.", (trip,)
            )


def one_trip_in_a_truck(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 9, second part. Two trips of one driver at once are left to rule 2."""
    for truck_id, own in by_truck(problem, one_per_trip(trips)).items():
        back = problem.truck(truck_id).idle_since
        for trip in own:
            if back is not None and trip.load_start < back:
                leaves, until = (show(at, settings.timezone) for at in (trip.load_start, back))
                fault = f"starts {trip.load.name} at {leaves}, but is not back until {until}."
                yield Violation("truck", f"Truck {truck_id} {fault}", (trip,))
        for away, trip in overlaps(own):
            if away.driver_id != trip.driver_id:
                yield Violation("truck", f"Truck {truck_id} {_not_back(away, trip, settings)}", (away, trip))


def _not_back(away: Trip, trip: Trip, settings: Settings) -> str:
    leaves, back = (show(at, settings.timezone) for at in (trip.load_start, away.return_time))
    return f"starts {trip.load.name} at {leaves}, but is not back from {away.load.name} until {back}."
