"""How far a run has come: the plant, the trips that stand, and the horizon to solve next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from dax_model.explain import LeftOut, first_fits, with_room_later
from dax_model.horizon import carry_over, earliest_start
from dax_model.problem.clock import Minute, midnight_before
from dax_model.problem.cutting import with_loads_replaced
from dax_model.problem.own_rules import OwnRules, RulesFunction
from dax_model.problem.plant import Load, LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.replanning.calendar import Calendar
from dax_model.replanning.missed_loads import as_offered
from dax_model.replanning.planning_range import PlanningRange
from dax_model.replanning.repair import Repair


class Horizon(NamedTuple):
    """With `adds_only`, the trips that are planned in this time stay as they are."""

    start: Minute
    end: Minute
    adds_only: bool = False


class Solved(NamedTuple):
    """What a horizon changes in the plan. `offered` are the loads for which the solver could move others.

    Where it cuts an order in another way, the `new_loads` take the place of the `old_loads`.
    """

    horizon: Horizon
    result: Result
    added: list[Trip]
    withdrawn: list[Trip]
    offered: frozenset[LoadKey]
    old_loads: tuple[Load, ...] = ()
    new_loads: tuple[Load, ...] = ()


@dataclass(frozen=True)
class Progress:
    """Each horizon gives a new one. Loads are explained from `since` on, and the run has come to `cursor`.

    `ordered` is the plant with the loads still to go, and with what has happened as its fixed trips.
    `trips` are the planned ones. `old_trips` and `old_horizons` are the plan that the
    run found.
    """

    settings: Settings
    range: PlanningRange
    present: Minute
    since: Minute
    cursor: Minute
    ordered: Problem
    not_needed: tuple[LeftOut, ...]
    trips: tuple[Trip, ...]
    old_trips: tuple[Trip, ...]
    old_horizons: tuple[Period, ...]
    stored: tuple[Solved, ...] = ()
    offered: frozenset[LoadKey] = frozenset()
    rules_function: RulesFunction | None = None
    repair: Repair | None = None

    @cached_property
    def rules(self) -> OwnRules | None:
        """The user's own rules for the whole plant. They see one horizon at a time."""
        if self.rules_function is None:
            return None
        return replace(OwnRules.of(self.rules_function, self.plant), horizon_at=self._horizon_at)

    def _horizon_at(self, minute: Minute) -> Period:
        """The horizon that was solved for that time, or else the one of that day's calendar."""
        solved = (*(Period(*each.horizon[:2]) for each in reversed(self.stored)), *self.old_horizons)
        day = Calendar(midnight_before(minute, self.settings.timezone), self.settings)
        return next((each for each in solved if each.start <= minute < each.end), day.horizon_at(minute))

    @cached_property
    def plant(self) -> Problem:
        """The plant with its loads as they are offered at the cursor."""
        return as_offered(self.ordered, self.cursor, self.settings)

    @cached_property
    def next_horizon(self) -> Horizon | None:
        """The range's own horizons, and before and after it the planned ones into which another load fits."""
        at = max(self.cursor, self.range.start)
        horizon = self._with_room(self.cursor, self.range.start)
        if not horizon and self.repair and at < (planned_until := self.range.planned_until or at):
            horizon, at = self._to_repair(self.repair, at, planned_until), planned_until
        if not horizon:
            period = self.range.next_horizon(self._rest(at), at)
            horizon = Horizon(*period) if period else None
        if not (horizon := horizon or self._with_room(max(at, self.range.until), self.range.planned_until)):
            return None
        # A horizon ends after the last fact, so that the next one starts from the true state of the lines.
        last_fact = self.ordered.last_fixed_start
        return horizon._replace(end=last_fact + 1) if horizon.start <= last_fact < horizon.end else horizon

    @property
    def long_pause(self) -> Period | None:
        """The idle time at which the run stops, because a shift after it most likely has a mistyped year."""
        at = max(self.cursor, self.range.start)
        return self.range.long_pause(self._rest(at), at)

    def _to_repair(self, repair: Repair, at: Minute, until: Minute) -> Horizon | None:
        """The next stored horizon that the news bears on, or an earlier one into which another load fits."""
        work = repair.first_work(self._rest(at), {trip.load.key for trip in self.trips}, at, self.settings)
        if work >= min(until, self.range.until):
            return self._with_room(at, until)
        horizon = self._stored_time_at(work, at, until)
        return self._with_room(at, horizon.start) or horizon._replace(adds_only=False)

    def _rest(self, at: Minute) -> Problem:
        return carry_over(as_offered(self.ordered, at, self.settings), self.trips, at, self.settings)

    def unplanned(self, trips: Iterable[Trip], before: Minute) -> list[Load]:
        """The loads that have none of these trips, and could start before that time."""
        planned = {trip.load.key for trip in trips}
        loads = (load for load in self.plant.loads if load.key not in planned)
        return [load for load in loads if earliest_start(load, self.cursor) < before]

    def is_worth_storing(self, solved: Solved) -> bool:
        if solved.added or solved.withdrawn or solved.horizon.adds_only:
            return bool(solved.added or solved.withdrawn)
        ends = (each.horizon.end for each in self.stored)
        return self.range.stores_an_empty_horizon(max([self.range.start, *ends]))

    def after(self, solved: Solved) -> "Progress":
        withdrawn, ordered = set(solved.withdrawn), self.ordered
        if solved.old_loads:
            ordered = with_loads_replaced(ordered, solved.old_loads, solved.new_loads)
        return replace(
            self,
            ordered=ordered,
            cursor=solved.horizon.end,
            trips=(*(trip for trip in self.trips if trip not in withdrawn), *solved.added),
            stored=(*self.stored, solved) if self.is_worth_storing(solved) else self.stored,
            offered=self.offered | solved.offered,
        )

    def _with_room(self, start: Minute, until: Minute | None) -> Horizon | None:
        """The first stored horizon in that time, or gap between two, in which a load fits."""
        if until is None or start >= (until := min(until, self.range.planned_until or start)):
            return None
        loads = self.unplanned(self.trips, until)
        while fits := [trip for trip in self._first_fits(loads, start) if trip.load_start < until]:
            horizon = self._stored_time_at(min(trip.load_start for trip in fits), start, until)
            if self._takes_any(horizon, [trip.load for trip in fits if trip.load_start < horizon.end]):
                return horizon
            loads, start = [trip.load for trip in fits], horizon.end
        return None

    def _takes_any(self, horizon: Horizon, fitting: Sequence[Load]) -> bool:
        """Whether any of these loads fits without a haulier, overtime or grace, or cannot wait."""
        if self.settings.goal != "cost":
            return True
        later = with_room_later(self.plant, self.trips, fitting, self.settings, horizon.end)
        fits = self._first_fits(fitting, horizon.start, waiting=[one for one in fitting if one.key in later])
        return any(trip.load_start < horizon.end for trip in fits)

    def _first_fits(self, loads: Sequence[Load], since: Minute, waiting: Sequence[Load] = ()) -> list[Trip]:
        return first_fits(self.plant, self.trips, loads, self.settings, since, self.rules, waiting)

    def _stored_time_at(self, first: Minute, start: Minute, until: Minute) -> Horizon:
        """The stored horizon, or gap between two, that holds a minute, cut to `start` and `until`."""
        if not (holding := [each for each in self.old_horizons if each.start <= first < each.end]):
            day = Calendar(midnight_before(first, self.settings.timezone), self.settings)
            holding = [day.horizon_at(first)]
        edges = [start, until, *holding[0], *(edge for each in self.old_horizons for edge in each)]
        return Horizon(
            max(e for e in edges if e <= first), min(e for e in edges if e > first), adds_only=True
        )


def with_loads(plant: Problem, keys: set[LoadKey]) -> Problem:
    """The plant with only these of its loads."""
    return replace(
        plant,
        loads=tuple(load for load in plant.loads if load.key in keys),
        pins=tuple(pin for pin in plant.pins if pin.key in keys),
    )
