"""A plant with a scenario's changes made to it, and an account of them in words."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Line, Period, Problem
from dax_model.problem.settings import suggest
from dax_model.problem.wording import counted
from flows.scenarios.changes import Changes
from flows.scenarios.new_shifts import shifts_for


@dataclass
class Edit:
    """The problem so far. `done` says what was changed, and `notes` what the reader might not expect."""

    problem: Problem
    timezone: str
    done: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def apply_changes(plant: Problem, changes: Changes, timezone: str) -> Edit:
    """Raises `InputError`, with a line for each mistake."""
    edit, mistakes = Edit(plant, timezone), []
    for key, step in STEPS.items():
        try:
            if getattr(changes, key) != getattr(Changes(), key):
                step(edit, changes, plant)
        except InputError as error:
            mistakes += [f"{key}: {line}" for line in str(error).splitlines()]
    if mistakes:
        raise InputError("\n".join(mistakes))
    _release_pins(edit, plant)
    return edit


def remove_lines(edit: Edit, changes: Changes, plant: Problem) -> None:
    _require_known("line", changes.remove_lines, [line.line_id for line in plant.lines])
    kept = tuple(line for line in edit.problem.lines if line.line_id not in changes.remove_lines)
    edit.problem = replace(edit.problem, lines=kept)
    edit.done.append(f"without {_named('line', changes.remove_lines)}")


def remove_drivers(edit: Edit, changes: Changes, plant: Problem) -> None:
    _require_known("driver", changes.remove_drivers, plant.shifts_by_driver)
    kept = tuple(shift for shift in edit.problem.shifts if shift.driver_id not in changes.remove_drivers)
    edit.problem = replace(edit.problem, shifts=kept)
    edit.done.append(f"without {_named('driver', changes.remove_drivers)}")


def add_lines(edit: Edit, changes: Changes, plant: Problem) -> None:
    lines = {line.line_id: line for line in edit.problem.lines}
    taken = [line.line_id for line in plant.lines] + [new.line_id for new in changes.add_lines]
    unused = _unused_ids("new", taken)
    added = []
    for new in changes.add_lines:
        if (line_id := new.line_id or next(unused)) in lines:
            raise InputError(f"There is a line {line_id!r} already. To replace it, remove it as well.")
        lines[line_id] = Line(line_id, new.capacity, new.last_load_type)
        added.append(line_id + (f" (capacity {new.capacity})" if new.capacity > 1 else ""))
    edit.problem = replace(edit.problem, lines=tuple(lines.values()))
    edit.done.append(f"with {_named('line', added)}")


def lengthen_shifts(edit: Edit, changes: Changes, _: Problem) -> None:
    extra_min = changes.lengthen_shifts_min
    left = (shift for shift in edit.problem.shifts if shift.end + extra_min > shift.start)
    shifts = tuple(replace(shift, end=shift.end + extra_min) for shift in left)
    edit.problem = replace(edit.problem, shifts=shifts)
    edit.done.append(f"shifts end {abs(extra_min)} min {'later' if extra_min > 0 else 'sooner'}")
    if closed := len(shifts) - len(edit.problem.shifts):
        edit.notes.append(
            f"The longer shifts run into the next ones, which closes {counted(closed, 'break')}."
        )


def add_shifts(edit: Edit, changes: Changes, plant: Problem) -> None:
    unused = _unused_ids("extra", {*plant.shifts_by_driver, *(new.driver_id for new in changes.add_shifts)})
    for new in changes.add_shifts:
        if new.driver_id and new.count > 1:
            raise InputError(f"Driver {new.driver_id!r} is one person. Leave out either driver_id or count.")
        drivers = [new.driver_id or next(unused) for _ in range(new.count)]
        shifts, when = shifts_for(drivers, new, plant, edit.timezone)
        edit.problem = replace(edit.problem, shifts=(*edit.problem.shifts, *shifts))
        who = counted(len(drivers), "extra driver")
        if new.driver_id and drivers:
            who = f"{'' if new.driver_id in plant.shifts_by_driver else 'new '}driver {new.driver_id}"
        edit.done.append(f"{who} {when}" + (f" at weight {new.weight:g}" if new.weight != 1 else ""))


def widen_gates(edit: Edit, changes: Changes, _: Problem) -> None:
    by_min = changes.widen_gates_min
    loads = tuple(
        replace(
            load,
            gate_open=None if load.gate_open is None else load.gate_open - by_min,
            gate_close=None if load.gate_close is None else load.gate_close + by_min,
        )
        for load in edit.problem.loads
    )
    customers = tuple(
        replace(customer, gate_hours=_wider_hours(customer.gate_hours, by_min))
        for customer in edit.problem.customers
    )
    edit.problem = replace(edit.problem, loads=loads, customers=customers)
    edit.done.append(f"gates open {by_min} min sooner and close {by_min} min later")


def scale_drive_times(edit: Edit, changes: Changes, _: Problem) -> None:
    factor = changes.scale_drive_times
    # Rounding first keeps 50 * 1.1 at 55, which as a float is a shade more.
    loads = tuple(
        replace(load, drive_min=math.ceil(round(load.drive_min * factor, 9))) for load in edit.problem.loads
    )
    edit.problem = replace(edit.problem, loads=loads)
    edit.done.append(f"drives take {abs(factor - 1) * 100:.4g}% {'longer' if factor > 1 else 'less time'}")


STEPS: dict[str, Callable[[Edit, Changes, Problem], None]] = {
    "remove_lines": remove_lines,
    "remove_drivers": remove_drivers,
    "add_lines": add_lines,
    "lengthen_shifts_min": lengthen_shifts,
    "add_shifts": add_shifts,
    "widen_gates_min": widen_gates,
    "scale_drive_times": scale_drive_times,
}


def _release_pins(edit: Edit, plant: Problem) -> None:
    """A load pinned to a driver or line that is gone must still go out, and the rest of its pin stands."""
    drivers = plant.shifts_by_driver.keys() - edit.problem.shifts_by_driver.keys()
    lines = {line.line_id for line in plant.lines} - {line.line_id for line in edit.problem.lines}
    pins = []
    for pin in edit.problem.pins:
        pinned = f"Load {plant.load_by_key[pin.key].name} is pinned to"
        if pin.driver_id in drivers:
            edit.notes.append(f"{pinned} driver {pin.driver_id}, and here may take any driver.")
            pin = replace(pin, driver_id=None)
        if pin.line_id in lines:
            edit.notes.append(f"{pinned} line {pin.line_id}, and here may take any line.")
            pin = replace(pin, line_id=None)
        pins.append(pin)
    edit.problem = replace(edit.problem, pins=tuple(pins))


def _wider_hours(periods: Iterable[Period], by_min: int) -> tuple[Period, ...]:
    wider = []
    for opens, closes in periods:
        length = (closes if closes >= opens else closes + DAY_MIN) - opens + 2 * by_min
        if length >= DAY_MIN:
            return ()
        wider.append(Period((opens - by_min) % DAY_MIN, (closes + by_min) % DAY_MIN))
    return tuple(wider)


def _require_known(noun: str, ids: Iterable[str], known: Collection[str]) -> None:
    if unknown := [each for each in ids if each not in known]:
        listed = f" It has {_named(noun, known)}." if known else ""
        raise InputError(
            "\n".join(
                f"The plant has no {noun} {each!r}.{suggest(each, known) or listed}" for each in unknown
            )
        )


def _unused_ids(stem: str, taken: Collection[str | None]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}-{number}") not in taken)


def _named(noun: str, ids: Iterable[str]) -> str:
    names = list(dict.fromkeys(ids))
    more = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
    return f"{noun}{'s' if len(names) > 1 else ''} {', '.join(names[:8])}{more}"
