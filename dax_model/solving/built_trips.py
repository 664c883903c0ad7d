"""Planning where loads may share a trip or orders may be cut anew: build the trips, and then schedule them.

The model that builds trips knows only the hours that each group of trucks has. If some of its trips find no
driver, their loads are built into trips again, together with those of a few shifts at a time.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from dax_model.building.blocks import places_of, with_blocks
from dax_model.building.builder import Builder, Built
from dax_model.building.demand import Demand
from dax_model.building.rebuilding import Worth, rebuilt, worth_of
from dax_model.checker import without_broken
from dax_model.instance.free_time import without_absences, without_the_time_of
from dax_model.instance.size import require_time_for
from dax_model.instance.starts import Starts
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
from dax_model.problem.blocks import as_blocks, as_loads
from dax_model.problem.clock import FOREVER
from dax_model.problem.costs import total_cost
from dax_model.problem.plant import Load, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, Status
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, in_order
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.incumbent import note_of_failure
from dax_model.solving.method import after_share
from dax_model.solving.warm_up import warm_up, warm_up_listing

Scheduling: TypeAlias = Callable[..., Result]

# Shares of the time that is left.
BUILDING_SHARES, SCHEDULING_SHARE, PROOF_SHARE = (0.4, 0.6), 0.35, 0.15
BEFORE_THE_LAST_SCHEDULE, BEFORE_A_SLOW_SCHEDULE = 0.85, 0.35
"""The last schedule is slow if it is steady, or has own rules or weights."""

ROUND_S, ROUND_S_PER_TRIP = 0.4, 3e-3
"""For building a few shifts' trips again, and as long again for scheduling all."""

FRUITLESS_ROUNDS = 8


class _Plan(NamedTuple):
    """`trips` are the loads of the built trips that found a driver."""

    built: Built
    result: Result
    trips: tuple[Trip, ...]
    worth: Worth

    @property
    def unscheduled(self) -> list[list[Load]]:
        going = {trip.load.key for trip in self.trips}
        return [loads for loads in self.built.trips if loads[0].key not in going]


class BuiltTrips:
    def __init__(
        self, problem: Problem, demand: Demand, settings: Settings, previous: Sequence[Trip]
    ) -> None:
        self._started = time.monotonic()
        self._problem, self._demand, self._settings, self._previous = problem, demand, settings, previous
        self._free = FreeProblem(problem, settings)
        self._starts = Starts(self._free.problem, settings)
        customers = len({piece.customer_id for piece in demand.pieces})
        pairs = customers**2 if settings.combine_loads and settings.max_stops > 1 else 0
        require_time_for(
            self._starts.size._replace(loads_to_build=len(demand.pieces), customer_pairs=pairs), settings
        )
        self._models_solved, self._notes = 0, list[str]()

    def plan(self, scheduling: Scheduling, last_scheduling: Scheduling | None) -> Result:
        """`last_scheduling` keeps own rules or has own weights, which the trips are built without."""
        problem, settings = self._problem, self._settings
        free_time = without_the_time_of(problem.fixed, without_absences(problem, settings), settings)
        with sharing_a_solver_process():
            before = time.monotonic()
            start_solver_early()
            warm_up(settings.steady and settings.model == "compact")
            warm_up_listing()
            self._started += time.monotonic() - before
            deadline, is_slow = (
                self._started + settings.time_limit_s,
                settings.steady or bool(last_scheduling),
            )
            if not free_time.shifts:
                return self._scheduled(
                    last_scheduling or scheduling, Built(problem, []), deadline, is_last=True
                ).result
            until = after_share(BEFORE_A_SLOW_SCHEDULE if is_slow else BEFORE_THE_LAST_SCHEDULE, deadline)
            builder = Builder(problem, self._demand, free_time, settings, self._previous)
            best = self._first_plan(builder, scheduling, until)
            if self._falls_short(best, builder):
                best = self._built_again(best, scheduling, until)
            proof = (
                builder.proof((trip.load for trip in best.trips), after_share(PROOF_SHARE, deadline))
                if settings.goal == "cost"
                else None
            )
            if is_slow or len(best.trips) < len(best.built.problem.loads) or best.result.status == "feasible":
                last = self._scheduled(
                    last_scheduling or scheduling, best.built, deadline, best, is_last=True
                )
                if proof and {a.load for a in last.trips} != {a.load for a in best.trips}:
                    more = last.worth.amount >= best.worth.amount and not proof.carries_all_that_can_go
                    proof = (
                        proof if more else builder.proof((trip.load for trip in last.trips), deadline + 0.2)
                    )
                best = last
        result = replace(best.result, trips=best.trips, seconds=time.monotonic() - self._started)
        result = self._with_the_work_of(builder, result)
        return self._with_bound(result, *proof) if proof else result

    def _first_plan(self, builder: Builder, scheduling: Scheduling, until: float) -> _Plan:
        """The builder gets more time only if its first trips all find a driver."""
        first_share, second_share = BUILDING_SHARES
        built = builder.build(after_share(first_share, until))
        best, value = (
            self._scheduled(scheduling, built, after_share(SCHEDULING_SHARE, until)),
            builder.choice.value,
        )
        if not best.unscheduled:
            built = builder.build(after_share(second_share, until))
            if builder.choice.value < value:
                best = max(
                    best,
                    self._scheduled(scheduling, built, after_share(0.7, until), best),
                    key=lambda plan: plan.worth,
                )
        return best

    def _falls_short(self, plan: _Plan, builder: Builder) -> bool:
        if self._settings.goal != "cost" or self._previous:
            return bool(plan.unscheduled)
        return bool(plan.unscheduled) or -plan.worth.value > builder.cost * (1 + self._settings.gap) + 1e-4

    def _built_again(self, best: _Plan, scheduling: Scheduling, until: float) -> _Plan:
        """A shared trip that has found no driver is not built again."""
        random, fruitless, barred = np.random.default_rng(self._settings.seed), 0, list[list[Load]]()
        seconds, latest = ROUND_S + ROUND_S_PER_TRIP * len(best.built.trips), best
        if self._settings.iteration_limit is not None:
            seconds = self._settings.time_limit_s
        while fruitless < FRUITLESS_ROUNDS and time.monotonic() + ROUND_S / 4 < until:
            barred += (loads for loads in latest.unscheduled if len(loads) > 1)
            soon = min(time.monotonic() + seconds, after_share(0.5, until))
            built = rebuilt(
                best.built.problem, best.trips, self._previous, barred, self._settings, random, soon
            )
            fruitless += 1
            if built is not None:
                latest = self._scheduled(scheduling, built, min(time.monotonic() + seconds, until), best)
                if latest.worth > best.worth:
                    best, fruitless = latest, 0
        return best

    def _scheduled(
        self,
        scheduling: Scheduling,
        built: Built,
        until: float,
        start: _Plan | None = None,
        *,
        is_last: bool = False,
    ) -> _Plan:
        """The last schedule also offers the loads that are on no built trip, each by itself."""
        settings, problem = (
            self._settings,
            with_blocks(built.problem, built.trips, self._settings, only_these=not is_last),
        )
        limit_s = max(until - time.monotonic(), self._starts.size.least_time_limit_s(settings), 0.01)
        own = settings.replace(time_limit_s=limit_s, steady=settings.steady and is_last)
        same = [
            trip for trip in as_blocks(problem, start.trips if start else ()) if _is_in(problem, trip.load)
        ]
        valid = without_broken(
            problem, [replace(a, load=problem.load_by_key[a.load.key]) for a in same], settings
        )
        result = scheduling(problem, own, previous=places_of(problem, self._previous), start=valid)
        if start and result.plan_from == "previous plan":
            result = replace(result, plan_from=start.result.plan_from)
        self._models_solved += result.models_solved
        self._notes += result.notes
        trips = in_order(as_loads(result.trips))
        return _Plan(built, result, trips, worth_of(built.problem, trips, self._previous, settings))

    def _with_the_work_of(self, builder: Builder, result: Result) -> Result:
        choice, notes = builder.choice, self._notes
        if choice.failure:
            notes = [note_of_failure(choice.solver, choice.failure), *notes]
        return replace(
            result,
            solver=choice.solver if choice.models_solved else result.solver,
            models_solved=choice.models_solved + self._models_solved,
            notes=tuple(dict.fromkeys(notes)),
        )

    def _with_bound(self, result: Result, least_cost: float, carries_all_that_can_go: bool) -> Result:
        """The scheduling methods' bound covers only the built trips. The builder's covers any trips."""
        problem, settings = self._problem, self._settings
        fixed = [trip for trip in self._free.pinned if trip.load_start < (problem.start_before or FOREVER)]
        bound = least_cost + total_cost(problem, fixed, settings)
        bound = result.cost if bound > result.cost - 1e-3 else round(bound, 6)
        is_proven = carries_all_that_can_go and all(map(self._is_not_delayed, result.trips))
        status: Status = "feasible"
        if is_proven and result.cost - bound <= settings.gap * result.cost:
            status = "optimal" if bound == result.cost else "within_gap"
        return replace(
            result,
            status=status,
            bound=0.0 - bound,
            cost_bound=bound,
            bound_from="trip model",
            ranks_proven=is_proven,
        )

    def _is_not_delayed(self, trip: Trip) -> bool:
        """Whether it is no rush load, or one that starts as soon as it could alone."""
        slots = self._starts.slots.get(trip.load.key, np.zeros(0))
        return trip.load.urgency != Urgency.RUSH or (
            len(slots) > 0 and trip.load_start <= self._starts.grid.minute(int(slots[0]))
        )


def _is_in(problem: Problem, load: Load) -> bool:
    own = problem.load_by_key.get(load.key)
    return own is not None and set(own.parts) == set(load.parts) and own.trip_min == load.trip_min
