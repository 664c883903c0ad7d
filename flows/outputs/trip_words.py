"""What the page and the driver sheets say about a trip."""

from datetime import date
from typing import NamedTuple

from dax_model.problem.clock import DAY_MIN, days_later
from dax_model.problem.wording import amount, money
from flows.outputs.change_words import before_and_after
from flows.outputs.details import kept_groups
from flows.outputs.revisions import DatedChange
from flows.outputs.rows import TripRow
from flows.outputs.view import PlanView
from flows.outputs.wall_clock import duration

STATES = {
    "planned": "planned",
    "assumed": "assumed",
    "on_the_road": "on the road",
    "delivered": "delivered",
    "refused": "refused",
    "not_started": "not started",
}
URGENCIES = {"must": "must go", "rush": "rush"}


class Note(NamedTuple):
    """`style` is a class of `plan.css`."""

    text: str
    style: str = ""

    @property
    def sentence(self) -> str:
        return self.text[0].upper() + self.text[1:]


def notes_on(trip: TripRow, view: PlanView) -> list[Note]:
    """What has become of the trip, and what its driver must know before loading."""
    alerts = view.alerts_about(trip)
    notes = [Note(alert.kind.replace("_", " "), "alarm") for alert in alerts]
    if trip.state != "planned":
        notes.append(Note(STATES[trip.state], trip.state))
    if late_min := _lateness(trip, view):
        notes.append(Note(f"{duration(late_min)} late", "late" if trip.late_min else "warn"))
    if trip.is_planned_late:
        notes.append(Note(f"planned {duration(trip.planned_late_min)} late", "warn"))
    if trip.planned_overtime_min:
        notes.append(Note(f"{duration(trip.planned_overtime_min)} of overtime", "warn"))
    if trip.is_at_risk:
        notes.append(Note(f"at risk: {trip.on_time_chance:.0%} on time", "warn"))
    if trip.urgency in URGENCIES:
        notes.append(Note(URGENCIES[trip.urgency], "warn"))
    if trip.withdrawn:
        notes.append(Note("no longer ordered", "warn"))
    if trip.load_type == "natural" and trip.in_schedule:
        is_unsafe = any(alert.kind == "contamination" for alert in alerts)
        if is_unsafe and not trip.is_reported:
            notes.append(Note("do not load", "alarm"))
        notes += (
            _what_came_before(trip) if is_unsafe or trip.is_reported else _what_must_come_before(trip, view)
        )
    if changed := view.revisions.of_trip(trip):
        notes.append(Note(_what_changed(changed, view, view.clock.day(trip.load_start)), "changed"))
    return notes


def _what_changed(changed: DatedChange, view: PlanView, day: date) -> str:
    """It names only the old place. An old instruction beside the new ones could be followed by mistake."""
    when = view.clock.time(changed.at, day)
    if changed.change.change == "instructions":
        return f"instructions changed {when}"
    was, _ = before_and_after(changed.change, view.clock, day)
    return f"changed {when}, was: {was.partition(';')[0]}"


def _lateness(trip: TripRow, view: PlanView) -> int:
    """A load that goes on a later day is late by those days, and by the minutes after that day's window."""
    if not (trip.days_late and trip.gate_close):
        return trip.late_min or 0
    put_off_min = trip.gate_close - days_later(trip.gate_close, -trip.days_late, view.clock.timezone)
    return trip.days_late * DAY_MIN + max((trip.late_min or 0) - put_off_min, 0)


def _what_came_before(trip: TripRow) -> list[Note]:
    places = {f"on line {trip.line_id}": trip.follows, f"in truck {trip.truck_id}": trip.truck_follows}
    return [Note(f"follows {load} {place}") for place, load in places.items() if load]


def _what_must_come_before(trip: TripRow, view: PlanView) -> list[Note]:
    line, truck = f"line {trip.line_id}", f"truck {trip.truck_id}"
    if trip.flush:
        times = view.clock.span(*trip.flush.period, view.clock.day(trip.load_start))
        after = f", which follows {trip.follows}" if trip.follows else ""
        texts = [f"load only after the flush of {line} ({times}){after}"]
    else:
        texts = [
            f"load only after {trip.follows} on {line}" if trip.follows else f"check the last load on {line}"
        ]
    if trip.cleanout:
        texts.append(f"{truck} must be cleaned out first")
    elif trip.truck_id:
        texts.append(
            f"{truck} must have carried {trip.truck_follows} last"
            if trip.truck_follows
            else f"check the last load in {truck}"
        )
    return [Note(text, "instruction") for text in texts]


def description(trip: TripRow, view: PlanView, day: date) -> str:
    """A heading, then lines that hold a name and a value with a tab between them, or a note alone."""
    clock = view.clock
    marks = [trip.load_type, *["pinned"] * trip.pinned, *["no longer ordered"] * trip.withdrawn]
    back = f"{clock.time(trip.return_time, day)}, after {trip.return_time - trip.load_start} min"
    lines: list[tuple[str, ...]] = [
        (f"{trip.name} ({', '.join(marks)})",),
        ("Customer", f"{trip.customer_name or ''} {trip.customer_id}"),
        (
            "Haulier" if trip.hired else "Driver",
            f"{trip.driver_id}, truck {trip.truck_id}" if trip.truck_id else trip.driver_id,
        ),
        ("Loading", f"{clock.span(trip.load_start, trip.load_end, day)}, line {trip.line_id}"),
        ("Unloading", clock.span(trip.arrival, trip.unload_end, day)),
        ("Expected back" if trip.state == "on_the_road" else "Back", back),
        ("Due", clock.span(trip.gate_open, trip.gate_close, day)),
    ]
    if trip.quantity is not None:
        lines.append(("Quantity", amount(trip.quantity)))
    if view.uses_costs and trip.trip_cost is not None:
        lines.append(("Cost", money(trip.trip_cost, view.settings.currency)))
    has_a_note = trip.is_at_risk or trip.is_planned_late
    if trip.is_still_to_arrive and trip.on_time_chance is not None and not has_a_note:
        lines.append(("On time", f"{trip.on_time_chance:.0%} of simulated days"))
    if trip.planned_start is not None:
        times = clock.span(trip.planned_start, trip.planned_return, day)
        lines.append(("Planned", f"{times}, {trip.planned_driver_id}, line {trip.planned_line_id}"))
    elif trip.is_reported:
        lines.append(("Planned", "never"))
    lines += [(note.sentence,) for note in notes_on(trip, view) if note.text not in marks]
    for heading, cells in kept_groups(trip.details, trip.order_loads):
        lines += [*[(f"{heading}:",)] * bool(heading), *cells.items()]
    return "\n".join("\t".join(" ".join(text.split()) for text in line) for line in lines)
