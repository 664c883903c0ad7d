"""The differences between the drivers' sheets before and after a run."""

from typing import NamedTuple

from .records import EVERYONE, Load, Run, Trip


class Difference(NamedTuple):
    """`changes` are the words that `plan_changes` may use. One that is not `required` may be left out."""

    changes: tuple[str, ...]
    required: bool = True


def differences(before: Run, after: Run) -> dict[tuple[str, Load | None], Difference]:
    was, now = ({(trip.driver, trip.load): trip for trip in run.sheets} for run in (before, after))
    found: dict[tuple[str, Load | None], Difference | None] = {}
    for key in was.keys() | now.keys():
        old, new = was.get(key), now.get(key)
        has_happened = after.reported.count(key) > before.reported.count(key)
        if old is None:
            # A trip that a corrected ticket gives back to the past needs no new sheet.
            found[key] = Difference(("added",), required=new.state == "planned")
        elif new is None:
            # A report may be of an earlier trip with the same load, and then this one is dropped.
            if not has_happened or old.start >= after.now or key[1] in (load for _, load in before.reported):
                found[key] = Difference(("dropped",), required=not has_happened)
        elif has_happened:
            found[key] = Difference(("added", "moved", "instructions"), required=place(old) != place(new))
        else:
            found[key] = _difference(old, new, before, after)
    for driver, load in set(after.reported):
        if any(load == other and driver != planned for planned, other in was):
            found.setdefault((driver, load), Difference(("added",), required=False))
    for driver in EVERYONE:
        old, new = (
            {pause for pause in run.breaks if pause.driver == driver and pause.end > after.now}
            for run in (before, after)
        )
        if old != new:
            found[driver, None] = Difference(("instructions",))
    return {key: difference for key, difference in found.items() if difference}


def place(trip: Trip) -> tuple[str, str, int]:
    return trip.driver, trip.line, trip.start


def _difference(old: Trip, new: Trip, before: Run, after: Run) -> Difference | None:
    if place(old) != place(new):
        return Difference(("moved",))
    if new.state == "assumed":
        return None
    if (_instructions(old), _times(old, before)) != (_instructions(new), _times(new, after)):
        return Difference(("instructions",), required=new.start >= after.now)
    return None


def _instructions(trip: Trip) -> tuple:
    cleanliness = trip.follows, trip.truck_follows, bool(trip.flush), bool(trip.cleanout)
    quantity = trip.quantity and round(trip.quantity, 2)
    return trip.load_type, trip.truck, *cleanliness, quantity, trip.stop_no, trip.companions


def _times(trip: Trip, run: Run) -> tuple:
    flush_min = run.cleaning_min[trip.line] if trip.flush else None
    cleanout_min = run.cleaning_min.get(trip.truck) if trip.cleanout else None
    return trip.back, trip.arrival_and_window, flush_min, cleanout_min
