"""Storing a solved horizon, and what follows from the plan: carry-over, and why loads are left out."""

from collections.abc import Collection
from dataclasses import replace

from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut, explain
from dax_model.problem.clock import show
from dax_model.problem.errors import DaxError
from dax_model.problem.plant import LoadKey, Period
from flows.rolling.carry_over import carry_over_rows
from flows.rolling.conflicts import broken_rules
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


def store_carry_over(connection: DuckDBPyConnection, progress: Progress, *, again: bool) -> None:
    """Store what each horizon hands on, if that is missing. With `again`, renew it for all the open ones."""
    horizons = plan.read_horizons(connection, progress.since - 1, lacking_carry_over=not again)
    rows = {
        horizon_id: list(carry_over_rows(progress.plant, progress.trips, end, progress.settings.timezone))
        for horizon_id, (_, end) in horizons.items()
    }
    results.store_carry_over(connection, rows)


def store_explanations(
    connection: DuckDBPyConnection, progress: Progress, only: Collection[LoadKey] | None = None
) -> tuple[LeftOut, ...]:
    """Store why each load is left out, or each of `only`."""
    plant = progress.plant if only is None else with_loads(progress.plant, set(only))
    trips, settings, since = progress.trips, progress.settings, progress.since
    extent = plan.read_extent(connection)
    planned_until = extent.end if extent else progress.range.start
    found = explain(plant, trips, settings, planned_until=planned_until, since=since)
    if progress.cursor > planned_until:  # A load that skipped horizons could not take does not merely wait.
        waiting = with_loads(plant, {each.load.key for each in found if each.reason == "later_horizon"})
        stuck = {
            each.load.key: replace(each, still_open=True)
            for each in explain(waiting, trips, settings, planned_until=progress.cursor, since=since)
            if each.reason != "later_horizon"
        }
        found = tuple(stuck.get(each.load.key, each) for each in found)
    found += progress.not_needed
    results.store_explanations(connection, found, progress.offered)
    return found
