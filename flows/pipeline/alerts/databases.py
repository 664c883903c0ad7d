"""The alerts for a source that cannot be read, and for a plan that cannot be published."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show
from flows.pipeline.alerts.alert import Alert, read_alerts, store_alerts
from flows.remote.links import PUBLISH
from flows.warehouse.links import read_outages

_KINDS = _SOURCE_FAILED, _PUBLISH_FAILED = "source_failed", "publish_failed"


def database_alerts(connection: DuckDBPyConnection, timezone: str) -> Iterator[Alert]:
    for link, (problem, succeeded_at) in read_outages(connection).items():
        since = f" since {show(succeeded_at, timezone)}" if succeeded_at else ""
        if link == PUBLISH:
            detail = f"No plan has been published{since}, so the other database is out of date."
            yield Alert(_PUBLISH_FAILED, f"{detail} {problem}")
        else:
            detail = f"{link} has not been read{since}, so the plan rests on the stored rows."
            yield Alert(_SOURCE_FAILED, f"{detail} {problem}")


def restate_database_alerts(connection: DuckDBPyConnection, run_id: int, now: Minute, timezone: str) -> None:
    """Bring these alerts up to date after the audit, and leave the others as they are."""
    others = [alert for alert in read_alerts(connection) if alert.kind not in _KINDS]
    store_alerts(connection, run_id, now, [*others, *database_alerts(connection, timezone)])
