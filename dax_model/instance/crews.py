"""Shifts that no trip can tell apart, and trips that no shift can. Bounds and models merge them."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

import numpy as np

from dax_model.instance.eligibility import as_mask
from dax_model.instance.prepared import Instance
from dax_model.problem.plant import LoadType


class TripKind(NamedTuple):
    """All that a shift needs to know of a trip."""

    trip_min: int
    weighted_min: int
    end_curve: int
    most_overtime_min: int
    shifts: frozenset[int]
    load_type: LoadType | None


class Crews:
    """`members` lists each crew's shifts. They may start at different times, but are alike from then on.

    `kinds` has the shortest first, and `kind_of` gives each load's. `shift_value[shift, kind]` is what the
    shift adds to such a trip's value, or minus infinity if it may not make it. With `any_shift`, every
    shift may make every trip, which is a relaxation with fewer crews and kinds.

    Unless `exact`, trucks count only for their skills, and breaks are rounded to the grid, which is also a
    relaxation. With it, a shift that a truck or a break restricts is a crew by itself.
    """

    def __init__(self, instance: Instance, any_shift: bool = False, exact: bool = False) -> None:
        values, everybody = instance.values, frozenset(range(len(instance.shifts)))
        weights_differ = bool(values.extra_weight.any() or values.extra_per_trip.any())
        fleet, loads = instance.fleet, instance.loads
        needs_minutes = values.end_cost.size or instance.longest_overtime_min
        is_rounded = not needs_minutes and not (exact and fleet.restricts_any)
        of_load = [
            TripKind(*fields)
            for fields in zip(
                _rounded_trip_min(instance) if is_rounded else [load.trip_min for load in loads],
                (values.weighted_min * weights_differ).tolist(),
                values.end_curve.tolist(),
                instance.most_overtime_min,
                [everybody] * len(loads) if any_shift else instance.shifts_of,
                [load.load_type if exact and fleet.trucks else None for load in loads],
                strict=True,
            )
        ]
        self.kinds = sorted(dict.fromkeys(of_load), key=lambda kind: kind.trip_min)
        position = {kind: index for index, kind in enumerate(self.kinds)}
        self.kind_of = [position[kind] for kind in of_load]

        mask_of = cache(lambda shifts: as_mask(shifts, len(everybody)))
        is_allowed = np.array([mask_of(kind.shifts) for kind in self.kinds], dtype=bool)
        weighted_min = np.array([kind.weighted_min for kind in self.kinds], dtype=np.int64)
        self.shift_value = values.extra(np.arange(len(everybody))[:, None], weighted_min)
        is_allowed = np.ascontiguousarray(is_allowed.reshape(len(self.kinds), len(everybody)).T)
        np.putmask(self.shift_value, ~is_allowed, -np.inf)

        alike: dict[Hashable, list[int]] = defaultdict(list)
        last_end_that_matters = instance.end + values.end_cost.shape[1]
        earns_extra = (is_allowed & (weighted_min > 0)).any(axis=1)
        for index, shift in enumerate(instance.shifts):
            own = index if exact and fleet.restricts(index) else instance.break_slots(index)
            extras = earns_extra[index] and (values.extra_weight[index], values.extra_per_trip[index])
            ends = min(shift.end, last_end_that_matters), instance.last_return(shift), values.end_rate[index]
            alike[ends, extras, is_allowed[index].tobytes(), own].append(index)
        self.members = list(alike.values())


def _rounded_trip_min(instance: Instance) -> list[int]:
    """Each load's trip time, raised as far as it takes as many slots and fits before the same shift ends."""
    slot_min = instance.grid.slot_min
    ends = {0} | {
        (instance.last_return(shift) - instance.grid.origin) % slot_min for shift in instance.shifts
    }
    added_min = [min((end - rest) % slot_min for end in ends) for rest in range(slot_min)]
    return [load.trip_min + added_min[load.trip_min % slot_min] for load in instance.loads]
