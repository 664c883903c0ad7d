"""What the page and the driver sheets say about a trip."""

from datetime import date
from typing import NamedTuple

from dax_model.problem.wording import counted
from flows.outputs.details import details_of
from flows.outputs.rows import TripRow
from flows.outputs.view import PlanView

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
    if trip.late_min:
        notes.append(Note(f"{trip.late_min:,} min late", "late"))
    if trip.is_at_risk:
        notes.append(Note(f"at risk: {trip.on_time_chance:.0%} on time", "warn"))
    if trip.urgency in URGENCIES:
        notes.append(Note(URGENCIES[trip.urgency], "warn"))
    if trip.days_late:
        notes.append(Note(f"{counted(trip.days_late, 'day')} late", "warn"))
    if trip.withdrawn:
        notes.append(Note("no longer ordered", "warn"))
    if trip.load_type == "natural" and trip.in_schedule:
        is_unsafe = any(alert.kind == "contamination" for alert in alerts)
        if is_unsafe and not trip.is_reported:
            notes.append(Note("do not load", "alarm"))
        notes += (
            _what_came_before(trip) if is_unsafe or trip.is_reported else _what_must_come_before(trip, view)
        )
    return notes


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
    lines = [
        (f"{trip.name} ({', '.join(marks)})",),
        ("Customer", f"{trip.customer_name or ''} {trip.customer_id}"),
        *details_of(trip.details).items(),
        ("Driver", f"{trip.driver_id}, truck {trip.truck_id}" if trip.truck_id else trip.driver_id),
        ("Loading", f"{clock.span(trip.load_start, trip.load_end, day)}, line {trip.line_id}"),
        ("Unloading", clock.span(trip.arrival, trip.unload_end, day)),
        ("Expected back" if trip.state == "on_the_road" else "Back", back),
        ("Due", clock.span(trip.gate_open, trip.gate_close, day)),
    ]
    if trip.is_still_to_arrive and trip.on_time_chance is not None and not trip.is_at_risk:
        lines.append(("On time", f"{trip.on_time_chance:.0%} of simulated days"))
    if trip.planned_start is not None:
        times = clock.span(trip.planned_start, trip.planned_return, day)
        lines.append(("Planned", f"{times}, {trip.planned_driver_id}, line {trip.planned_line_id}"))
    elif trip.is_reported:
        lines.append(("Planned", "never"))
    lines += [(note.sentence,) for note in notes_on(trip, view) if note.text not in marks]
    return "\n".join("\t".join(" ".join(text.split()) for text in line) for line in lines)
