"""Storing a solved horizon, and what follows from the plan: forecast, carry-over and reasons."""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from dax_model.explain import LeftOut
from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.trips import delivers
from dax_model.replanning import Progress, Solved
from dax_model.replanning.left_out import left_out, with_no_later_chance
from dax_model.simulation.forecasting import Forecast, forecast
from dax_model.simulation.reports import is_report
from flows.inputs.merge import store_new_cut
from flows.outputs.extras import Extras
from flows.pipeline.planning.carry_over import carry_over_rows
from flows.warehouse import plan, results


def store_horizon(connection: DuckDBPyConnection, run_id: int, solved: Solved) -> None:
    horizon = Period(solved.horizon.start, solved.horizon.end)
    results.withdraw_trips(connection, run_id, solved.withdrawn)
    store_new_cut(connection, solved.old_loads, solved.new_loads)
    results.store_horizon(connection, run_id, horizon, solved.result, solved.added)


def store_extras(connection: DuckDBPyConnection, progress: Progress) -> None:
    """The overtime and lateness of each open trip. A new shift end or gate time changes them too."""
    plant, settings = progress.ordered, progress.settings
    if extras := {trip.load.key: Extras.of(plant, trip, settings) for trip in progress.trips}:
        results.store_extras(connection, extras)


def store_forecast(connection: DuckDBPyConnection, progress: Progress, since: Minute) -> Forecast:
    """Forecast the trips that are not back by `since`. Those of the day before hand on their delays."""
    plant, trips = progress.ordered, [trip for trip in progress.trips if trip.return_time > since - DAY_MIN]
    played = forecast(plant, trips, progress.settings, now=progress.present)
    current = (
        trip
        for trip in plant.with_fixed(trips)
        if delivers(trip) and trip.load.key in played.trips and (trip.return_time > since or is_report(trip))
    )
    expected = played.of(current)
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
    extent = plan.read_extent(connection)
    planned_until = extent.end if extent else progress.range.start
    found = left_out(progress, planned_until, only)
    risky = [each.load for each in found if each.reason == "too_risky"]
    last_chances = with_no_later_chance(progress, risky, planned_until)
    results.store_explanations(connection, found, progress.offered, last_chances)
    return found
