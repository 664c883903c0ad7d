"""Section 3.9 for a line or a truck, and the flushes of a line, as both models state them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.mip.formulations.base import Expression, Start, Variable, rows
from dax_model.problem.plant import Line, LoadType, Truck


def natural_starts(starts: Iterable[Start]) -> dict[int, list[Variable]]:
    """The variables of the natural loads, by slot."""
    naturals = defaultdict(list)
    for load, slot, variable in starts:
        if load.load_type == LoadType.NATURAL:
            naturals[slot].append(variable)
    return naturals


def define_clean_line(model: pyo.Block, instance: Instance, line: int, starts: Sequence[Start]) -> None:
    rooms = instance.line_rooms[line, :: instance.grid.slot_min].clip(min=1).tolist()
    flushed = define_flushes(model, instance, instance.lines[line], starts, rooms)
    define_natural_rule(model, instance, instance.lines[line], starts, flushed, rooms)


def define_flushes(
    model: pyo.Block, instance: Instance, line: Line, starts: Sequence[Start], rooms: Sequence[int]
) -> dict[int, Variable]:
    """Rule 10: flush[t] says that no load is on the line in the `flush_min` before slot t."""
    if line.flush_min is None:
        return {}
    grid = instance.grid
    first = 0 if line.idle_from is None else grid.slot_from(line.idle_from + line.flush_min)
    flush = pyo.Var([t for t in sorted(natural_starts(starts)) if t >= first], domain=pyo.Binary)
    model.add_component(f"flush_{_name(instance, line)}", flush)
    in_the_way = defaultdict(list)
    for load, slot, variable in starts:
        for t in range(slot + 1, slot + grid.slots_for(max(load.loading_min, 1) + line.flush_min)):
            in_the_way[slot, t].append(variable)
    for (slot, t), variables in in_the_way.items():
        if t in flush:
            rows(model, "flush_is_idle").add(pyo.quicksum(variables) <= rooms[slot] * (1 - flush[t]))
    return dict(flush.items())


def define_natural_rule(
    model: pyo.Block,
    instance: Instance,
    place: Line | Truck,
    starts: Sequence[Start],
    cleaned: Mapping[int, Expression],
    rooms: Sequence[int] = (),
) -> None:
    """Section 3.9, exactly, with one binary a slot: clean[t] says that a natural load may start in t.

    It also may where a flush or a cleanout has `cleaned`. `rooms` is how many loads can start in each slot,
    if that may be more than one.
    """
    if not (naturals := natural_starts(starts)):
        return
    starting: Mapping[tuple[LoadType, int], list[Variable]] = defaultdict(list)
    for load, slot, variable in starts:
        starting[load.load_type, slot].append(variable)
    sequencing = instance.sequencing
    unclean, strict = sequencing.unclean, sequencing.naturals_need_a_regular_each
    clean = pyo.Var(range(max(naturals) + 2), domain=pyo.Binary)
    model.add_component(f"clean_{_name(instance, place)}", clean)
    clean[0].setub(int(instance.starts_clean(place)))
    add = rows(model, "natural_rule").add

    for t in range(max(naturals) + 1):
        room = rooms[t] if rooms else 1
        natural, medical = (starting[kind, t] for kind in (LoadType.NATURAL, LoadType.MEDICAL))
        soiling = [x for kind in LoadType if kind in unclean for x in starting[kind, t]]
        cleaning = [x for kind in LoadType if kind not in unclean for x in starting[kind, t]]
        if soiling:
            add(sum(soiling) <= room * (1 - clean[t + 1]))
        if not sequencing.adjacent_only:  # Inequality (1) forgets after one slot; the full rule never does.
            add(clean[t + 1] <= clean[t] + sum(cleaning))
        if natural:
            add(sum(natural) <= (1 if strict else room) * (clean[t] + cleaned.get(t, 0)))
        if natural and strict and t in cleaned:
            add(sum(natural) <= 1)
        if natural and medical and strict:
            add(sum(medical) <= room * (1 - sum(natural)))
        elif natural and medical and not sequencing.adjacent_only:
            add(sum(natural) <= room * clean[t + 1])


def _name(instance: Instance, place: Line | Truck) -> str:
    """A position, since an id may hold characters that a solver's file cannot."""
    if isinstance(place, Line):
        return f"line_{instance.lines.index(place)}"
    return f"truck_{instance.fleet.trucks.index(place)}"
