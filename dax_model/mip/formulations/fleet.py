"""Trucks, cleanouts and breaks (rules 9 to 11), as both models state them. The paper has none of them.

Each is a stay: minutes in which a variable holds a driver or a truck. Two stays of one may not overlap.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pyomo.core as pyo

from dax_model.instance import Instance
from dax_model.instance.fleet import cleanout_from
from dax_model.mip.formulations.base import Expression, Start, Stay, define_one_at_a_time, rows, total
from dax_model.mip.formulations.natural_rule import define_natural_rule, natural_starts


def define_fleet(model: pyo.Block, instance: Instance, starts: Mapping[int, Sequence[Start]]) -> None:
    """`starts` has the trips of each shift that the fleet restricts."""
    model.cleanout = pyo.VarList(domain=pyo.Binary)
    model.rest = pyo.VarList(domain=pyo.Binary)
    model.held = pyo.VarList(bounds=(None, 1))
    stays: dict[int, list[Stay]] = defaultdict(list)
    for shift, own in starts.items():
        for load, slot, variable, _ in own:
            minute = instance.grid.minute(slot)
            stays[shift].append(Stay(minute, minute + load.trip_min, variable))
    for truck in instance.fleet.trucks_of(starts):
        shifts = instance.fleet.shifts_in[truck]
        cleaned: dict[int, Expression] = defaultdict(int)
        for shift in shifts:
            for cleanout in define_cleanouts(model, instance, shift, starts.get(shift, ())):
                stays[shift].append(cleanout)
                cleaned[instance.grid.slot_from(cleanout.end)] += cleanout.variable
        _never_together(model, [stay for shift in shifts for stay in stays[shift]])
        in_truck = [start for shift in shifts for start in starts.get(shift, ())]
        define_natural_rule(model, instance, instance.fleet.trucks[truck], in_truck, cleaned)
    for shift in starts:
        if instance.fleet.break_windows[shift]:
            define_break(model, instance, shift, stays[shift])


def define_cleanouts(model: pyo.Block, instance: Instance, shift: int, starts: Sequence[Start]) -> list[Stay]:
    """Rule 10: a cleanout may end where the shift starts a natural load, and lies inside that shift."""
    own = instance.shifts[shift]
    minutes = instance.problem.truck(own.truck_id or "").cleanout_min
    cleanouts = []
    for slot, naturals in natural_starts(starts).items():
        end = instance.grid.minute(slot)
        if minutes is not None and end - minutes >= cleanout_from(instance.problem, own):
            cleanouts.append(Stay(end - minutes, end, model.cleanout.add()))
            rows(model, "cleanout_has_load").add(cleanouts[-1].variable <= total(naturals))
    return cleanouts


def define_break(model: pyo.Block, instance: Instance, shift: int, stays: Sequence[Stay]) -> None:
    """Rule 11. Any break can be put off until it ends where a stay begins, or starts as late as it may."""
    window, minutes = instance.fleet.break_windows[shift], instance.shifts[shift].break_min
    assert window is not None
    firsts = {window.end, *(stay.start - minutes for stay in stays)}
    breaks = [
        Stay(at, at + minutes, model.rest.add()) for at in sorted(firsts) if window.start <= at <= window.end
    ]
    rows(model, "one_break").add(total(stay.variable for stay in breaks) == 1)
    near = [stay for stay in stays if stay.end > window.start and stay.start < window.end + minutes]
    _never_together(model, [*near, *breaks])


def _never_together(model: pyo.Block, stays: Sequence[Stay]) -> None:
    define_one_at_a_time(model, "one_at_a_time", stays, (model.held.add() for _ in stays))
