"""Section 3.9 for a line or a truck, and the flushes of a line, as both models state them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.mip.formulations.base import STAYS, Expression, Start, Variable, require, total
from dax_model.problem.plant import Line, LoadType, Truck


def natural_starts(starts: Iterable[Start]) -> dict[int, list[Variable]]:
    """The variables of the natural loads, by slot."""
    naturals = defaultdict(list)
    for load, slot, variable, _ in starts:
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
    flush = {t: _new_binary(model, "flush") for t in sorted(natural_starts(starts)) if t >= first}
    in_the_way = defaultdict(list)
    for load, slot, variable, _ in starts:
        for t in range(slot + 1, slot + grid.slots_for(max(load.loading_min, 1) + line.flush_min)):
            if t in flush:
                in_the_way[slot, t].append(variable)
    for (slot, t), variables in in_the_way.items():
        require(model, "flush_is_idle", total(variables) <= rooms[slot] * (1 - flush[t]))
    return flush


def define_natural_rule(
    model: pyo.Block,
    instance: Instance,
    place: Line | Truck,
    starts: Sequence[Start],
    cleaned: Mapping[int, Expression],
    rooms: Sequence[int] = (),
) -> None:
    """Section 3.9, exactly. In each slot with a start, `clean` says that a natural load may go.

    It also may where a flush or a cleanout has `cleaned`. `rooms` is how many loads can start in each slot,
    if that may be more than one.
    """
    sequencing = instance.sequencing
    strict = sequencing.naturals_need_a_regular_each
    starting = defaultdict(list)
    for start in starts:
        starting[start.slot].append(start)

    def add(condition: Expression) -> None:
        require(model, "natural_rule", condition)

    clean, last = int(instance.starts_clean(place)), -1
    for t in _slots_that_matter(starting):
        if sequencing.adjacent_only and t > last + 1:  # Inequality (1) forgets after one slot.
            clean = 1
        room, regular, medical, natural = rooms[t] if rooms else 1, *_by_type(starting[t])
        soiling, cleaning = (medical + natural, regular) if strict else (medical, regular + natural)
        # Under the strict rule a natural load uses up what made it clean, which tightens the relaxation.
        using = natural if strict and t not in cleaned else []
        after = _clean_after(model, 1 if sequencing.adjacent_only else clean, soiling, cleaning, using, room)
        if natural:
            add(total(natural) <= (1 if strict else room) * (clean + cleaned.get(t, 0)))
        if natural and strict and t in cleaned:
            add(total(natural) <= 1)
        if natural and medical and room > 1 and strict:
            add(total(medical) <= room * (1 - total(natural)))
        elif natural and medical and room > 1 and not sequencing.adjacent_only:
            add(total(natural) <= room * after)
        clean, last = after, t


def _clean_after(
    model: pyo.Block,
    clean: Expression,
    soiling: Sequence[Variable],
    cleaning: Sequence[Variable],
    using: Sequence[Variable],
    room: int,
) -> Expression:
    """It is clean if nothing soils it, and if it was clean or something cleans it.

    Where no choice decides that, it is a number and not a variable.
    """
    if _stays(soiling) or (type(clean) is int and not clean and not cleaning):
        return 0
    if not soiling and (_stays(cleaning) or (type(clean) is int and clean)):
        return 1
    after = _new_binary(model, "clean")
    if soiling:
        require(model, "natural_rule", total([*soiling, *[after] * room]) <= room)
    require(model, "natural_rule", total([after, *using], [clean, *cleaning]) <= 0)
    return after


def _by_type(starts: Sequence[Start]) -> list[list[Variable]]:
    kinds = LoadType.REGULAR, LoadType.MEDICAL, LoadType.NATURAL
    return [[start.variable for start in starts if start.load.load_type is kind] for kind in kinds]


def _slots_that_matter(starting: Mapping[int, Sequence[Start]]) -> list[int]:
    """A slot matters if a natural load may start in it, or may come next after it."""
    slots, natural_may_follow = [], False
    for t in sorted(starting, reverse=True):
        has_natural = any(start.load.load_type is LoadType.NATURAL for start in starting[t])
        if has_natural or natural_may_follow:
            slots.append(t)
            natural_may_follow = has_natural or not _stays(start.variable for start in starting[t])
    return slots[::-1]


def _stays(variables: Iterable[Variable]) -> bool:
    return any(x is STAYS for x in variables)


def _new_binary(model: pyo.Block, name: str) -> Variable:
    if (variables := model.component(name)) is None:
        model.add_component(name, variables := pyo.VarList(domain=pyo.Binary))
    return variables.add()
