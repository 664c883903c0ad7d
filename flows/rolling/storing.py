"""Storing a solved horizon, and what follows from the plan: forecast, carry-over and reasons."""

from collections.abc import Collection
from dataclasses import replace

from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut, explain
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.errors import DaxError
from dax_model.problem.plant import LoadKey, Period, Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from dax_model.simulation.forecasting import Forecast, forecast
from flows.history.conflicts import broken_rules
from flows.history.trips import News, is_in_schedule, is_planned
from flows.rolling.carry_over import carry_over_rows
from flows.rolling.first_starts import NEVER, first_starts, latest_start
from flows.rolling.missed_loads import as_offered, offers
from flows.rolling.progress import Progress, Solved, with_loads
from flows.warehouse import plan, results


def store_horizon(
    connection: DuckDBPyConnection, run_id: int, progress: Progress, solved: Solved
) -> Progress:
    """Check the horizon's trips against all others, and put them into the plan."""
    after, horizon = progress.after(solved), Period(solved.horizon.start, solved.horizon.end)
    if not progress.is_worth_storing(solved):
        return after
    others = set(progress.trips).difference(solved.withdrawn)
    if broken := broken_rules(progress.plant, others, solved.added, progress.settings):
        when = show(horizon.start, progress.settings.timezone)
        faults = "\n".join(each.message for each in broken)
        raise DaxError(f"The plan from {when} breaks a rule and was not stored:\n{faults}")
    results.withdraw_trips(connection, run_id, solved.withdrawn)
    results.store_horizon(connection, run_id, horizon, solved.result, solved.added)
    return after


def store_forecast(connection: DuckDBPyConnection, progress: Progress, since: Minute) -> Forecast:
    """Forecast the trips that are not back by `since`. Those of the day before hand on their delays."""
    trips = [
        trip for trip in progress.trips if trip.return_time > since - DAY_MIN and not isinstance(trip, News)
    ]
    played = forecast(progress.ordered, trips, progress.settings, now=progress.present)
    current = (trip for trip in trips if trip.return_time > since or not is_planned(trip))
    expected = played.of(filter(is_in_schedule, current))
    results.store_forecast(connection, expected)
    return expected


def store_carry_over(connection: DuckDBPyConnection, progress: Progress, *, again: bool) -> None:
    """Store what each horizon hands on, if that is missing. With `again`, renew it for all the open ones."""
    horizons = plan.read_horizons(connection, progress.since - 1, lacking_carry_over=not again)
    rows = {
        horizon_id: list(carry_over_rows(progress.ordered, progress.trips, end, progress.settings))
        for horizon_id, (_, end) in horizons.items()
    }
    results.store_carry_over(connection, rows)


def store_explanations(
    connection: DuckDBPyConnection, progress: Progress, only: Collection[LoadKey] | None = None
) -> tuple[LeftOut, ...]:
    """Store why each load is left out, or each of `only`."""
    ordered = progress.ordered if only is None else with_loads(progress.ordered, set(only))
    trips, settings, since = progress.trips, progress.settings, progress.since
    extent = plan.read_extent(connection)
    planned_until = extent.end if extent else progress.range.start
    tried_until = max(planned_until, progress.cursor)
    plant = as_offered(ordered, since, settings, last_before=tried_until)
    found = explain(plant, trips, settings, planned_until=planned_until, since=since)
    if progress.cursor > planned_until:  # A load that skipped horizons could not take does not merely wait.
        waiting = with_loads(plant, {each.load.key for each in found if each.reason == "later_horizon"})
        stuck = {
            each.load.key: replace(each, still_open=True)
            for each in explain(waiting, trips, settings, planned_until=progress.cursor, since=since)
            if each.reason != "later_horizon"
        }
        found = tuple(stuck.get(each.load.key, each) for each in found)
    found = tuple(
        each if latest_start(each.load) >= since else replace(each, still_open=False) for each in found
    )
    found = (
        *(_with_its_offers(each, ordered, tried_until, settings) for each in found),
        *progress.not_needed,
    )
    results.store_explanations(connection, found, progress.offered)
    return found


def _with_its_offers(left_out: LeftOut, ordered: Problem, until: Minute, settings: Settings) -> LeftOut:
    """Say that the load has missed its own window, and what its later offers hold."""
    load, detail = left_out.load, left_out.detail
    if load.days_late:
        detail = f"It missed its window, and is offered {counted(load.days_late, 'day')} late. {detail}"
    later = offers(ordered.load_by_key[load.key], settings)[load.days_late + 1 :]
    roster_end = max([until, *(shift.end for shift in ordered.shifts)]) if later else until
    coming = [
        offer
        for offer, start in zip(later, first_starts(ordered, later, until), strict=True)
        if start < NEVER or latest_start(offer) >= roster_end
    ]
    if passed := len(later) - len(coming):
        detail += f" No shift can take it on the next {'day' if passed == 1 else f'{passed} days'} either."
        load = replace(load, urgency=later[0].urgency)
    if coming and not left_out.still_open:
        detail += f" It is offered again from {show(coming[0].gate_open or 0, settings.timezone)}."
    return replace(left_out, load=load, detail=detail, still_open=left_out.still_open or bool(coming))
