"""Lines for the trips of a relaxation, which knows only how much room all lines have together."""

from collections.abc import Iterable

import numpy as np

from dax_model.instance.prepared import Instance, Placement
from dax_model.problem.plant import LoadType


def with_lines(instance: Instance, trips: Iterable[Placement]) -> list[Placement]:
    """In order of start, each trip that finds room takes a line. Clean lines are saved for natural loads."""
    rooms, clean = instance.line_rooms.copy(), list(map(instance.starts_clean, instance.lines))
    placed = []
    for at in sorted(trips, key=lambda at: (at.slot, instance.loads[at.load].load_type != LoadType.NATURAL)):
        if instance.alarm.is_late:
            break
        load, first = instance.loads[at.load], at.slot * instance.grid.slot_min
        held = slice(first, first + instance.hold_min(load))
        with_room = np.flatnonzero(rooms[:, held].all(axis=1)).tolist()
        if free := [line for line in with_room if line in instance.lines_of[at.load]]:
            line = min(free, key=lambda one: clean[one] != (load.load_type == LoadType.NATURAL))
            rooms[line, held] -= 1
            clean[line] = instance.sequencing.is_clean_after(load.load_type)
            placed.append(at._replace(line=line))
    return placed
