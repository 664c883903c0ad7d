"""The temperature over a search: cycles of growing length, so that a good plan comes early."""

import time
from collections.abc import Iterator
from typing import NamedTuple

FIRST_CYCLE_STEPS_A_LOAD = 40
GROWTH = 6
SECONDS_AT_ONE_TEMPERATURE = 0.01
FIXED_STEPS = 100


class CoolingStep(NamedTuple):
    """Some steps of the search at one temperature. `progress` runs from 0 to 1 in each cycle."""

    steps: int
    progress: float

    def temperature_min(self, gap_min_a_trip: float) -> float:
        """The closer a plan is to its bound, the finer the changes that can still improve it."""
        hot = min(max(12 * gap_min_a_trip, 1.0), 6.5)
        cold = min(max(gap_min_a_trip, 0.1), 2.0)
        return float(hot * (cold / hot) ** self.progress)


def cooling(n_loads: int, deadline: float, step_limit: int | None, repeatable: bool) -> Iterator[CoolingStep]:
    """Cooling steps until the deadline or the step limit. The last cycle cools over all that is left.

    When `repeatable`, the clock can cut the search short but changes nothing else.
    """
    started, done, cycle_steps = time.monotonic(), 0, FIRST_CYCLE_STEPS_A_LOAD * max(n_loads, 25)
    steps = FIXED_STEPS
    while True:
        cycle_start, progress = done, 0.0
        while progress < 1:
            now = time.monotonic()
            left = step_limit - done if step_limit else float("inf")
            if now >= deadline or left <= 0:
                return
            if done and not repeatable:
                rate = done / max(now - started, 1e-6)
                steps, left = (
                    max(int(SECONDS_AT_ONE_TEMPERATURE * rate), 10),
                    min(left, rate * (deadline - now)),
                )
            in_cycle = done - cycle_start
            is_last = in_cycle + left < (1 + GROWTH / 2) * cycle_steps
            take = int(max(min(steps, left), 1))
            yield CoolingStep(take, progress)
            done += take
            if is_last:
                progress = min(progress + (1 - progress) * take / left, 0.999)
            else:
                progress += take / cycle_steps
        cycle_steps *= GROWTH
