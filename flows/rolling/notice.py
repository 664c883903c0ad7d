"""`notice_min`: the trips that start too soon for a replan to move them."""

from collections.abc import Sequence

from dax_model import solve
from dax_model.problem.schedule import Trip
from flows.rolling.fixed_trips import problem_around
from flows.rolling.progress import Horizon, Progress, with_loads

_NEVER_WORTH_A_MOVE = 1_000_000


def starting_soon(
    progress: Progress, horizon: Horizon, earlier: Sequence[Trip], fixed: Sequence[Trip], free: Sequence[Trip]
) -> list[Trip]:
    """Those of the `free` trips that start within the notice and are in no pin's way."""
    settings, present = progress.settings, progress.present
    soon = [trip for trip in free if present <= trip.load_start < present + settings.notice_min]
    unheld = progress.plant.pin_by_key.keys() - {trip.load.key for trip in progress.trips}
    if not (soon and unheld):
        return soon
    # Planned with nothing but the pinned loads, a trip moves only where a pin demands it.
    keys = {*progress.plant.pin_by_key, *(trip.load.key for trip in (*fixed, *soon))}
    problem = problem_around(with_loads(progress.plant, keys), earlier, fixed, horizon, settings)
    quick = settings.replace(
        change_penalty_min=_NEVER_WORTH_A_MOVE, time_limit_s=min(settings.time_limit_s, 1), steady=False
    )
    previous = [trip for trip in soon if trip.load.key in problem.load_by_key]
    moved = set(previous).difference(solve(problem, quick, previous=previous).trips)
    return [trip for trip in soon if trip not in moved]
