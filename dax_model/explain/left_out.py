"""An account of every load that a plan leaves out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from dax_model.explain.obstacles.first import first_obstacle
from dax_model.explain.obstacles.own_rules import allowed_fits, own_rule
from dax_model.explain.obstacles.pins import pin_conflict
from dax_model.explain.obstacles.steadiness import Risk
from dax_model.explain.obstacles.urgency import room_for_urgent_loads, why_urgency_did_not_help
from dax_model.explain.obstacles.waiting import waits_for_later_time, waits_for_own_time
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.plan_room import Room
from dax_model.explain.room.sharing import trip_to_join
from dax_model.explain.suggestions.smallest_change import Suggestion, suggest
from dax_model.instance.availability import is_still_open
from dax_model.problem.clock import FOREVER, Minute, show
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.own_rules import OwnRules, RulesFunction
from dax_model.problem.plant import Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, delivers


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A load that is not in the plan.

    `reason` is a stable code, and `detail` says the same with the numbers. `still_open` tells whether a
    trip that starts after the planned time could still reach the gate.
    """

    load: Load
    reason: str
    detail: str
    still_open: bool
    remedy: Suggestion | None = None

    @property
    def suggestion(self) -> str | None:
        """One small change that would let the load in, such as `fits if D007 stays 25 minutes longer`."""
        return self.remedy.text if self.remedy else None


def explain(
    problem: Problem,
    trips: Iterable[Trip],
    settings: Settings | None = None,
    *,
    planned_until: Minute | None = None,
    since: Minute | None = None,
    rules: RulesFunction | None = None,
) -> tuple[LeftOut, ...]:
    """Say for each load of `problem` that is not in `trips` why not.

    `problem` is the whole plant, with its full shifts. Time before `since` was not open to planning, and
    time from `planned_until` on is left to later horizons. Without them, all time was planned.
    `rules` are the own rules that `solve` was given. An order that the trips cut in another way than
    `problem` does is accounted for as they cut it.
    """
    trips, settings = tuple(trips), settings or Settings()
    problem = as_cut_by(problem, trips, settings)
    plan = problem.with_fixed(trips)
    room = Room(
        problem,
        plan,
        settings,
        since=-FOREVER if since is None else since,
        planned_until=FOREVER if planned_until is None else planned_until,
    )
    planned = {trip.load.key for trip in plan if delivers(trip)}
    urgent_room = cache(partial(room_for_urgent_loads, problem, room, plan))
    left = (
        Candidates(room, load, problem.pin_by_key.get(load.key))
        for load in problem.loads
        if load.key not in planned
    )
    accounts, fitting = {}, []
    for candidates in left:
        accounts[candidates.load.key] = account = _account_for(
            candidates, urgent_room, may_join=rules is None
        )
        fitting += [candidates] * (rules is not None and account.reason == "fits_now")
    if rules is not None:
        allowed, zone = (
            allowed_fits(own := OwnRules.of(rules, problem), plan, fitting),
            room.settings.timezone,
        )
        for candidates in fitting:
            trip, key = allowed.get(candidates.load.key), candidates.load.key
            reason, detail = _fits_now(trip, zone) if trip else own_rule(own, candidates.first_fit(), zone)
            if not trip and key in problem.pin_by_key:
                reason, detail = "pin_conflict", f"Its pin cannot hold. {detail}"
            accounts[key] = replace(accounts[key], reason=reason, detail=detail)
    return tuple(accounts.values())


def first_fits(
    problem: Problem,
    trips: Sequence[Trip],
    loads: Iterable[Load],
    settings: Settings,
    since: Minute,
    rules: OwnRules | None = None,
    waiting: Iterable[Load] = (),
) -> list[Trip]:
    """The first trip from `since` on of each of `loads` that fits beside `trips`, with none moved.

    A steady plan takes only the trips that are worth their risk. The `waiting` loads count as in the
    problem's `can_wait`, and so keep to own time under the goal `cost`.
    """
    if settings.goal == "cost" and (keys := {load.key for load in waiting}):
        problem = replace(problem, can_wait=problem.can_wait | keys)
    room = Room(problem, trips, settings, since=since, planned_until=FOREVER)
    each_load = (Candidates(room, load, problem.pin_by_key.get(load.key)) for load in loads)
    found = {each: trip for each in each_load if (trip := first_fit(each))}
    return list((allowed_fits(rules, problem.with_fixed(trips), list(found)) if rules else found).values())


def with_room_later(
    problem: Problem, trips: Sequence[Trip], loads: Iterable[Load], settings: Settings, since: Minute
) -> set[LoadKey]:
    """Those of `loads` for which `trips` leave room from `since` on, with no overtime and no grace."""
    room = Room(problem, trips, settings, since=since, planned_until=FOREVER)
    each_load = (Candidates(room, load, problem.pin_by_key.get(load.key)) for load in loads)
    return {each.load.key for each in each_load if each.fits_in_time_if_regular.any()}


def _account_for(candidates: Candidates, urgent_room: Callable[[], Room], may_join: bool) -> LeftOut:
    """Own rules are asked only about new trips, so under them no load is told that it could join one."""
    load, room = candidates.load, candidates.room
    pin = room.problem.pin_by_key.get(load.key)
    still_open = (
        room.planned_until < FOREVER
        and is_still_open(load, room.planned_until, room.settings)
        and (candidates.pin.load_start is None or candidates.pin.load_start >= room.planned_until)
    )
    obstacle = first_obstacle(candidates)
    if still_open and (waiting := waits_for_later_time(candidates, obstacle)):
        return LeftOut(load, "later_horizon", waiting, still_open)
    if may_join and (shared := trip_to_join(candidates)):
        return LeftOut(load, *_fits_on(shared, candidates), still_open)
    if waiting := waits_for_own_time(candidates):
        return LeftOut(load, "later_horizon", waiting, still_open=True)
    if obstacle is None:
        risk = Risk(candidates)
        trip = (room.settings.goal == "cost" and candidates.first_fit_on_own_time()) or risk.first_fit()
        return LeftOut(load, *(_fits_now(trip, candidates.timezone) if trip else risk.finding()), still_open)
    reason, detail = pin_conflict(candidates, obstacle) if pin else obstacle
    if load.is_urgent:
        detail += why_urgency_did_not_help(candidates, urgent_room())
    if remedy := suggest(candidates):
        detail += f" It {remedy.text}."
    return LeftOut(load, reason, detail, still_open, remedy)


def first_fit(candidates: Candidates) -> Trip | None:
    if not candidates.fits.any():
        return None
    if candidates.room.problem.keeps_to_own_time(candidates.load, candidates.room.settings):
        return candidates.first_fit_on_own_time()
    return Risk(candidates).first_fit()


def _fits_on(shared: Sequence[Trip], candidates: Candidates) -> Finding:
    return Finding(
        "fits_now",
        f"It fits on the trip of {candidates.names(shared)} as that stands, with {shared[0].driver_id} at "
        f"{show(shared[0].load_start, candidates.timezone)}. Plan again from that time to take it in.",
    )


def _fits_now(trip: Trip, timezone: str) -> Finding:
    return Finding(
        "fits_now",
        f"It fits into the plan as it stands, with {trip.driver_id} on line {trip.line_id} at "
        f"{show(trip.load_start, timezone)}. Plan again from that time to take it in.",
    )
