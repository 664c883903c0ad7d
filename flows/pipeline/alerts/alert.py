"""An alert and its table. It stands until its cause is gone, and at most a week after its trip."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.trips import Trip
from flows.warehouse.frames import as_incoming, minute_of

STANDS_DAYS = 7

_SAME = " AND ".join(
    f"h.{name} IS NOT DISTINCT FROM f.{name}" for name in ("kind", "order_id", "load_no", "load_start")
)
_TYPES = {
    "order_id": "str",
    "load_no": "Int64",
    "driver_id": "str",
    "load_start": "Int64",
    "kind": "str",
    "detail": "str",
}


class Alert(NamedTuple):
    kind: str
    detail: str
    order_id: str | None = None
    load_no: int | None = None
    driver_id: str | None = None
    load_start: Minute | None = None

    @classmethod
    def about(cls, trip: Trip, kind: str, detail: str) -> "Alert":
        return cls(kind, detail, trip.load.order_id, trip.load.load_no, trip.driver_id, trip.load_start)


def store_alerts(connection: DuckDBPyConnection, run_id: int, now: Minute, found: Iterable[Alert]) -> None:
    """Make these the alerts that stand. Those of one kind about one trip become one."""
    frame = pd.DataFrame(list(dict.fromkeys(found)), columns=list(Alert._fields)).astype(_TYPES)
    present = f"to_timestamp({now * 60:d})"
    with as_incoming(connection, frame.assign(position=range(len(frame)))):
        connection.execute(
            f"""CREATE OR REPLACE TEMP TABLE found_alerts AS
            SELECT kind, order_id, load_no, to_timestamp(load_start * 60) AS load_start,
                any_value(driver_id) AS driver_id, string_agg(detail, ' ' ORDER BY position) AS detail
            FROM incoming GROUP BY ALL;
            UPDATE alert_history SET cleared_by = {run_id:d}, expired = true
            WHERE cleared_by IS NULL AND load_start IS NOT NULL
                AND greatest(raised_at, load_start) + to_hours({24 * STANDS_DAYS}) <= {present};
            UPDATE alert_history h SET cleared_by = {run_id:d}
            WHERE cleared_by IS NULL AND NOT EXISTS (FROM found_alerts f WHERE {_SAME});
            UPDATE alert_history h SET detail = f.detail, driver_id = f.driver_id FROM found_alerts f
            WHERE cleared_by IS NULL AND {_SAME};
            INSERT INTO alert_history BY NAME SELECT *, {run_id:d} AS run_id, {present} AS raised_at,
                false AS expired
            FROM found_alerts f WHERE NOT EXISTS (FROM alert_history h WHERE {_SAME}
                AND (cleared_by IS NULL OR expired))
            ORDER BY ALL"""
        )


def read_alerts(connection: DuckDBPyConnection) -> list[Alert]:
    query = f"SELECT kind, detail, order_id, load_no, driver_id, {minute_of('load_start')} FROM alerts"
    return [Alert(*row) for row in connection.execute(query).fetchall()]


def alerts_changed(connection: DuckDBPyConnection, run_id: int) -> bool:
    """Whether the run has raised or cleared an alert."""
    return bool(connection.execute("FROM alert_history WHERE ? IN (run_id, cleared_by)", [run_id]).fetchall())
