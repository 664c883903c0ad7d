"""News of a trip: it has left, arrived, is late, is back, was refused or did not start; or it is to move."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from dax_model.explain.places import MAY_BE_MENDED, Place
from dax_model.explain.reasons import REASONS
from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.errors import InputError
from flows.board.news.kinds import Answers, Field, Kind, Situation, load_key
from flows.board.preview import Question
from flows.inputs.desk import Action, Entry
from flows.outputs.names import natural_order
from flows.outputs.rows import TripRow
from flows.outputs.whole_trips import WholeTrip

_STARTS_SOON_MIN = 4 * 60


class Attempt(NamedTuple):
    order_id: str
    load_no: int
    attempt: int


class Event(NamedTuple):
    """`column` of `actuals` takes its time. It is news of one stop, or else of the whole trip."""

    words: str
    column: str | None
    is_of_a_stop: bool = False
    outcome: str | None = None

    def cells(self, at: str) -> dict[str, str]:
        return {self.column: at} if self.column else {"outcome": str(self.outcome)}


EVENTS = {
    "left": Event("{driver} left with {loads} at {time}", "loaded_at"),
    "arrived": Event("{driver} arrived with {loads} at {time}", "arrival", is_of_a_stop=True),
    "late": Event("{driver} is late with {loads}, and expects to be back at {time}", "expected_back"),
    "back": Event("{driver} was back from {loads} at {time}", "return_time"),
    "refused": Event("{loads} with {driver} was refused", None, is_of_a_stop=True, outcome="refused"),
    "not_started": Event("{driver} did not start with {loads}", None, outcome="not_started"),
}


def report(
    situation: Situation, event: Event, attempts: Sequence[Attempt], driver_id: str, at: Minute
) -> Action:
    """It names the driver, so that it stays true if a run has just given the load to another."""
    crew = {} if event.outcome == "not_started" or driver_id == "(unknown)" else {"driver_id": driver_id}
    cells = crew | event.cells(situation.cell(at))
    entries = [
        Entry("actuals", {name: str(a) for name, a in each._asdict().items()} | cells) for each in attempts
    ]
    loads = ", ".join(f"{each.order_id}/{each.load_no}" for each in attempts)
    return Action(entries, event.words.format(driver=driver_id, loads=loads, time=situation.said(at)))


def loads_of(event: Event, trip: WholeTrip, load: TripRow) -> Sequence[TripRow]:
    return next(stop.loads for stop in trip.stops if load in stop.loads) if event.is_of_a_stop else trip.loads


def can_happen(name: str, trip: WholeTrip, load: TripRow, now: Minute) -> bool:
    """Whether a button for the event belongs on the trip now."""
    has_started = trip.state not in ("planned", "not_started")
    is_out = has_started and any(each.state != "delivered" for each in trip.loads) and not _is_back(trip, now)
    return {
        "left": trip.state in ("planned", "assumed") and trip.load_start < now + _STARTS_SOON_MIN,
        "arrived": is_out and load.late_min is None and load.state != "refused",
        "late": is_out,
        "back": is_out,
        "refused": has_started and load.state != "refused",
        "not_started": trip.state == "assumed",
    }[name]


def _is_back(trip: WholeTrip, now: Minute) -> bool:
    return trip.state == "refused" and trip.return_time + 4 * 60 < now


def _event_kind(
    name: str, title: str, button: str, field: Callable[[Situation, WholeTrip], Field] | None = None
) -> Kind:
    event = EVENTS[name]

    def form(situation: Situation, answers: Answers) -> list[Field] | None:
        trip, load = situation.trip(answers)
        if not can_happen(name, trip, load, situation.now):
            return None
        return [field(situation, trip)] if field else []

    def action(situation: Situation, answers: Answers) -> Action:
        trip, load = situation.trip(answers)
        if name == "late":
            at = situation.time_of(answers["at"], after=situation.now)
        else:
            at = situation.time_of(answers.get("at", ""))
        attempts = [
            Attempt(a.order_id, a.load_no, situation.snapshot.attempt_of(a))
            for a in loads_of(event, trip, load)
        ]
        return report(situation, event, attempts, load.driver_id, at)

    def subjects(situation: Situation) -> dict[str, str]:
        """The likeliest come first: those whose event is due about now."""
        now = situation.now
        found = [
            (abs(_due_at(name, trip, stop.arrival) - now), trip, stop.loads[0])
            for trip in situation.view.whole_trips
            for stop in (trip.stops if event.is_of_a_stop else trip.stops[:1])
            if trip.return_time > now - DAY_MIN and can_happen(name, trip, stop.loads[0], now)
        ]
        return {
            load.name: _label(situation, trip, load) for _, trip, load in sorted(found, key=lambda a: a[0])
        }

    has_preview = name not in ("left", "arrived", "back")
    return Kind(name, title, button, "load", form, action, subjects, has_preview)


def _due_at(name: str, trip: WholeTrip, arrival: Minute) -> Minute:
    if EVENTS[name].is_of_a_stop:
        return arrival
    return trip.load_end if name in ("left", "not_started") else trip.return_time


def _label(situation: Situation, trip: WholeTrip, load: TripRow) -> str:
    farm = situation.customer(load.customer_id)
    return f"{load.driver_id} · {situation.said(trip.load_start)} · {load.name} · {farm}"


def _at(
    label: str, planned: Callable[[WholeTrip], Minute], fresh_min: int = 120
) -> Callable[[Situation, WholeTrip], Field]:
    """News is mostly fresh, so the time is now. Of a trip long overdue for news, it is as planned."""

    def field(situation: Situation, trip: WholeTrip) -> Field:
        is_old = trip.state == "assumed" and planned(trip) < situation.now - fresh_min
        return situation.time_field("at", label, planned(trip) if is_old else situation.now)

    return field


def _expected_back(situation: Situation, trip: WholeTrip) -> Field:
    return situation.time_field(
        "at", "Is late, and back at", -(-(max(trip.return_time, situation.now) + 30) // 5) * 5
    )


def _options(names: Iterable[str | None]) -> dict[str, str]:
    return {name: name for name in sorted(set(filter(None, names)), key=natural_order)}


def _went_form(situation: Situation, answers: Answers) -> list[Field]:
    """For a trip that is in doubt, or a report that cannot be true."""
    view, start = situation.view, answers.get("start", "")
    at = int(start) if start.isdecimal() and len(start) < 10 else situation.now
    drivers = _options(shift.driver_id for shift in view.shifts)
    lines, trucks = _options(a.line_id for a in view.lines), _options(a.truck_id for a in view.trucks)
    as_told = {"": "as it stands"}
    return [
        situation.time_field("at", "It loaded at", at, with_date=True),
        Field("driver_id", "with", "select", answers.get("driver_id", ""), as_told | drivers, required=False),
        Field("line_id", "on line", "select", "", as_told | lines, required=False),
        *[Field("truck_id", "in truck", "select", "", as_told | trucks, required=False)] * bool(trucks),
        *[Field("quantity", "It weighed", "number", required=False)] * view.has_quantities,
    ]


def _attempt_at(situation: Situation, answers: Answers) -> dict[str, str]:
    key, start, snapshot = load_key(answers["load"]), answers.get("start", ""), situation.snapshot
    known = {str(at): attempt for (*own, at), attempt in snapshot.attempts.items() if tuple(own) == key}
    attempt = known.get(start) or snapshot.refusals.get(key, 0) + 1
    return {"order_id": key[0], "load_no": str(key[1]), "attempt": str(attempt)}


def _went(situation: Situation, answers: Answers) -> Action:
    at = situation.time_of(answers["at"])
    told = {a: answers[a] for a in ("driver_id", "line_id", "truck_id", "quantity") if answers.get(a)}
    cells = _attempt_at(situation, answers) | {"load_start": situation.cell(at)} | told
    where = f" ({', '.join(told.values())})" * bool(told)
    return Action([Entry("actuals", cells)], f"{answers['load']} was loaded at {situation.said(at)}{where}")


def _did_not_go(situation: Situation, answers: Answers) -> Action:
    """With its start, it also takes back a ticket."""
    start = answers.get("start", "")
    is_reported = (
        start.isdecimal() and (*load_key(answers["load"]), int(start)) in situation.snapshot.attempts
    )
    cells = {"load_start": situation.cell(int(start))} if is_reported else {}
    cells |= _attempt_at(situation, answers) | {"outcome": "not_started"}
    return Action([Entry("actuals", cells)], f"{answers['load']} did not go")


def _loads_to_move(situation: Situation, answers: Answers) -> list[str]:
    """A trip that is dragged moves with all its loads."""
    return (
        [a.name for a in situation.trip(answers)[0].loads] if answers.get("whole_trip") else [answers["load"]]
    )


def _move_form(situation: Situation, answers: Answers) -> list[Field] | None:
    trips = [a for a in situation.view.trips if a.name == answers["load"] and a.in_schedule]
    if trips and trips[0].state != "planned":
        return None
    own = [trip.driver_id for trip in trips]
    drivers = (a.driver_id for a in situation.view.shifts if a.end > situation.now and a.driver_id not in own)
    return [Field("driver_id", "Give it to", "select", options=_options(drivers))]


def _move(situation: Situation, answers: Answers) -> Action:
    """A pin with only a driver, so that the run finds the best start. It is refused if a rule forbids it."""
    names, driver_id, is_sure = _loads_to_move(situation, answers), answers["driver_id"], True
    if driver_id not in situation.open_plan.plant.shifts_by_driver:
        raise InputError(f"{driver_id} has no shift.")
    for name in names:
        if not isinstance(found := situation.open_plan.places(load_key(name)).with_driver(driver_id), Place):
            is_sure = False
            if found.reason not in MAY_BE_MENDED:
                raise _forbidden(situation, name, driver_id, f"{REASONS[found.reason]}. {found.sentence}")
    action = Action(
        [pin_to(*load_key(name), driver_id) for name in names], f"{', '.join(names)} goes with {driver_id}"
    )
    if not is_sure or situation.plant.location.rules_file:
        trial = situation.previewer(
            Question(situation.plant.location, situation.plant.check(action, "").lines)
        )
        for row in trial.left_out:
            if (name := f"{row['order_id']}/{row['load_no']}") in names:
                raise _forbidden(situation, name, driver_id, row["detail"])
    return action


def pin_to(order_id: str, load_no: int, driver_id: str) -> Entry:
    free: Mapping[str, str] = {"line_id": "", "load_start": ""}
    return Entry("pins", {"order_id": order_id, "load_no": str(load_no), "driver_id": driver_id, **free})


def _forbidden(situation: Situation, name: str, driver_id: str, why: str) -> InputError:
    today = f" {situation.clock.day(situation.now)} "
    return InputError(f"{name} cannot go with {driver_id}. {why.replace(today, ' ')}")


KINDS = (
    _event_kind("left", "A truck has left", "Left", _at("Left the plant at", lambda trip: trip.load_end, 30)),
    _event_kind(
        "arrived", "A truck has arrived", "Arrived", _at("Arrived at", lambda trip: trip.first.arrival)
    ),
    _event_kind("back", "A truck is back", "Back", _at("Back at", lambda trip: trip.return_time)),
    _event_kind("late", "A truck is late", "Late", _expected_back),
    _event_kind("refused", "A load was refused", "Refused"),
    _event_kind("not_started", "A trip did not start", "Did not start"),
    Kind("move", "Move a load", "Move", "load", _move_form, _move),
    Kind("went", "It went", "It went", "load", _went_form, _went, has_preview=False),
    Kind("did_not_go", "It did not go", "It did not go", "load", lambda *_: [], _did_not_go),
)
