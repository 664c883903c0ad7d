"""Planning one horizon after another on top of the stored plan. It knows nothing of Prefect."""

import logging
from dataclasses import replace
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model import solve
from dax_model.explain import LeftOut, explain
from dax_model.horizon import carry_over, earliest_start, horizon_problem
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.errors import DaxError
from dax_model.problem.plant import LoadKey, Period, Problem
from dax_model.problem.schedule import Result, Trip
from dax_model.problem.settings import Settings
from flows.intake import to_problem
from flows.rolling.handover import handover
from flows.rolling.seams import broken_rules
from flows.rolling.stretch import Request, Stretch
from flows.warehouse import inputs, plan, results

_LOOK_BACK_MIN = 7 * DAY_MIN
"""How far back an explanation looks at a gate window that opened before the run's start."""

log = logging.getLogger("dax.run")


class Solved(NamedTuple):
    horizon: Period
    result: Result

    @property
    def committed(self) -> list[Trip]:
        return [trip for trip in self.result.trips if trip.load_start < self.horizon.end]


class Planner:
    """While there is a `next_horizon`, `solve` it, then `store` it, or `skip` it if it `stays_open`."""

    def __init__(
        self, connection: DuckDBPyConnection, run_id: int, request: Request, start: Minute, settings: Settings
    ) -> None:
        self._connection, self._run_id, self.settings = connection, run_id, settings
        extent = plan.read_extent(connection)
        looks_back_to = start - _LOOK_BACK_MIN
        self._since = max(extent.start, looks_back_to) if extent and request.start is None else start

        tables, live = inputs.read_live_tables(connection, start, looks_back_to)
        ordered = to_problem(tables)
        surplus = {key: why for key, why in inputs.surplus_loads(connection, start).items() if key in live}
        self._not_needed = tuple(
            LeftOut(ordered.load_by_key[key], "not_needed", why, still_open=False)
            for key, why in surplus.items()
        )
        self.plant = _with_loads(ordered, live - surplus.keys())
        self.trips = plan.trips_before(connection, start, looks_back_to)
        self.old_plan = plan.old_plan_from(connection, start)
        self.stretch = Stretch.of(request, start, extent and extent.end, self.plant, settings)
        self._later = plan.plan_after(connection, request.until) if request.until else None

        self.solved: list[Solved] = []
        self.left_out: tuple[LeftOut, ...] = ()
        self._closed: set[LoadKey] = set()
        self.planned_until = extent.end if extent else start
        self.next_horizon = self._horizon_from(start)

    def solve(self, horizon: Period) -> Solved:
        problem = horizon_problem(self.plant, self.trips, *horizon, self.settings)
        previous = [
            trip
            for trip in self.old_plan
            if trip.load_start >= horizon.start and trip.load.key in problem.load_by_key
        ]
        solved = Solved(horizon, solve(problem, self.settings, previous=previous))
        for note in solved.result.notes:
            log.warning(note)
        return solved

    def stays_open(self, solved: Solved) -> bool:
        """Whether a horizon has turned out idle, and is to be skipped instead of stored."""
        stored_until = self.planned_until if self.solved else self.stretch.start
        return not solved.committed and not self.stretch.stores_an_empty_horizon(stored_until)

    def skip(self, horizon: Period) -> None:
        self.next_horizon = self._horizon_from(horizon.end)
        if self.next_horizon is None:
            self.explain(tried_until=horizon.end)

    def store(self, solved: Solved) -> None:
        """Write a horizon with all that follows from it. The caller holds the transaction."""
        if broken := broken_rules(self.plant, self.trips, solved.committed, self.settings):
            when = show(solved.horizon.start, self.settings.timezone)
            faults = "\n".join(each.message for each in broken)
            raise DaxError(f"The plan from {when} breaks a rule and was not stored:\n{faults}")
        if not self.solved and self.stretch.is_replan:
            cut = results.withdraw_from(self._connection, self._run_id, self.stretch.start)
            if cut is not None:
                self._hand_over(cut, self.stretch.start)
        horizon_id = results.store_horizon(self._connection, self._run_id, *solved, solved.committed)
        self.trips += solved.committed
        self.solved.append(solved)
        self.planned_until = solved.horizon.end
        self._hand_over(horizon_id, solved.horizon.end)

        self.next_horizon = self._horizon_from(solved.horizon.end)
        if self.next_horizon is None:
            self._keep_later_horizons()
        # In between, the loads of later horizons keep the explanation that the first one gave them.
        in_between = self.next_horizon and len(self.solved) > 1
        self.explain(due_before=solved.horizon.end if in_between else None)

    def explain(self, due_before: Minute | None = None, tried_until: Minute | None = None) -> None:
        """Store why each load is left out, or only each that could start before `due_before`.

        Skipped horizons up to `tried_until` could not take their loads, so these do not merely wait.
        """
        plant = self.plant
        if due_before is not None:
            due = {load.key for load in plant.loads if earliest_start(load, self._since) < due_before}
            plant = _with_loads(plant, due - self._closed)
        found = explain(plant, self.trips, self.settings, planned_until=self.planned_until, since=self._since)
        if tried_until is not None:
            waiting = _with_loads(plant, {each.load.key for each in found if each.reason == "later_horizon"})
            tried = explain(waiting, self.trips, self.settings, planned_until=tried_until, since=self._since)
            stuck = {
                each.load.key: replace(each, still_open=True)
                for each in tried
                if each.reason != "later_horizon"
            }
            found = tuple(stuck.get(each.load.key, each) for each in found)
        found += self._not_needed
        results.store_explanations(self._connection, found)
        self.left_out = found
        self._closed |= {each.load.key for each in found if not each.still_open}

    def _horizon_from(self, at: Minute) -> Period | None:
        return self.stretch.next_horizon(carry_over(self.plant, self.trips, at), at)

    def _hand_over(self, horizon_id: int, at: Minute) -> None:
        rows = handover(self.plant, self.trips, at, self.settings.timezone)
        results.store_carry_over(self._connection, horizon_id, rows)

    def _keep_later_horizons(self) -> None:
        """Put back the horizons after `--until`, if they agree with the new trips and the current inputs."""
        if self._later is None:
            return
        ends, trips = self._later
        if any(self.plant.load_by_key.get(trip.load.key) != trip.load for trip in trips):
            return
        if broken_rules(self.plant, self.trips, trips, self.settings):
            return
        results.reinstate(self._connection, self._run_id, ends)
        self.trips += trips
        self.planned_until = max(ends.values())
        for horizon_id, end in ends.items():
            self._hand_over(horizon_id, end)


def _with_loads(plant: Problem, keys: set[LoadKey]) -> Problem:
    return replace(
        plant,
        loads=tuple(load for load in plant.loads if load.key in keys),
        pins=tuple(pin for pin in plant.pins if pin.key in keys),
    )
