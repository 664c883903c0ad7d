"""Shared trips, against PyVRP with reloads, on days that both can express: `python -m benchmarks.reloads`.

PyVRP knows no limit on a trip's stops, no loading lines, no load types and no grid of starts, and its trucks
may wait at a gate. So these days allow as many stops as compartments, have only regular feed and ample
lines, are planned to the minute, and have gates that close but are open from the start. DAX's checker passes
PyVRP's plans too.
"""

import math
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np

from benchmarks.generate_co_op import LOADING_MIN, SETTINGS, SHIFT_MIN, generate_co_op
from dax_model import Problem, Trip, check, shared_trip, solve, warm_up
from dax_model.problem.costs import total_quantity
from dax_model.problem.legs import leg_table
from dax_model.problem.schedule import busy_min

DAX_SECONDS, PYVRP_SECONDS, CORES = 10, 30, 2
PLAIN = SETTINGS.replace(max_stops=6, slot_min=1, gap=0, time_limit_s=DAX_SECONDS)
LOOSE_TRUCKS = 20
SEEDS = (501, 502)
BARRED_MIN = 10_000


class Tuning(NamedTuple):
    """`prize` is what half a tonne earns, in minutes. Without one, every load is required."""

    prize: int
    neighbours: int
    history: int


TUNINGS = {
    "loose": (Tuning(0, 50, 300), Tuning(0, 50, 150), Tuning(0, 50, 50), Tuning(0, 20, 50)),
    "tight": (Tuning(0, 50, 50), Tuning(20, 50, 50), Tuning(40, 50, 50), Tuning(40, 50, 300)),
    "too much": (Tuning(12, 50, 50), Tuning(12, 50, 300), Tuning(20, 50, 50), Tuning(20, 50, 300)),
}
"""Each runs for the whole time on a core of its own, and the best plan counts."""


def _minutes(problem: Problem, capacity: float) -> np.ndarray:
    """From the plant or a load to another, with the loading or unloading before it."""
    loads = problem.loads
    ids = [load.customer_id for load in loads]
    at = np.unique(ids, return_inverse=True)[1]
    minutes = np.zeros((len(loads) + 1, len(loads) + 1), dtype=np.int64)
    drive_min, unloading_min = (
        np.array([getattr(a, name) for a in loads]) for name in ("drive_min", "unloading_min")
    )
    legs = leg_table(problem, sorted(set(ids)), PLAIN)[np.ix_(at, at)]
    minutes[1:, 1:] = (unloading_min[:, None] + legs) * (at[:, None] != at)
    minutes[0, 1:], minutes[1:, 0] = LOADING_MIN + drive_min, unloading_min + drive_min
    minutes[:, 1:] += BARRED_MIN * np.array(
        [capacity > (problem.customer_of(a).largest_truck or math.inf) for a in loads]
    )
    np.fill_diagonal(minutes, 0)
    return minutes


def by_pyvrp(problem: Problem, seconds: float, tuning: Tuning) -> list[Trip]:
    """All compartments hold 4 t, so they are the only capacity that it needs to know."""
    import pyvrp
    from pyvrp.search import NeighbourhoodParams
    from pyvrp.stop import MaxRuntime

    origin, sizes = min(shift.start for shift in problem.shifts), sorted(problem.rostered_sizes(PLAIN))
    clients = [
        pyvrp.Client(
            number + 1,
            delivery=[sizes[0].compartments_for(load.quantity or 0)],
            tw_late=(load.gate_close or 0) - origin,
            prize=round(2 * tuning.prize * (load.quantity or 0)),
            required=not tuning.prize,
        )
        for number, load in enumerate(problem.loads)
    ]
    vehicles = [
        pyvrp.VehicleType(
            capacity=[(size := problem.truck_size(shift.truck_id, PLAIN)).compartments],
            tw_early=shift.start - origin,
            tw_late=shift.end - origin,
            profile=sizes.index(size),
            reload_depots=[0],
        )
        for shift in problem.shifts
    ]
    minutes = [_minutes(problem, size.capacity) for size in sizes]
    places = [pyvrp.Location(0, 0) for _ in minutes[0]]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], vehicles, minutes, minutes)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=tuning.history),
        neighbourhood=NeighbourhoodParams(num_neighbours=tuning.neighbours),
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False, params=params).best
    return [trip for route in best.routes() if best.is_feasible() for trip in _trips(problem, route)]


def _trips(problem: Problem, route: Any) -> Iterator[Trip]:
    shift = problem.shifts[route.vehicle_type()]
    start = shift.start
    for is_client, stops in groupby(route, lambda stop: stop.is_client()):
        if is_client:
            loads = [problem.loads[stop.idx] for stop in stops]
            first_visits = list(dict.fromkeys(load.customer_id for load in loads))
            loads.sort(key=lambda load: first_visits.index(load.customer_id))
            trip = shared_trip(problem, loads, shift.driver_id, "L1", start, PLAIN)
            start = trip[0].return_time
            yield from trip


def figures(problem: Problem, trips: Sequence[Trip]) -> tuple[float, int]:
    if broken := check(problem, trips, PLAIN):
        raise RuntimeError(f"An invalid plan: {broken[0].message}")
    return total_quantity(trips, PLAIN), busy_min(trips)


def table_line(name: str, problem: Problem) -> tuple[str, int]:
    """With the minutes of DAX's plan."""
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        plans = list(pool.map(by_pyvrp, repeat(problem), repeat(PYVRP_SECONDS), TUNINGS[name]))
    theirs = max((figures(problem, plan) for plan in plans), key=lambda pair: (pair[0], -pair[1]))
    result = solve(problem, PLAIN)
    ours, ordered = figures(problem, result.trips), sum(load.quantity or 0 for load in problem.loads)
    cells = [f"{tonnes:,.1f} / {minutes:,}" for tonnes, minutes in (theirs, ours)]
    day = f"{name}: {ordered:,.1f} t, {len(problem.shifts)} trucks"
    return f"| {day} | {' | '.join(cells)} | {result.seconds:.1f} |", ours[1]


def main() -> None:
    """A tight roster has the fewest trucks whose hours exceed the loose plan's by a fiftieth."""
    warm_up()
    print(f"| day | PyVRP, {PYVRP_SECONDS} s | DAX, {DAX_SECONDS} s | s |\n|---" + "|--:" * 3 + "|")
    for seed in SEEDS:
        day = partial(generate_co_op, 150, 90, seed=seed, plain=True)
        line, minutes = table_line("loose", day(LOOSE_TRUCKS))
        print(line, flush=True)
        needed = math.ceil(1.02 * minutes / SHIFT_MIN)
        for name, trucks in (("tight", needed), ("too much", round(0.75 * needed))):
            print(table_line(name, day(trucks))[0], flush=True)


if __name__ == "__main__":
    main()
