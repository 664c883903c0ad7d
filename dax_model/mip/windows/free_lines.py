"""Which line a window offers to each load in each slot. One line for each start keeps its model small."""

from collections.abc import Sequence

import numpy as np

from dax_model.instance import Instance
from dax_model.problem.plant import LoadType

NO_LINE = -1
LOAD, SHIFT, LINE, SLOT = range(4)
"""The columns of a table of trips."""


class FreeLines:
    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        self.hold_min = np.array([instance.hold_min(load) for load in instance.loads])
        self._is_natural = np.array([load.load_type == LoadType.NATURAL for load in instance.loads])
        self._soils = np.array([load.load_type in instance.sequencing.unclean for load in instance.loads])

    def choose(
        self, staying: np.ndarray, lines: Sequence[int], loads: np.ndarray, slots: range, only_safe: bool
    ) -> np.ndarray:
        """By load and slot, the best of the lines that the staying trips leave free, or `NO_LINE`.

        A line is safe if the load keeps the natural rule beside those trips. Any other needs a flush or
        another of the window's loads, which the model would have to find.
        """
        scores = np.array([self._scores(staying, line, loads, slots, only_safe) for line in lines])
        return np.where(scores.any(axis=0), np.array(lines)[scores.argmax(axis=0)], NO_LINE)

    def _scores(
        self, staying: np.ndarray, line: int, loads: np.ndarray, slots: range, only_safe: bool
    ) -> np.ndarray:
        """0 where the load does not fit. Safety counts most, then saving clean lines, then leaving no gap."""
        instance, slot_min = self._instance, self._instance.grid.slot_min
        own = staying[staying[:, LINE] == line]
        own = own[own[:, SLOT].argsort()]
        hold_min, soils, is_natural = (
            of[loads, None] for of in (self.hold_min, self._soils, self._is_natural)
        )
        free_for_min, free_since_min = self._free_time(own, line, slots, int(hold_min.max()))
        may_load = np.array([line in instance.lines_of[load] for load in loads.tolist()])
        fits = (free_for_min >= hold_min) & may_load[:, None]

        before = own[:, SLOT].searchsorted(slots)
        is_clean = np.append(instance.starts_clean(instance.lines[line]), ~self._soils[own[:, LOAD]])[before]
        natural_follows = np.append(self._is_natural[own[:, LOAD]], False)[before]
        is_safe = ~((is_natural & ~is_clean) | (soils & natural_follows))
        if only_safe and instance.lines[line].flush_min is None and not instance.sequencing.adjacent_only:
            fits &= is_safe
        leaves_no_gap = np.minimum(free_since_min, free_for_min - hold_min) < slot_min
        preference = 1 + 4 * is_safe + 2 * (~is_natural & ~is_clean) + leaves_no_gap
        scores: np.ndarray = fits * (preference + self._random.random((len(loads), 1)))
        return scores

    def _free_time(self, own: np.ndarray, line: int, slots: range, beyond_min: int) -> tuple[np.ndarray, ...]:
        """For each slot, how long the line has room from then on, and how long it has had room."""
        slot_min = self._instance.grid.slot_min
        origin = slots.start * slot_min
        room = self._instance.line_rooms[line, origin : slots.stop * slot_min + beyond_min].copy()
        starts = own[:, SLOT] * slot_min - origin
        ends = starts + self.hold_min[own[:, LOAD]]
        near = (ends > 0) & (starts < len(room))
        for start, end in zip(starts[near].tolist(), ends[near].tolist(), strict=True):
            room[max(start, 0) : end] -= 1
        full = np.concatenate([[-1 - slot_min], np.flatnonzero(room <= 0), [len(room)]])
        minutes = np.arange(len(slots)) * slot_min
        after = full.searchsorted(minutes)
        return full[after] - minutes, minutes - full[after - 1] - 1
