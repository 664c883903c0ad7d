"""The rules of a customer's site: its gate and its bays."""

from collections.abc import Iterator, Sequence

from dax_model.checker.violation import Violation, grouped, names, together
from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.problem.lateness import closed_since
from dax_model.problem.plant import Customer
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_stop
from dax_model.problem.wording import time_of_day


def arrives_at_an_open_gate(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 3. With `gate_rule = "unloaded"`, the gate also stays open until the unloading ends."""
    for trip in trips:
        customer, does, moment = problem.customer_of(trip.load), "arrives at", trip.arrival
        why = _why_closed(trip, customer, moment, settings)
        for absence in problem.absences_of(customer_id=customer.customer_id):
            if absence.start <= moment < absence.end:
                why = why or f"but {absence.in_words(settings.timezone)}"
        if not why and settings.gate_rule == "unloaded":
            does, moment = "unloads until", trip.unload_end
            why = _why_closed(trip, customer, moment, settings)
        if why:
            when = show(moment, settings.timezone)
            yield Violation("gate", f"Load {trip.load.name} {does} {when}, {why}.", (trip,))


def bays_within_limit(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 6."""
    for own in grouped(trips, lambda trip: trip.load.customer_id).values():
        customer = problem.customer_of(own[0].load)
        if customer.unload_bays is None:
            continue
        stays = [(trip.arrival, trip.unload_end, trip) for trip in one_per_stop(own)]
        for moment, present in together(stays, [taken.start for taken in customer.bays_taken]):
            trucks = len(present) + sum(taken.start <= moment < taken.end for taken in customer.bays_taken)
            if trucks > customer.unload_bays:
                yield Violation(
                    "bays",
                    f"Customer {customer.customer_id} has bays for {customer.unload_bays}, but "
                    f"{trucks} trucks are unloading at {show(moment, settings.timezone)}: {names(present)}.",
                    present,
                )


def _why_closed(trip: Trip, customer: Customer, until: Minute, settings: Settings) -> str | None:
    """Why the truck may not be there from its arrival up to that minute."""
    load, grace_min = trip.load, trip.load.allowed_grace_min(settings)
    beyond = f"more than its {grace_min} minutes of grace " if grace_min else ""
    if load.gate_open is not None and trip.arrival < load.gate_open:
        return f"before the gate opens at {show(load.gate_open, settings.timezone)}"
    if load.gate_close is not None and until > load.gate_close + grace_min:
        return f"{beyond}after the gate closes at {show(load.gate_close, settings.timezone)}"
    closed = closed_since(customer, trip.arrival, until, settings.timezone, grace_min)
    if closed is None or until < closed + grace_min:
        return None
    clock = to_datetime(max(closed, trip.arrival), settings.timezone)
    hours = ", ".join("-".join(map(time_of_day, ends)) for ends in customer.hours_on(clock.weekday()))
    day = f" on {clock:%A}s" if customer.gate_hours_by_weekday else ""
    return f"{beyond}outside the gate hours of customer {customer.customer_id} ({hours or 'closed'}{day})"
