"""Scheduling built trips, each as one block."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

from dax_model.building.blocks import places_of, with_blocks
from dax_model.building.builder import Built
from dax_model.building.plans import Plan, worth_of
from dax_model.problem.blocks import as_blocks, as_loads
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, in_order

Scheduling: TypeAlias = Callable[..., Result]


class BlockScheduler:
    """`with_own_rules` also has the user's rules or weights. Each schedule gets at least `least_s`."""

    def __init__(
        self,
        scheduling: Scheduling,
        with_own_rules: Scheduling | None,
        settings: Settings,
        previous: Sequence[Trip],
        least_s: float,
    ) -> None:
        self._scheduling, self._with_own_rules = scheduling, with_own_rules
        self._settings, self._previous, self._least_s = settings, previous, max(least_s, 0.01)
        self.models_solved, self.notes = 0, list[str]()

    @property
    def has_own_rules(self) -> bool:
        return self._with_own_rules is not None

    @property
    def trials_leave_much_out(self) -> bool:
        return self._settings.steady or self.has_own_rules

    def trial(self, built: Built, until: float, start: Plan | None = None) -> Plan:
        """Only the built trips, on paper and without own rules."""
        blocks = with_blocks(built.problem, built.trips, self._settings, only_these=True)
        return self._plan(self._scheduling, built, blocks, self._settings.replace(steady=False), until, start)

    def final(self, built: Built, until: float, start: Plan | None = None) -> Plan:
        """The loads that are on no built trip are offered too, each by itself."""
        blocks = with_blocks(built.problem, built.trips, self._settings, only_these=False)
        return self._plan(
            self._with_own_rules or self._scheduling, built, blocks, self._settings, until, start
        )

    def _plan(
        self,
        scheduling: Scheduling,
        built: Built,
        blocks: Problem,
        settings: Settings,
        until: float,
        start: Plan | None,
    ) -> Plan:
        """It goes on from `start`, or else from the previous plan, so a lack of time loses none of that."""
        first_plan = _unchanged(blocks, start.trips if start else self._previous)
        limited = settings.replace(time_limit_s=max(until - time.monotonic(), self._least_s))
        result = scheduling(blocks, limited, previous=places_of(blocks, self._previous), start=first_plan)
        if start and result.plan_from == "previous plan":
            result = replace(result, plan_from=start.result.plan_from)
        self.models_solved += result.models_solved
        self.notes += result.notes
        trips = in_order(as_loads(result.trips))
        return Plan(built, result, trips, worth_of(built.problem, trips, self._previous, settings))


def _unchanged(blocks: Problem, trips: Sequence[Trip]) -> list[Trip]:
    """Those of the trips that are among these blocks."""
    pairs = ((trip, blocks.load_by_key.get(trip.load.key)) for trip in as_blocks(blocks, trips))
    return [
        replace(trip, load=block)
        for trip, block in pairs
        if block and set(block.parts) == set(trip.load.parts) and block.trip_min == trip.trip_min
    ]
