"""Why each load is left out of a plan of several horizons and days."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dax_model.explain import LeftOut, explain
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from dax_model.replanning.first_starts import NEVER, first_starts, latest_start
from dax_model.replanning.missed_loads import as_offered, offers
from dax_model.replanning.progress import Progress, with_loads


def left_out(
    progress: Progress, planned_until: Minute, only: Collection[LoadKey] | None = None
) -> tuple[LeftOut, ...]:
    """An account of each load that has no trip, or of each of `only`."""
    ordered = progress.ordered if only is None else with_loads(progress.ordered, set(only))
    trips, settings, since = progress.trips, progress.settings, progress.since
    tried_until = max(planned_until, progress.cursor)
    plant = as_offered(ordered, since, settings, last_before=tried_until)
    found = explain(plant, trips, settings, planned_until=planned_until, since=since, rules=progress.rules)
    if progress.cursor > planned_until:  # A load that skipped horizons could not take does not merely wait.
        waiting = with_loads(plant, {each.load.key for each in found if each.reason == "later_horizon"})
        stuck = {
            each.load.key: replace(each, still_open=True)
            for each in explain(
                waiting, trips, settings, planned_until=progress.cursor, since=since, rules=progress.rules
            )
            if each.reason != "later_horizon"
        }
        found = tuple(stuck.get(each.load.key, each) for each in found)
    found = tuple(
        each if latest_start(each.load, settings) >= since else replace(each, still_open=False)
        for each in found
    )
    return (*(_with_its_offers(each, ordered, tried_until, settings) for each in found), *progress.not_needed)


def with_no_later_chance(progress: Progress, loads: Sequence[Load], planned_until: Minute) -> set[LoadKey]:
    """Those of the loads that no rostered shift could take after the planned time, on any of their days."""
    ordered, at = progress.ordered, max(planned_until, progress.cursor)
    later = [offer for load in loads for offer in offers(ordered.load_by_key[load.key], progress.settings)]
    starts = first_starts(ordered, later, at, progress.settings)
    return {load.key for load in loads} - {
        offer.key for offer, start in zip(later, starts, strict=True) if start < NEVER
    }


def _with_its_offers(account: LeftOut, ordered: Problem, until: Minute, settings: Settings) -> LeftOut:
    """Say that the load has missed its own window, and what its later offers hold."""
    load, detail = account.load, account.detail
    if load.days_late:
        detail = f"It missed its window, and is offered {counted(load.days_late, 'day')} late. {detail}"
    later = offers(ordered.load_by_key[load.key], settings)[load.days_late + 1 :]
    roster_end = max([until, *(shift.end for shift in ordered.shifts)]) if later else until
    coming = [
        offer
        for offer, start in zip(later, first_starts(ordered, later, until, settings), strict=True)
        if start < NEVER or latest_start(offer, settings) >= roster_end
    ]
    if passed := len(later) - len(coming):
        detail += f" No shift can take it on the next {'day' if passed == 1 else f'{passed} days'} either."
        load = replace(load, urgency=later[0].urgency)
    if coming and not account.still_open:
        hopeful = (offer for offer in coming if not _is_barred_again(account, offer, ordered, settings))
        if first := next(hopeful, None):
            detail += f" It is offered again from {show(first.gate_open or 0, settings.timezone)}."
        else:
            detail += " The same bars it on later days, unless the inputs change."
    return replace(account, load=load, detail=detail, still_open=account.still_open or bool(coming))


def _is_barred_again(account: LeftOut, offer: Load, ordered: Problem, settings: Settings) -> bool:
    """Whether what keeps the load out is the same on the offer's day. Gate hours may differ by weekday."""
    if account.reason != "gate_never_open":
        never = ("no_skills", "banned", "no_truck_large_enough", "no_line_for_type", "no_shift_long_enough")
        return account.reason in never
    alone = replace(ordered, loads=(offer,), pins=(), fixed=())
    return explain(alone, (), settings)[0].reason == account.reason
