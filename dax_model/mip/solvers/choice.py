"""Which solver gets a model, and whether the model is worth building at all."""

import logging
from functools import cache

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.crews import Crews
from dax_model.instance.eligibility import as_mask
from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings, suggest

BUILT_IN = ("auto", "glpk", "highs")
MAX_REFERENCE_VARIABLES = 1_000_000
MOST_COUNTED = 10 * MAX_REFERENCE_VARIABLES
MAX_COMPACT_VARIABLES = 150_000
# GLPK is the quicker of the two up to this many variables; see docs/benchmarks.md.
GLPK_VARIABLES = 4_000
COMPACT_SHARE = 0.6  # of the time left, in which the compact model's relaxation must be solved
WHOLE_VARIABLES_PER_S = {"glpk": 500, "highs": 2_000}
"""The whole reference model is built if it has at most this many variables for each second that is left."""


@cache
def require_solver(name: str) -> None:
    """Raise `InputError` unless the solver can be used here."""
    if name in BUILT_IN:
        return
    import pyomo.environ as pyo
    from pyomo.common.log import LoggingIntercept

    always = "'glpk' and 'highs' come with DAX."
    if name not in pyo.SolverFactory:
        hint = suggest(name, [*BUILT_IN, *pyo.SolverFactory])
        raise InputError(f"Pyomo knows no solver {name!r}.{hint} {always}")
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        try:
            available = bool(pyo.SolverFactory(name).available(exception_flag=False))
        except Exception:  # Each solver's plug-in has its own way to fail.
            available = False
    if not available:
        raise InputError(f"The solver {name!r} is not installed. Install it or choose another: {always}")


def require_room_for_whole_model(instance: Instance) -> int:
    """The number of its variables. A model that is too large is refused before any work is done on it."""
    variables = reference_variables(instance)
    if variables > MAX_REFERENCE_VARIABLES:
        count = f"over {MOST_COUNTED:,}" if variables > MOST_COUNTED else f"{variables:,}"
        raise InputError(
            f"The whole reference model would have {count} variables, and may have "
            f"{MAX_REFERENCE_VARIABLES:,}. Use a larger slot_min, or fewer loads or shifts."
        )
    return variables


def for_windows(settings: Settings) -> str:
    return "glpk" if settings.solver == "auto" else settings.solver


def for_whole_model(instance: Instance, left_s: float) -> str | None:
    """The solver for the whole reference model, or None if it would get nowhere in the time."""
    variables = reference_variables(instance)
    solver = _by_size(instance.settings.solver, variables)
    most = max(WHOLE_VARIABLES_PER_S.get(solver, WHOLE_VARIABLES_PER_S["highs"]) * left_s, GLPK_VARIABLES)
    return solver if variables <= min(most, MAX_REFERENCE_VARIABLES) else None


def for_compact(instance: Instance, left_s: float) -> str | None:
    """The solver for the compact model, or None when the second core is better spent on the search.

    `auto` passes over a model whose relaxation would not be solved in time; a named solver always tries.
    """
    if sum(map(len, instance.start_slots)) > MAX_COMPACT_VARIABLES:
        return None
    settings, variables = instance.settings, compact_variables(instance)
    too_slow = settings.solver == "auto" and _seconds_to_relax(variables) > COMPACT_SHARE * left_s
    return None if too_slow or variables > MAX_COMPACT_VARIABLES else _by_size(settings.solver, variables)


def reference_variables(instance: Instance) -> int:
    """How many trips are possible by themselves: the number of the instance's `options`, or a few more.

    The count stops once it has passed `MOST_COUNTED`.
    """
    firsts = np.array([instance.first_slot(shift) for shift in instance.shifts])
    ends = np.array([instance.last_return(shift) for shift in instance.shifts])
    mask_of, count = cache(lambda shifts: as_mask(shifts, len(ends))), 0
    for load, slots, shifts, lines in zip(
        instance.loads, instance.start_slots, instance.shifts_of, instance.lines_of, strict=True
    ):
        lasts = instance.grid.slot_until(ends - load.trip_min)
        starts = slots.searchsorted(lasts, side="right") - slots.searchsorted(firsts)
        count += int(starts[mask_of(shifts) & (starts > 0)].sum()) * len(lines)
        if count > MOST_COUNTED:
            break
    return count


def compact_variables(instance: Instance) -> int:
    """About how many variables the compact model has: its starts and the arcs of its drivers."""
    crews, arcs = Crews(instance, exact=True), 0
    in_use = np.zeros((len(crews.kinds), instance.n_slots), dtype=bool)
    for index, slots in zip(crews.kind_of, instance.start_slots, strict=True):
        in_use[index, slots] = True
    examples = [members[0] for members in crews.members]
    first = np.array(
        [min(instance.first_slot(instance.shifts[one]) for one in crew) for crew in crews.members]
    )
    end_min = np.array([instance.last_return(instance.shifts[one]) for one in examples])
    for kind, used, shift_value in zip(crews.kinds, in_use, crews.shift_value[examples].T, strict=True):
        slots, last = np.flatnonzero(used), instance.grid.slot_until(end_min - kind.trip_min)
        starts = slots.searchsorted(last, side="right") - slots.searchsorted(first)
        arcs += starts[(starts > 0) & np.isfinite(shift_value)].sum()
    return int(arcs) + sum(map(len, instance.start_slots))


def _by_size(name: str, variables: int) -> str:
    if name != "auto":
        return name
    return "glpk" if variables <= GLPK_VARIABLES else "highs"


def _seconds_to_relax(variables: int) -> float:
    """Building the model and solving its relaxation."""
    return variables / 7_000 + (variables / 40_000) ** 2
