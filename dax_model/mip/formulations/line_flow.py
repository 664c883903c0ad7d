"""Lines in the compact model: equal lines of capacity 1 with no flush are one flow; others stand alone."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.mip.formulations.base import (
    Start,
    Variable,
    count,
    define_line_capacity,
    rows,
)
from dax_model.mip.formulations.natural_rule import define_clean_line
from dax_model.problem.plant import Load, LoadType


class Loading(NamedTuple):
    """All that a line needs to know of a load."""

    hold_min: int
    flush_after_min: int
    load_type: LoadType
    lines: frozenset[int]


class LineFlow:
    """Sections 3.4 and 3.9 for pools of lines."""

    def __init__(self, model: pyo.Block, instance: Instance) -> None:
        self._instance, self._pools = instance, _pools(instance)
        model.loading = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.stand = pyo.VarList(domain=pyo.NonNegativeReals)
        starts = defaultdict(list)
        example: dict[Loading, Load] = {}
        for (i, t), x in model.x.items():
            starts[self._loading(i), t].append(x)
            example[self._loading(i)] = instance.loads[i]

        self._arcs: dict[tuple[Loading, int], dict[int, Variable]] = {key: {} for key in starts}
        for pool, lines in enumerate(self._pools):
            own = []
            for (loading, t), arcs in self._arcs.items():
                if self._is_open(lines[0], loading, t):
                    arcs[pool] = model.loading.add()
                    own.append(Start(example[loading], t, arcs[pool]))
            if _flows(instance, lines[0]):
                self._define_pool(model, lines, own)
            else:
                define_line_capacity(model, instance, lines[0], own)
                define_clean_line(model, instance, lines[0], own)
        for key, loads in starts.items():
            rows(model, "start_has_line").add(pyo.quicksum(loads) == pyo.quicksum(self._arcs[key].values()))

    def assign(self, starts: list[tuple[int, int]]) -> dict[int, int]:
        """A line for each load, given the slots and loads in order of start. Clean lines are saved up."""
        instance = self._instance
        free_from, clean = [0] * len(instance.lines), [instance.starts_clean(line) for line in instance.lines]
        pools = {
            key: [pool for pool, arc in arcs.items() for _ in range(count(arc))]
            for key, arcs in self._arcs.items()
        }
        line_of = {}
        for slot, load in starts:
            loading = self._loading(load)
            needs_clean = loading.load_type == LoadType.NATURAL
            lines = self._pools[pools[loading, slot].pop()]
            line_of[load] = line = min(
                lines, key=lambda one: (free_from[one] > slot, clean[one] != needs_clean)
            )
            free_from[line] = slot + instance.grid.slots_for(loading.hold_min)
            clean[line] = instance.sequencing.is_clean_after(loading.load_type)
        return line_of

    def _loading(self, index: int) -> Loading:
        load = self._instance.loads[index]
        flush_after_min = load.loading_min if self._instance.may_flush else 0
        return Loading(
            self._instance.hold_min(load), flush_after_min, load.load_type, self._instance.lines_of[index]
        )

    def _is_open(self, line: int, loading: Loading, slot: int) -> bool:
        instance, minute = self._instance, slot * self._instance.grid.slot_min
        return line in loading.lines and bool(
            instance.line_rooms[line, minute : minute + loading.hold_min].all()
        )

    def _define_pool(self, model: pyo.Block, lines: list[int], starts: list[Start]) -> None:
        """Free lines flow through time, and some of them are clean. A natural load takes a clean one."""
        instance = self._instance
        taken, freed = defaultdict(list), defaultdict(list)
        for load, t, arc, _ in starts:
            arc.setub(len(lines))
            taken[t].append((load.load_type == LoadType.NATURAL, arc))
            end = t + instance.grid.slots_for(instance.hold_min(load))
            freed[end].append((instance.sequencing.is_clean_after(load.load_type), arc))
        has_naturals = any(start.load.load_type == LoadType.NATURAL for start in starts)
        free, clean = len(lines), sum(instance.starts_clean(instance.lines[line]) for line in lines)
        for t in range(max(taken, default=-1) + 1):
            was_free, free = free, model.stand.add()
            rows(model, "line_flow").add(
                free + sum(arc for _, arc in taken[t]) == was_free + sum(arc for _, arc in freed[t])
            )
            if has_naturals:
                was_clean, clean = clean, model.stand.add()
                used, cleaned = (sum(arc for counts, arc in arcs[t] if counts) for arcs in (taken, freed))
                rows(model, "clean_flow").add(clean + used <= was_clean + cleaned)
                rows(model, "clean_flow").add(clean <= free)


def _flows(instance: Instance, line: int) -> bool:
    is_plain = instance.line_rooms[line].max() <= 1 and instance.lines[line].flush_min is None
    return is_plain and not instance.sequencing.adjacent_only


def _pools(instance: Instance) -> list[list[int]]:
    pools: dict[Hashable, list[int]] = defaultdict(list)
    line_sets = list(dict.fromkeys(instance.lines_of))
    for line, room in enumerate(instance.line_rooms):
        takes = tuple(line in allowed for allowed in line_sets)
        pools[(room.tobytes(), takes) if _flows(instance, line) else line].append(line)
    return list(pools.values())
