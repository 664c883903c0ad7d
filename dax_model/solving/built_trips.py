"""Planning where loads may share a trip, or orders may be cut anew.

Trips are built and then scheduled. If some find no driver, they are built again. Under the goal `cost`, the
bound is that of building, so it covers all other ways to combine the loads.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

from dax_model.building.builder import Builder, Built, Proof
from dax_model.building.catalogue import Catalogue
from dax_model.building.demand import Demand
from dax_model.building.plans import Plan
from dax_model.building.rebuilding import FewerHours, FewShifts, parted
from dax_model.instance.size import require_time_for
from dax_model.instance.starts import Starts
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
from dax_model.problem.clock import FOREVER
from dax_model.problem.costs import total_cost
from dax_model.problem.plant import Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, Status
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.solving.block_scheduling import BlockScheduler, Scheduling
from dax_model.solving.filling_up import filled_up
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.incumbent import note_of_failure
from dax_model.solving.method import after_share
from dax_model.solving.warm_up import warm_up

FIRST_BUILDING_S, FIRST_BUILDING_S_PER_LOT = 0.5, 0.012
# Shares of the time that is left. The first building gets its seconds, but no less and no more than its two.
TRIALS_SHARE, TRIALS_SHARE_IF_MUCH_IS_LEFT, TRIALS_SHARE_IF_SOME_STAY, PROOF_SHARE = 0.85, 0.35, 0.6, 0.35
FIRST_BUILDING_SHARES, MORE_BUILDING_SHARE, SCHEDULING_SHARE = (0.2, 0.6), 0.75, 0.12
OWN_RULES_SHARE = 0.6
FEWER_HOURS_SHARES = ((0.2, 0.15), (0.25, 0.2), (0.35, 0.3))
"""For building and for scheduling, in each round."""

ROUND_S, ROUND_S_PER_TRIP = 0.25, 2e-3
"""For building the trips of a few shifts again, and as long again for scheduling all."""

TRIALS_S_PER_TRIP = 0.012
"""Building that goes on leaves this much for scheduling its trips, unless its share is larger."""

FINISHING_S_PER_LOT = 1.5e-4
FRUITLESS_ROUNDS = 10
FEW_TRIPS = 25
"""With no more, a few shifts at a time do better than fewer hours."""


class BuiltTrips:
    """The time limit counts from when it is made."""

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

    def plan(self, scheduling: Scheduling, with_own_rules: Scheduling | None) -> Result:
        problem, settings = self._problem, self._settings
        least_s = self._starts.size.least_time_limit_s(settings)
        scheduler = BlockScheduler(scheduling, with_own_rules, settings, self._previous, least_s)
        with sharing_a_solver_process():
            before = time.monotonic()
            start_solver_early()
            warm_up(settings.steady and settings.model == "compact")
            self._started += time.monotonic() - before
            finishing_s = min(FINISHING_S_PER_LOT * len(self._demand.lots), 0.2 * settings.time_limit_s)
            deadline = self._started + settings.time_limit_s - finishing_s
            if (catalogue := Catalogue.of(problem, self._demand, settings)) is None:
                return scheduler.final(Built(problem, []), deadline).result
            builder = Builder(catalogue, self._previous)
            plan, proof = self._best_plan(builder, scheduler, deadline)
        choice = builder.choice
        failure = [note_of_failure(choice.solver, choice.failure)] if choice.failure else []
        result = replace(
            plan.result,
            trips=plan.trips,
            seconds=time.monotonic() - self._started,
            solver=choice.solver if choice.models_solved else plan.result.solver,
            models_solved=choice.models_solved + scheduler.models_solved,
            notes=tuple(dict.fromkeys([*failure, *scheduler.notes])),
        )
        return self._with_bound(result, proof) if proof else result

    def _best_plan(
        self, builder: Builder, scheduler: BlockScheduler, deadline: float
    ) -> tuple[Plan, Proof | None]:
        is_much_left = scheduler.trials_leave_much_out
        until = after_share(TRIALS_SHARE_IF_MUCH_IS_LEFT if is_much_left else TRIALS_SHARE, deadline)
        wanted_at = time.monotonic() + FIRST_BUILDING_S + FIRST_BUILDING_S_PER_LOT * len(self._demand.lots)
        least, most = (self._after(share, until) for share in FIRST_BUILDING_SHARES)
        built = builder.build(min(max(wanted_at, least), most), at_most=after_share(0.6, deadline))
        if time.monotonic() + self._round_s(built) > deadline:
            best = scheduler.final(built, deadline)
            return best, self._proof(builder, best, deadline)
        best, latest = self._tried(built, scheduler, until, None)
        if self._carries_less(best, builder):  # To deliver ranks above what the last schedule could gain.
            until = max(until, after_share(TRIALS_SHARE_IF_SOME_STAY, deadline))
        elif time.monotonic() + self._round_s(built) < until:
            soon = max(self._after(MORE_BUILDING_SHARE, until), until - TRIALS_S_PER_TRIP * len(built.trips))
            value, built = builder.choice.value, builder.build(soon)
            if builder.choice.value < value:
                best, latest = self._tried(built, scheduler, until, best)
        if self._carries_less(best, builder) and len(built.trips) > FEW_TRIPS:
            best = self._with_fewer_hours(best, latest, builder, scheduler, until)
        if self._carries_less(best, builder) or self._costs_more(best, builder):
            best = self._a_few_shifts_at_a_time(best, scheduler, until)
        if self._carries_less(best, builder):
            best = self._filled_up(best, scheduler, deadline)
        proof, ordered = (
            self._proof(builder, best, after_share(PROOF_SHARE, deadline)),
            self._demand.amounts.sum(),
        )
        may_improve = best.worth.amount < ordered - 1e-5 or best.result.status == "feasible"
        if not is_much_left and not (may_improve and time.monotonic() + self._round_s(built) / 4 < deadline):
            return best, proof
        final = self._final(best, scheduler, deadline)
        has_other_loads = {a.load for a in final.trips} != {a.load for a in best.trips}
        if has_other_loads and not is_much_left:
            final = self._filled_up(final, scheduler, deadline)
        if proof and has_other_loads:
            is_still_true = best.worth.amount <= final.worth.amount < ordered - 1e-5
            if proof.carries_all_that_can_go or not is_still_true:
                proof = self._proof(builder, final, deadline + 0.1)
        return final, proof

    def _final(self, best: Plan, scheduler: BlockScheduler, deadline: float) -> Plan:
        """Own rules may bar a shared trip, and yet allow its loads one by one."""
        if not scheduler.has_own_rules or all(len(loads) == 1 for loads in best.built.trips):
            return scheduler.final(best.built, deadline, best)
        first = scheduler.final(best.built, self._after(OWN_RULES_SHARE, deadline), best)
        one_by_one = parted(first)
        if one_by_one is None and first.result.status != "feasible":
            return first
        second = scheduler.final(one_by_one or first.built, deadline, first)
        return second if one_by_one is None or self._settings.steady else _better(first, second)

    def _tried(
        self, built: Built, scheduler: BlockScheduler, until: float, best: Plan | None
    ) -> tuple[Plan, Plan]:
        """The best plan so far, and that of these trips as they are built."""
        soon = max(self._after(SCHEDULING_SHARE, until), self._after(0.5, until, 2 * self._round_s(built)))
        as_built = latest = scheduler.trial(built, soon, best)
        best = _better(best or latest, latest)
        while time.monotonic() < until and (parts := parted(latest)):
            latest = scheduler.trial(parts, self._after(0.5, until, self._round_s(built)), latest)
            if latest.worth <= as_built.worth:
                break
            best = _better(best, latest)
        return best, as_built

    def _with_fewer_hours(
        self, best: Plan, latest: Plan, builder: Builder, scheduler: BlockScheduler, until: float
    ) -> Plan:
        rebuilding = FewerHours(builder, self._previous)
        for building_share, scheduling_share in FEWER_HOURS_SHARES:
            if (
                time.monotonic() + self._round_s(best.built) > until
                or (built := rebuilding.build(latest, self._after(building_share, until))) is None
            ):
                break
            latest = scheduler.trial(built, self._after(scheduling_share, until), best)
            best = _better(best, latest)
        return best

    def _carries_less(self, plan: Plan, builder: Builder) -> bool:
        return bool(
            plan.worth.amount < builder.catalogue.carried(builder.choice.trips) @ self._demand.amounts - 1e-5
        )

    def _costs_more(self, plan: Plan, builder: Builder) -> bool:
        is_comparable = self._settings.goal == "cost" and not self._previous
        return is_comparable and -plan.worth.value > builder.cost * (1 + self._settings.gap) + 1e-4

    def _a_few_shifts_at_a_time(self, best: Plan, scheduler: BlockScheduler, until: float) -> Plan:
        rebuilding, latest, fruitless = FewShifts(self._previous, self._settings), best, 0
        seconds = self._round_s(best.built)
        while fruitless < FRUITLESS_ROUNDS and time.monotonic() + seconds / 2 < until:
            fruitless += 1
            if built := rebuilding.build(best, latest, self._after(0.5, until, seconds)):
                latest = scheduler.trial(built, self._after(1, until, seconds), best)
                best, fruitless = (latest, 0) if latest.worth > best.worth else (best, fruitless)
        return best

    def _filled_up(self, best: Plan, scheduler: BlockScheduler, deadline: float) -> Plan:
        seconds = self._round_s(best.built) / 2
        fuller = filled_up(self._problem, best, self._settings, self._after(0.25, deadline, seconds))
        if fuller is None:
            return best
        return _better(best, scheduler.trial(fuller.built, self._after(0.25, deadline, seconds), fuller))

    @staticmethod
    def _round_s(built: Built) -> float:
        return ROUND_S + ROUND_S_PER_TRIP * len(built.trips)

    def _after(self, share: float, until: float, most_s: float = float("inf")) -> float:
        """With an iteration limit, only the time limit itself cuts a step short."""
        if self._settings.iteration_limit is not None:
            return until
        return min(after_share(share, until), time.monotonic() + most_s)

    def _proof(self, builder: Builder, plan: Plan, until: float) -> Proof | None:
        return (
            builder.proof((trip.load for trip in plan.trips), until)
            if self._settings.goal == "cost"
            else None
        )

    def _with_bound(self, result: Result, proof: Proof) -> Result:
        problem, settings = self._problem, self._settings
        fixed = [trip for trip in self._free.pinned if trip.load_start < (problem.start_before or FOREVER)]
        bound = proof.least_cost + total_cost(problem, fixed, settings)
        bound = result.cost if bound > result.cost - 1e-3 else round(bound, 6)
        is_proven = proof.carries_all_that_can_go and not any(map(self._is_delayed, result.trips))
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

    def _is_delayed(self, trip: Trip) -> bool:
        """Whether it is a rush load that may start later than it could alone."""
        if trip.load.urgency != Urgency.RUSH:
            return False
        slots = self._starts.slots.get(trip.load.key)
        return slots is None or trip.load_start > self._starts.grid.minute(int(slots[0]))


def _better(one: Plan, other: Plan) -> Plan:
    return other if other.worth > one.worth else one
