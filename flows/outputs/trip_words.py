"""What the page and the driver sheets say about a trip."""

from datetime import date
from typing import NamedTuple

from dax_model.problem.clock import DAY_MIN, days_later
from flows.outputs.change_words import before_and_after
from flows.outputs.revisions import DatedChange
from flows.outputs.rows import TripRow
from flows.outputs.view import PlanView
from flows.outputs.wall_clock import duration
from flows.outputs.whole_trips import WholeTrip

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
    """`style` is a class of `plan.css`. A note that `is_about_the_trip` holds for the whole truck."""

    text: str
    style: str = ""
    is_about_the_trip: bool = False

    @property
    def sentence(self) -> str:
        return self.text[0].upper() + self.text[1:]


class TripNotes(NamedTuple):
    of_trip: list[Note]
    of_load: dict[TripRow, list[Note]]


def notes_on_trip(trip: WholeTrip, view: PlanView) -> TripNotes:
    """What is true of the trip, or of all its loads, is said once.

    If one load must not be loaded, the instructions for the others are left out: the truck must not go.
    """
    notes = {load: notes_on(load, view) for load in trip.loads}
    once = dict.fromkeys(
        note
        for own in notes.values()
        for note in own
        if note.is_about_the_trip or all(note in others for others in notes.values())
    )
    is_barred = any(note.text == "do not load" for note in once)
    return TripNotes(
        [note for note in once if not (is_barred and note.style == "instruction")],
        {load: [note for note in own if note not in once] for load, own in notes.items()},
    )


def notes_on(trip: TripRow, view: PlanView) -> list[Note]:
    """What has become of the load, and what its driver must know before loading."""
    alerts = view.alerts_about(trip)
    notes = [Note(alert.kind.replace("_", " "), "alarm") for alert in alerts]
    if trip.state != "planned":
        notes.append(Note(STATES[trip.state], trip.state))
    if late_min := _lateness(trip, view):
        notes.append(Note(f"{duration(late_min)} late", "late" if trip.late_min else "warn"))
    if trip.is_planned_late:
        notes.append(Note(f"planned {duration(trip.planned_late_min)} late", "warn"))
    if trip.planned_overtime_min:
        notes.append(
            Note(f"{duration(trip.planned_overtime_min)} of overtime", "warn", is_about_the_trip=True)
        )
    if trip.is_at_risk:
        notes.append(Note(f"at risk: {trip.on_time_chance:.0%} on time", "warn"))
    if trip.urgency in URGENCIES:
        notes.append(Note(URGENCIES[trip.urgency], "warn"))
    if trip.withdrawn:
        notes.append(Note("no longer ordered", "warn"))
    if trip.load_type == "natural" and trip.in_schedule:
        is_unsafe = any(alert.kind == "contamination" for alert in alerts)
        if is_unsafe and not trip.is_reported:
            notes.append(Note("do not load", "alarm", is_about_the_trip=True))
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
    return [Note(f"follows {load} {place}", is_about_the_trip=True) for place, load in places.items() if load]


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
    return [Note(text, "instruction", is_about_the_trip=True) for text in texts]
