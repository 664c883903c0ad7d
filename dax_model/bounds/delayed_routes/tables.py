"""Filling the network of `best_routes` from an instance."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from dax_model.bounds.delayed_routes.best_routes import DELAY, END, GROUP, LOAD, NODE, USEFUL, Network
from dax_model.bounds.delayed_routes.delay_classes import DelayClasses, Resolution
from dax_model.instance import Instance
from dax_model.problem.plant import Load
from dax_model.search.arrays import Array, Data
from dax_model.simulation.delays import (
    Stage,
    chance_within,
    deviation_min,
    minute_shares,
    stated_stages,
    total_min,
)
from dax_model.simulation.forecasting import kept_share
from dax_model.simulation.gates import allowed_min, judged_stages, weighted_by_worth

SAFE_DEVIATIONS = 5
"""A trip with this many standard deviations of a typical trip to spare counts as always on time."""
TICKS_A_MINUTE = 8
"""Each of a trip's stages is rounded to such ticks, which makes it at most half a tick longer."""


class Kind(NamedTuple):
    """Trips of one kind have the same stages, and the same loads at each stop but for their gates."""

    stages: tuple[Stage, ...]
    judged: tuple[tuple[Stage, ...], ...]
    priorities: tuple[float, ...]

    @classmethod
    def of(cls, instance: Instance, load: Load) -> "Kind":
        problem, settings = instance.problem, instance.settings
        priorities = tuple(part.priority for part in load.parts) if len(load.parts) > 1 else ()
        return cls(stated_stages(problem, load, settings), judged_stages(problem, load, settings), priorities)


def typical_deviation_min(instance: Instance) -> float:
    stages = (stated_stages(instance.problem, load, instance.settings) for load in instance.loads)
    return float(np.mean(list(map(deviation_min, stages))))


def make_network(
    instance: Instance, data: Data, resolution: Resolution, is_over: Callable[[], bool]
) -> Network | None:
    """None if the time is over first."""
    settings, typical_min = instance.settings, typical_deviation_min(instance)
    weights = [shift.busy_weight for shift in instance.shifts]
    classes = DelayClasses(typical_min, instance.grid.slot_min, resolution)
    loads, loads_of = np.zeros(len(data.loads), dtype=LOAD), defaultdict(list)
    for name in LOAD.names or ():
        loads[name] = data.loads[name]
    for load, one in enumerate(instance.loads):
        loads_of[Kind.of(instance, one)].append(load)

    risk_at = np.zeros(len(data.start_value), dtype=np.uint32)
    on_time, after_trip = [np.ones(len(classes), dtype=np.float32)], list[Array]()
    for kind, alike in loads_of.items():
        if is_over():
            return None
        loads["kind"][alike], example = len(after_trip), instance.loads[alike[0]]
        planned_min = loads["trip_slots"][alike[0]] * instance.grid.slot_min
        after_trip.append(_classes_on_return(classes, kind.stages, planned_min))

        starts = np.concatenate([loads["starts_at"][load] + instance.start_slots[load] for load in alike])
        allowed = np.concatenate([_allowed_min(instance, load) for load in alike])
        needed_min = np.array(list(map(total_min, kind.judged)))
        risky = (allowed < needed_min + SAFE_DEVIATIONS * typical_min).any(axis=1)
        margins, rows = _distinct_rows(allowed[risky])
        risk_at[starts[risky]] = len(on_time) + rows
        chances = [_chances(classes, *each) for each in zip(kind.judged, margins.T, strict=True)]
        # A shift's weight changes what each load of a block counts for, so the better extreme is taken.
        extremes = (weighted_by_worth(example, chances, weight) for weight in (min(weights), max(weights)))
        on_time += list(np.maximum(*extremes))

    groups, ends, trip_worth = _groups(instance, data, len(classes), len(classes.minutes) - 1)
    delays = np.zeros(len(classes), dtype=DELAY)
    for name in DELAY.names or ():
        delays[name] = getattr(classes, name)
    return Network(
        loads=loads,
        groups=groups,
        ends=ends,
        trip_worth=trip_worth,
        risk_at=risk_at,
        kept_share=kept_share(np.array(on_time), settings),
        after_trip=np.array(after_trip),
        delays=delays,
        overtime_cost=2 * settings.overtime_cost * classes.mean_excess(),
        nodes=np.zeros(
            (groups["break_last"] + 1 + groups["n_slots"]).max(initial=0) * len(classes), dtype=NODE
        ),
        useful=np.zeros(len(classes), dtype=USEFUL),
        alarm=data.alarm,
    )


def _allowed_min(instance: Instance, load: int) -> Array:
    """By start and part of the load."""
    starts = instance.grid.minute(instance.start_slots[load])
    return np.column_stack(allowed_min(instance.problem, instance.loads[load], starts, instance.settings))


def _distinct_rows(table: Array) -> tuple[Array, Array]:
    """The distinct rows, and the place of each row among them. One column sorts far faster alone."""
    distinct, places = np.unique(table, return_inverse=True, axis=0 if table.shape[1] > 1 else None)
    return distinct.reshape(-1, table.shape[1]), places.ravel()


def _chances(classes: DelayClasses, stages: tuple[Stage, ...], margins: Array) -> Array:
    """By margin and class of delay: the chance that the stages end in time."""
    left, cells = np.unique(margins[:, None] - classes.minutes, return_inverse=True)
    chances = chance_within(stages, left)[cells].reshape(len(margins), len(classes.minutes))
    return classes.means(chances.T).T


def _classes_on_return(classes: DelayClasses, stages: tuple[Stage, ...], planned_min: int) -> Array:
    """By the class with which a trip starts: the class with which it is back after `planned_min`."""
    minutes = classes.minutes
    ticks = minute_shares([Stage(stage.mean_min * TICKS_A_MINUTE, stage.spread) for stage in stages])
    at_least = np.append(ticks[::-1].cumsum()[::-1], 0)
    needed = (planned_min + minutes - minutes[:, None]) * TICKS_A_MINUTE + len(stages) // 2
    return classes.standing_in_for(classes.means(at_least[needed.clip(0, len(ticks))]))


def _groups(instance: Instance, data: Data, n_classes: int, most_spare_min: int) -> tuple[Array, ...]:
    """The groups of shifts, their shifts' ends, and what each load is worth in them."""
    shifts, values, slot_min = data.shifts, instance.values, instance.grid.slot_min
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for index in np.flatnonzero(shifts["first_slot"] < shifts["end_slot"]).tolist():
        key = shifts["first_slot"][index], instance.break_slots(index), data.shift_value[index].tobytes()
        alike[key].append(index)

    worth = values.on_time
    groups, ends = np.zeros(len(alike), dtype=GROUP), list[list[tuple[int, int]]]()
    trip_worth = np.zeros((len(alike), len(worth)))
    for group, worths, members in zip(groups, trip_worth, alike.values(), strict=True):
        first = group["first_slot"] = shifts["first_slot"][members[0]]
        worths[:] = worth + data.shift_value[members[0], data.loads["kind"]]
        group["n_slots"], group["break_last"] = shifts["end_slot"][members].max() - first + 1, -1
        if pause := instance.break_slots(members[0]):
            group["break_first"], group["break_last"] = pause.first - first, pause.last - first
            group["break_slots"] = pause.length
        group["first_end"] = len(ends)
        for shift in shifts[members]:
            spare_min = shift["paid_until_min"] - shift["end_slot"] * slot_min
            last = (group["break_last"] + 1 + shift["end_slot"] - first, spare_min)
            early = (pause.last - first, shift["paid_until_min"] - pause.last * slot_min) if pause else last
            ends.append([(at * n_classes, min(max(spare, 0), most_spare_min)) for at, spare in (early, last)])
        group["end_end"] = len(ends)
    return groups, np.array(ends, dtype=END).reshape(-1, 2), trip_worth
