"""Cutting the orders for the trucks that a scenario has."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from dax_model.problem.cutting import free_loads, truckload_for, with_loads_replaced, with_the_rest
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.scenarios.editing.edit import Edit


def cut_for_its_trucks(edit: Edit, settings: Settings, with_no_tolerance: Callable[[], Problem]) -> None:
    """Cut each order anew whose largest truck is not the plant's.

    What the plant's cut has forgiven is cut too, and the plant `with_no_tolerance` tells how much that is.
    """
    problem, before = edit.problem, free_loads(edit.plant)
    changed = {
        order_id: loads
        for order_id, loads in free_loads(problem).items()
        if truckload_for(problem, loads[0], settings)
        != truckload_for(edit.plant, before[order_id][0], settings)
    }
    if not changed:
        return
    kept = _by_order(edit.plant)
    ordered = _by_order(with_no_tolerance()) if settings.quantity_tolerance else kept
    new: list[Load] = []
    for order_id, (first, *others) in changed.items():
        whole = replace(first, quantity=(first.quantity or 0) + ordered[order_id] - kept[order_id])
        new += with_the_rest(problem, [whole, *others], [], settings) or ()
    old = [load for loads in changed.values() for load in loads]
    if len(new) != len(old):
        edit.done.append(f"{counted(len(old), 'load')} cut anew into {len(new):,}")
    edit.problem = with_loads_replaced(problem, old, new)


def _by_order(problem: Problem) -> dict[str, float]:
    quantities = defaultdict(list)
    for load in problem.loads:
        quantities[load.order_id].append(load.quantity or 0)
    return {order_id: math.fsum(own) for order_id, own in quantities.items()}
