"""DAX against PyVRP and VROOM, on days that all three can express: `python -m benchmarks.routers`.

The routers know no loading lines and no load types, so each driver has a line, and no load is natural. To
them a trip is a job at the plant that lasts the whole trip, and whose window is that of its start.
"""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from itertools import repeat

import numpy as np

from benchmarks.generate import TIMEZONE, generate
from dax_model import Problem, Settings, Trip, check, solve, warm_up
from dax_model.instance import Instance, Placement
from dax_model.problem.schedule import busy_min

SECONDS, CORES = 10, 2
PYVRP_PRIZES = (1, 3, 10, 100)
"""What a busy minute earns. The best of these runs counts."""
VROOM_TOP_PRIORITY = 100

Routes = dict[int, list[int]]
"""The loads of each shift, in order."""


def _jobs(instance: Instance) -> Iterator[tuple[int, int, int, int]]:
    """Each load's busy minutes, its slots, and its first and last start."""
    for load, slots in zip(instance.loads, instance.start_slots, strict=True):
        yield load.trip_min, instance.grid.slots_for(load.trip_min), int(slots[0]), int(slots[-1])


def _working_slots(instance: Instance) -> Iterator[tuple[int, int]]:
    grid = instance.grid
    for shift in instance.shifts:
        yield instance.first_slot(shift), (instance.last_return(shift) - grid.origin) // grid.slot_min


def routes_by_pyvrp(instance: Instance, seconds: float, prize: int = 1) -> Routes:
    import pyvrp
    from pyvrp.search import NeighbourhoodParams
    from pyvrp.stop import MaxRuntime

    model = pyvrp.Model()
    plant = model.add_location(0, 0)
    model.add_depot(plant)
    for first, end in _working_slots(instance):
        model.add_vehicle_type(tw_early=first, tw_late=end)
    for trip_min, slots, first, last in _jobs(instance):
        model.add_client(
            plant,
            service_duration=slots,
            tw_early=first,
            tw_late=last,
            prize=prize * trip_min,
            required=False,
        )
    # All jobs are at one place, so none is nearer than another. With fewer neighbours, plans are far worse.
    params = pyvrp.SolveParams(neighbourhood=NeighbourhoodParams(num_neighbours=len(instance.loads)))
    best = model.solve(MaxRuntime(seconds), collect_stats=False, display=False, params=params).best
    routes = best.routes() if best.is_feasible() else []
    return {route.vehicle_type(): [stop.idx for stop in route if stop.is_client()] for route in routes}


def routes_by_vroom(instance: Instance, seconds: float) -> Routes:
    import vroom

    day, longest = vroom.Input(), max(load.trip_min for load in instance.loads)
    day.set_durations_matrix("car", np.zeros((1, 1), dtype=np.uint32))
    for shift, slots in enumerate(_working_slots(instance)):
        day.add_vehicle(vroom.Vehicle(shift, start=0, end=0, time_window=vroom.TimeWindow(*slots)))
    for load, (trip_min, length, first, last) in enumerate(_jobs(instance)):
        priority, window = round(VROOM_TOP_PRIORITY * trip_min / longest), vroom.TimeWindow(first, last)
        day.add_job(vroom.Job(load, 0, default_service=length, priority=priority, time_windows=[window]))
    steps = day.solve(exploration_level=5, nb_threads=CORES, timeout=timedelta(seconds=seconds)).routes
    return {
        int(shift): list(map(int, own["id"]))
        for shift, own in steps[steps["type"] == "job"].groupby("vehicle_id")
    }


def checked_trips(instance: Instance, routes: Routes) -> tuple[Trip, ...]:
    """Each trip starts as early as it can, on its driver's line."""
    jobs, plan = list(_jobs(instance)), []
    for shift, loads in routes.items():
        free = instance.first_slot(instance.shifts[shift])
        for load in loads:
            _, slots, first, _ = jobs[load]
            plan.append(Placement(load, shift, shift, max(free, first)))
            free = plan[-1].slot + slots
    if broken := check(instance.problem, trips := instance.trips(plan), instance.settings):
        raise RuntimeError(f"An invalid plan: {broken[0].message}")
    return trips


def day_for_routers(loads: int, drivers: int, seed: int, gate_hours: tuple[int, int] = (2, 12)) -> Problem:
    return generate(loads, drivers, drivers, seed=seed, gate_hours=gate_hours, natural_share=0)


def _row(name: str, day: Problem, slot_min: int) -> str:
    settings = Settings(timezone=TIMEZONE, gap=0, slot_min=slot_min)
    instance = Instance(day, settings)
    with ProcessPoolExecutor(CORES, mp_context=multiprocessing.get_context("spawn")) as pool:
        tried = list(pool.map(routes_by_pyvrp, repeat(instance), repeat(SECONDS), PYVRP_PRIZES))
        started = time.monotonic()
        by_vroom = pool.submit(routes_by_vroom, instance, SECONDS).result()
        vroom_s = time.monotonic() - started
    quick, full = (solve(day, settings.replace(time_limit_s=seconds)) for seconds in (1, SECONDS))
    by_pyvrp = max(busy_min(checked_trips(instance, routes)) for routes in tried)
    minutes = (
        by_pyvrp,
        busy_min(checked_trips(instance, by_vroom)),
        quick.busy_min,
        full.busy_min,
        full.bound / 2,
    )
    return f"| {name} | {slot_min} | {' | '.join(f'{one:,.0f}' for one in minutes)} | {vroom_s:.0f} |"


def main() -> None:
    warm_up()
    print(
        f"| day | slot_min | PyVRP, {SECONDS} s | VROOM | DAX, 1 s | DAX, {SECONDS} s | bound | VROOM's s |"
    )
    print("|---" + "|--:" * 7 + "|")
    mill = day_for_routers(120, 30, seed=111)
    for name, day, slot_min in (
        ("120 loads", mill, 5),
        ("120 loads", mill, 1),
        ("narrow gates", day_for_routers(120, 32, seed=112, gate_hours=(1, 2)), 5),
        ("400 loads", day_for_routers(400, 100, seed=113), 5),
    ):
        print(_row(name, day, slot_min), flush=True)


if __name__ == "__main__":
    main()
