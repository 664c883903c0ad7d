"""One run of the steady search, as Python sees it."""

import time
from collections.abc import Sequence

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.search.arrays import NONE, Data
from dax_model.search.chain import PLACEMENT, placements
from dax_model.search.from_instance import empty_plan
from dax_model.search.polish import restore
from dax_model.simulation.delays import DAYS_A_BLOCK, draw_block, stated_stages
from dax_model.steady.anneal import anneal, play_all
from dax_model.steady.arrays import BACK
from dax_model.steady.from_instance import MOST_BLOCKS, make_steady, sequence_heads

STEPS_AT_ONCE = 2_000
RETURN_SPREAD = 0.15
"""Gives the return of a truck on the road about the skew of a whole trip."""

_NO_LOADS = np.zeros(0, dtype=np.int64)


class SteadyChain:
    """The plan that the search is changing, and the days on which it is judged."""

    def __init__(self, instance: Instance, data: Data, seed: int) -> None:
        self._instance, self._data = instance, data
        self._plan, self._steady = empty_plan(instance, seed), make_steady(instance)
        self._random = np.random.default_rng(seed)
        trips = [stated_stages(instance.problem, load, instance.settings) for load in instance.loads]
        of_nodes = [stage for stages in trips for stage in (*stages[: BACK - 1], stages[-1])]
        of_later_stops = [stage for stages in trips for stage in stages[BACK - 1 : -1]]
        self._minutes, self._spreads, _ = np.array(of_nodes + of_later_stops).T
        self._returns = _returns(instance)
        self.draw_days(1)

    @property
    def plan(self) -> list[Placement]:
        return placements(self._plan.trips)

    @property
    def value(self) -> float:
        """The mean over the present days, with the bonus of trips that stay and the tie-break."""
        steady = self._steady
        return float(
            steady.kept[: steady.rules["blocks"][0]].sum(axis=1).mean() + steady.shifts["share"].sum()
        )

    def start_from(self, plan: Sequence[Placement]) -> None:
        """Go on from what fits of this plan."""
        in_order = [tuple(at) for at in sorted(plan, key=lambda at: (at.slot, at.load))]
        restore(self._data, self._plan, np.array(in_order, dtype=PLACEMENT))
        self._play_all()

    def draw_days(self, blocks: int) -> None:
        """Draw this many blocks of days, or fewer if the solve is late."""
        n_loads, rules = len(self._instance.loads), self._steady.rules
        days = self._steady.days.reshape(MOST_BLOCKS, rules["n_nodes"][0], -1, DAYS_A_BLOCK)
        later_stops = self._steady.later_stops.reshape(MOST_BLOCKS, rules["later_rows"][0], DAYS_A_BLOCK)
        heads, backs, varying_min = self._returns
        for count, block in enumerate(days[:blocks], 1):
            rules["blocks"] = count
            drawn = draw_block(self._minutes, self._spreads, self._random)
            block[:n_loads, :BACK] = drawn[: n_loads * BACK].reshape(n_loads, BACK, DAYS_A_BLOCK)
            later_stops[count - 1] = drawn[n_loads * BACK :]
            if len(heads):
                drawn = draw_block(varying_min, np.full(len(heads), RETURN_SPREAD), self._random)
                block[heads, BACK] = drawn + (backs - varying_min)[:, None]
            if self._instance.alarm.is_late:
                break
        self._play_all()

    def cool(
        self, progress: tuple[float, float], most_steps: int, deadline: float, is_repeatable: bool
    ) -> None:
        """Anneal through a part of the cooling, which runs from 0 to 1.

        It draws fresh days again and again, so that the plan is not fitted to any of them.
        """
        started, tuning = time.monotonic(), self._steady.tuning[0]
        steps_a_draw = tuning["steps_a_load_and_draw"] * len(self._instance.loads)
        hot, cold = tuning["first_temperature_worth"], tuning["last_temperature_worth"]
        few, many = tuning["first_blocks"], tuning["last_blocks"]
        done, next_draw = 0, 0.0
        while done < most_steps and (now := time.monotonic()) < deadline:
            share = max(done / most_steps, 0 if is_repeatable else (now - started) / (deadline - started))
            reached = progress[0] + share * (progress[1] - progress[0])
            if done >= next_draw:
                self.draw_days(min(round(few * (many / few) ** reached), MOST_BLOCKS))
                next_draw += steps_a_draw
            steps = min(STEPS_AT_ONCE, most_steps - done)
            self._anneal(steps, hot * (cold / hot) ** reached, _NO_LOADS)
            done += steps

    def settle(self, steps: int) -> None:
        """Take steps that lose nothing, and then add each load that gains by it."""
        self._anneal(steps, 0.0, _NO_LOADS)
        shifts = self._plan.trips["shift"]
        if len(unplanned := np.flatnonzero(shifts == NONE)):
            positions = np.bincount(shifts[shifts != NONE], minlength=1).max() + 2
            self._anneal(int(len(unplanned) * len(self._instance.shifts) * positions), 0.0, unplanned)

    def _anneal(self, steps: int, temperature: float, adding: np.ndarray) -> None:
        anneal(self._data, self._plan, self._steady, temperature, steps, adding)

    def _play_all(self) -> None:
        trips = self._plan.trips
        planned = np.flatnonzero(trips["shift"] != NONE)
        self._steady.kept[:] = 0
        self._steady.loads["was_line"] = NONE
        play_all(self._data, self._plan, self._steady, planned[trips["slot"][planned].argsort(kind="stable")])


def _returns(instance: Instance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each driver and truck that is out: its head, its planned return, and a duration that varies as much."""
    heads = sequence_heads(instance)
    rows = [
        (heads[name], one.back - instance.grid.origin, one.deviation_min / RETURN_SPREAD)
        for one in instance.problem.returns
        for name in (("driver", one.driver_id), ("truck", one.truck_id))
        if name in heads
    ]
    nodes, backs, varying_min = np.array(rows, dtype=float).reshape(-1, 3).T
    return nodes.astype(np.int64), backs, varying_min
