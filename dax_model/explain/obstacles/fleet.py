"""A truck or a break that leaves a load no start, in a sentence with the numbers."""

import numpy as np

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadType, Shift
from dax_model.problem.wording import counted


def no_free_truck(candidates: Candidates, starts: np.ndarray) -> Finding:
    start, shift = _example(candidates, starts, Asks.DRIVER_FREE)
    own, back = candidates.room.shift_room.in_truck[shift.truck_id], start + candidates.load.trip_min
    away = [trip for trip in own if trip.load_start < back and trip.return_time > start]
    why = f"out with {candidates.names(away)}" if away else "not back yet"
    if not away and (absent := candidates.absences_in_the_way(starts, of_trucks=True)):
        return Finding(
            "no_free_truck", f"A driver could start it {candidates.when(starts)}, but {'; '.join(absent)}."
        )
    return Finding(
        "no_free_truck",
        f"A driver could start it {candidates.when(starts)}, but the truck is in use: "
        f"{shift.truck_id}, the truck of {shift.driver_id}, is {why}.",
    )


def no_clean_truck(candidates: Candidates, starts: np.ndarray) -> Finding:
    start, shift = _example(candidates, starts, Asks.TRUCK_FREE)
    if shift.truck_id is None:
        return Finding(
            "no_clean_truck",
            f"A driver is free {candidates.when(starts)}, but it is natural, and haulier {shift.driver_id} "
            "has no named truck, so its truck is not known to be clean.",
        )
    truck = candidates.room.problem.truck(shift.truck_id)
    own = candidates.room.shift_room.in_truck[truck.truck_id]
    before = [trip for trip in own if trip.load_start < start]
    last_type, last_start = truck.last_load_type, truck.last_start
    after = f"a {last_type} load" if last_type else "a load of unknown type"
    if before:
        last_type, last_start = before[-1].load.load_type, before[-1].load_start
        after = f"{last_type} load {before[-1].load.name}"
    later = [trip.load for trip in own if trip.load_start >= start][:1]
    harms = [load.name for load in later if load.load_type == LoadType.NATURAL]
    rule = Sequencing.of(candidates.room.settings)
    faults = []
    if candidates.load.load_type == LoadType.NATURAL and rule.soils(last_type, last_start, start):
        faults.append(f"after {after}")
    if harms and candidates.load.load_type in rule.unclean:
        faults.append(f"before natural load {harms[0]}")
    cleanout = "that truck has no cleanout_min"
    if truck.cleanout_min is not None:
        cleanout = f"there is no time for a cleanout of {counted(truck.cleanout_min, 'minute')}"
    return Finding(
        "no_clean_truck",
        f"A driver and a truck are free {candidates.when(starts)}, but the natural rule holds in trucks too: "
        f"in truck {truck.truck_id} it would come {' and '.join(faults)}, and {cleanout}.",
    )


def no_time_for_break(candidates: Candidates, starts: np.ndarray) -> Finding:
    _, shift = _example(candidates, starts, Asks.TRUCK_CLEAN)
    why = f"with {shift.driver_id}, the cleanout after it would take the break of the truck's next driver"
    if window := candidates.room.problem.break_window(shift, candidates.room.settings):
        minutes = counted(shift.break_min, "minute")
        why = f"{shift.driver_id} needs {minutes}, starting {candidates.when(np.array(window))}"
    when = candidates.when(starts)
    return Finding(
        "no_time_for_break",
        f"A driver could start it {when}, but that would leave no time for a break: {why}.",
    )


def _example(candidates: Candidates, starts: np.ndarray, asks: Asks) -> tuple[Minute, Shift]:
    """The first of the starts, and a shift that meets this much of what is asked then."""
    start = int(starts[0])
    driver_id = candidates.openings(asks).owner_at(start, candidates.load.trip_min)
    shift = candidates.room.problem.shift_at(driver_id, start)
    assert shift is not None
    return start, shift
