"""Bringing the stored trips up to date with merged inputs. No planned trip moves."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.settings import Settings
from flows.history.corrections import correct_load_types
from flows.history.facts import apply_actuals
from flows.history.last_loads import record_last_loads
from flows.inputs.merge import derive_loads
from flows.rolling.planning_range import Request
from flows.rolling.review import first_open_minute


class Merged(NamedTuple):
    """Whether any input changed, and the start of the first trip that a report or a correction changed."""

    inputs_changed: bool
    trips_changed_from: Minute | None


def update_trips(
    connection: DuckDBPyConnection,
    run_id: int,
    request: Request,
    now: Minute,
    settings: Settings,
    *,
    inputs_changed: bool = True,
) -> Merged:
    starts = [apply_actuals(connection, run_id, now, settings)]
    if inputs_changed:
        starts.append(correct_load_types(connection, run_id, now))
        if settings.learn_durations and starts[0]:
            derive_loads(connection, settings)
    record_last_loads(connection, run_id, first_open_minute(connection, request, now, settings.timezone))
    return Merged(inputs_changed, min(filter(None, starts), default=None))
