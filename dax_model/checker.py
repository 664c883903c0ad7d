"""The checker: the rules of a schedule, one function each, in exact minutes.

It shares no logic with the solvers, so that a mistake there cannot hide here.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dax_model.problem.clock import DAY_MIN, Minute, show, to_datetime
from dax_model.problem.plant import Customer, Line, LoadType, Problem
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Violation:
    """A broken rule, with the trips concerned.

    `rule` is one of once, driver, shift, gate, line, natural, bays, grid, ready and pin.
    """

    rule: str
    message: str
    trips: tuple[Trip, ...]


def check(problem: Problem, trips: Iterable[Trip], settings: Settings | None = None) -> list[Violation]:
    """Every rule that the trips break. An empty list means that the plan is valid."""
    plan, settings = in_order(trips), settings or Settings()
    return [violation for rule in RULES for violation in rule(problem, plan, settings)]


def delivered_at_most_once(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 1."""
    for key, same in _grouped(trips, lambda trip: trip.load.key).items():
        name = same[0].load.name
        if key not in problem.load_by_key:
            yield Violation("once", f"Load {name} is not among the loads to plan.", tuple(same))
        if len(same) > 1:
            yield Violation("once", f"Load {name} is delivered {len(same)} times.", tuple(same))


def one_trip_at_a_time(_: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 2, first half."""
    for driver_id, own in _grouped(trips, lambda trip: trip.driver_id).items():
        away = own[0]
        for trip in own[1:]:
            if trip.load_start < away.return_time:
                leaves, back = (show(at, settings.timezone) for at in (trip.load_start, away.return_time))
                yield Violation(
                    "driver",
                    f"Driver {driver_id} starts {trip.load.name} at {leaves}, "
                    f"but is not back from {away.load.name} until {back}.",
                    (away, trip),
                )
            away = max(away, trip, key=lambda either: either.return_time)


def inside_a_shift(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 2, second half."""
    for trip in trips:
        shifts = problem.shifts_by_driver.get(trip.driver_id, [])
        if any(shift.start <= trip.load_start and trip.return_time <= shift.end for shift in shifts):
            continue
        why = "the driver has no shift"
        if shifts:
            near = min(
                shifts, key=lambda shift: max(shift.start - trip.load_start, trip.load_start - shift.end)
            )
            why = f"the nearest shift runs {_span(near.start, near.end, settings)}"
        away = _span(trip.load_start, trip.return_time, settings)
        yield Violation(
            "shift", f"Driver {trip.driver_id} is out with {trip.load.name} {away}, but {why}.", (trip,)
        )


def arrives_at_an_open_gate(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 3."""
    for trip in trips:
        load, customer = trip.load, problem.customer_of(trip.load)
        if load.gate_open is not None and trip.arrival < load.gate_open:
            why = f"before the gate opens at {show(load.gate_open, settings.timezone)}"
        elif load.gate_close is not None and trip.arrival > load.gate_close:
            why = f"after the gate closes at {show(load.gate_close, settings.timezone)}"
        elif not _in_gate_hours(customer, trip.arrival, settings):
            hours = ", ".join(
                "-".join(f"{m // 60:02}:{m % 60:02}" for m in ends) for ends in customer.gate_hours
            )
            why = f"outside the gate hours of customer {customer.customer_id} ({hours})"
        else:
            continue
        yield Violation(
            "gate", f"Load {load.name} arrives at {show(trip.arrival, settings.timezone)}, {why}.", (trip,)
        )


def line_within_capacity(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 4. A line can only become overfull when a load starts or its capacity changes."""
    lines = {line.line_id: line for line in problem.lines}
    held = settings.line_rule == "loading"
    for line_id, own in _grouped(trips, lambda trip: trip.line_id).items():
        if (line := lines.get(line_id)) is None:
            yield Violation("line", f"There is no line {line_id} for {_names(own)}.", tuple(own))
            continue
        changes = [end for period in line.periods for end in (period.start, period.end)] if held else []
        stays = [(trip.load_start, trip.line_free if held else trip.load_start + 1, trip) for trip in own]
        for moment, present in _present(stays, changes):
            trucks = len(present) + sum(held and until > moment for until in line.loading_until)
            if trucks > (capacity := _capacity(line, moment)):
                fault = f"is over its capacity of {capacity}" if capacity else "is closed (capacity 0)"
                when = show(moment, settings.timezone)
                yield Violation(
                    "line", f"Line {line_id} {fault} at {when}, loading {_names(present)}.", present
                )


def natural_follows_regular(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 5, in the form that `natural_rule` chooses."""
    by_line = _grouped(trips, lambda trip: trip.line_id)
    harmless = (
        {LoadType.REGULAR}
        if settings.natural_rule == "after_regular"
        else {LoadType.REGULAR, LoadType.NATURAL}
    )
    for line in problem.lines:
        before: list[Trip] = []
        for start, together in _grouped(by_line.get(line.line_id, []), lambda trip: trip.load_start).items():
            for trip in together:
                if trip.load.load_type != LoadType.NATURAL:
                    continue
                if settings.natural_rule == "adjacent":
                    slot_before = start - settings.slot_min
                    near = [other for other in before if other.load_start == slot_before]
                    bad_history = line.last_load_type == LoadType.MEDICAL and line.last_start == slot_before
                else:
                    near = before + [other for other in together if other is not trip]
                    bad_history = not before and line.last_load_type not in harmless
                culprits = [other for other in near if other.load.load_type not in harmless]
                if culprits or bad_history:
                    yield _contamination(line, trip, culprits, settings)
            before = together


def bays_within_limit(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 6."""
    for own in _grouped(trips, lambda trip: trip.load.customer_id).values():
        customer = problem.customer_of(own[0].load)
        if customer.unload_bays is None:
            continue
        stays = [(trip.arrival, trip.unload_end, trip) for trip in own]
        for moment, present in _present(stays, [taken.start for taken in customer.bays_taken]):
            trucks = len(present) + sum(taken.start <= moment < taken.end for taken in customer.bays_taken)
            if trucks > customer.unload_bays:
                yield Violation(
                    "bays",
                    f"Customer {customer.customer_id} has bays for {customer.unload_bays}, but "
                    f"{trucks} trucks are unloading at {show(moment, settings.timezone)}: {_names(present)}.",
                    present,
                )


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


RULES = (
    delivered_at_most_once,
    one_trip_at_a_time,
    inside_a_shift,
    arrives_at_an_open_gate,
    line_within_capacity,
    natural_follows_regular,
    bays_within_limit,
    starts_when_it_may,
    follows_its_pin,
)


def _contamination(line: Line, trip: Trip, culprits: list[Trip], settings: Settings) -> Violation:
    if culprits:
        other = culprits[0]
        verb = "starts with" if other.load_start == trip.load_start else "follows"
        cause = f"{verb} {other.load.load_type} load {other.load.name}"
    else:
        cause = f"comes first, and the line's last load was {line.last_load_type or 'of an unknown type'}"
    where = f"on line {line.line_id} at {show(trip.load_start, settings.timezone)}"
    return Violation("natural", f"Natural load {trip.load.name} {where} {cause}.", (*culprits, trip))


def _present(
    stays: list[tuple[Minute, Minute, Trip]], also: list[Minute]
) -> Iterator[tuple[Minute, tuple[Trip, ...]]]:
    """The trips that are present, if any, whenever one comes and at the moments in `also`."""
    coming = _grouped(stays, lambda stay: stay[0])
    here: list[tuple[Minute, Minute, Trip]] = []
    for moment in sorted({*coming, *also}):
        here = [stay for stay in here + coming.get(moment, []) if stay[1] > moment]
        if here:
            yield moment, tuple(trip for _, _, trip in here)


def _capacity(line: Line, moment: Minute) -> int:
    return min((p.capacity for p in line.periods if p.start <= moment < p.end), default=line.capacity)


def _in_gate_hours(customer: Customer, moment: Minute, settings: Settings) -> bool:
    if not customer.gate_hours:
        return True
    clock = to_datetime(moment, settings.timezone)
    minute = clock.hour * 60 + clock.minute
    return any(
        opens <= reading <= (closes if closes >= opens else closes + DAY_MIN)
        for opens, closes in customer.gate_hours
        for reading in (minute, minute + DAY_MIN)
    )


Item = TypeVar("Item")


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _names(trips: Iterable[Trip]) -> str:
    return ", ".join(trip.load.name for trip in trips)


def _span(start: Minute, end: Minute, settings: Settings) -> str:
    return f"from {show(start, settings.timezone)} to {show(end, settings.timezone)}"
