"""The alert for an export that has stopped."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show
from dax_model.problem.settings import Settings
from flows.pipeline.alerts.alert import Alert
from flows.warehouse.raw import orders_changed_at


def stale_inputs(connection: DuckDBPyConnection, now: Minute, settings: Settings) -> Iterator[Alert]:
    """Content counts, and not a file's time: a stuck export may well be copied afresh every night."""
    if (hours := settings.max_input_age_hours) is None:
        return
    if (changed := orders_changed_at(connection)) is not None and now - changed >= hours * 60:
        yield Alert(
            "stale_inputs",
            f"No orders file has changed since the run of {show(changed, settings.timezone)}, and "
            f"max_input_age_hours is {hours:g}. New orders may be missing: check that the export still runs.",
        )
