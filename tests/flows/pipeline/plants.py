"""Tiny plants, a way to run them without Prefect, and an audit of what was stored."""

import os
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import duckdb

from dax_model.checker import check
from dax_model.problem.blocks import shared_trip
from dax_model.replanning.missed_loads import as_taken
from flows.inputs.current import read_problem
from flows.pipeline import stages
from flows.pipeline.job import read_job
from flows.pipeline.run import open_run
from flows.warehouse import stored_settings
from flows.warehouse.published import attach_sql
from flows.warehouse.workspace import open_workspace

DAX = [Path(sys.executable).with_name("dax")]
HEADERS = {
    "customers": "customer_id,loading_min,drive_min,unloading_min",
    "orders": "order_id,customer_id,load_type,gate_open,gate_close,status",
    "shifts": "driver_id,shift_start,shift_end",
    "lines": "line_id,capacity,last_load_type",
    "line_capacity": "line_id,start,end,capacity",
    "pins": "order_id,load_no,driver_id,line_id,load_start",
    "trucks": "truck_id,last_load_type,cleanout_min",
    "legs": "from_id,to_id,drive_min",
    "actuals": "order_id,load_start,arrival,return_time,outcome",
}
RESULTS = ("loads", "schedule_history", "unassigned", "horizon_history", "carry_over", "rejected_rows")
INPUTS = ("raw_files", "raw_rows", "customers", "orders", "shifts", "lines", "line_capacity", "pins")


def at(time_of_day, day=1):
    return f"2037-03-{day:02} {time_of_day}"


def order(order_id, opens, closes=None, *, day=1, load_type="regular", status=""):
    """An order of customer C: the truck arrives an hour after it starts, and is back after two."""
    return f"{order_id},C,{load_type},{at(opens, day)},{at(closes or opens, day)},{status}"


def shift(driver_id, start="06:00", end="18:00", *, day=1, end_day=None):
    return f"{driver_id},{at(start, day)},{at(end, end_day or day)}"


class Plant:
    def __init__(self, folder: Path, *, timezone="America/Chicago", **tables):
        self.folder, self.db = folder, folder / "dax.duckdb"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "dax.toml").write_text(
            f'timezone = "{timezone}"\nslot_min = 30\ntime_limit_s = 5\ncores = 1\n'
        )
        self.write(
            **{"customers": ["C,20,40,20"], "lines": ["L1,1,regular"], "shifts": [shift("Ann")]} | tables
        )

    def write(self, **tables):
        """The first row of a table may be a header of its own."""
        for name, rows in tables.items():
            path = self.folder / f"{name}.csv"
            header = [] if rows and rows[0].startswith(HEADERS[name].split(",")[0]) else [HEADERS[name]]
            path.write_text("\n".join([*header, *rows, ""]))
        self._age_files()

    def _age_files(self):
        """A run waits for files that are new."""
        for path in self.folder.glob("*.csv"):
            os.utime(path, (min(path.stat().st_mtime, time.time() - 600),) * 2)

    def run(
        self,
        start=None,
        until=None,
        *,
        now=None,
        strict=False,
        rules=None,
        after_horizon=lambda: None,
        **settings,
    ):
        """The stages of the flow, with no Prefect. Gives the summary, and keeps the whole `report`."""

        def step(name, stage, *data):
            output = stage(*data)
            if stage is stages.store_horizon:
                after_horizon()
            return output

        self._age_files()
        if not self.db.exists():
            self.db.write_bytes(_empty_database())
        with (
            patch.dict(os.environ, {"DAX_NOW": now} if now else {}),
            open_run(read_job(self.folder, None, start, until, strict, settings, rules)) as run,
        ):
            self.report = stages.run_stages(run, step)
        return self.report.summary

    def alerts(self):
        return self.rows("SELECT kind, order_id FROM alerts")

    def rows(self, query):
        return rows(self.db, query)

    def trips(self):
        """The driver and the start of each planned order, as in `Ann 01 06:00`."""
        return dict(
            self.rows("SELECT order_id, driver_id || strftime(load_start, ' %d %H:%M') FROM schedule")
        )

    def horizons(self):
        ends = "strftime(horizon_start, '%d %H:%M'), strftime(horizon_end, '%d %H:%M')"
        return self.rows(f"SELECT {ends} FROM horizons ORDER BY horizon_start")

    def contents(self, tables=INPUTS + RESULTS):
        with reading(self.db) as connection:
            return {table: connection.execute(f"FROM {table} ORDER BY ALL").fetchall() for table in tables}


@cache
def _empty_database():
    """Making one takes as long as a small run."""
    with TemporaryDirectory() as folder, open_workspace(Path(folder) / "dax.duckdb") as workspace:
        workspace.publish()
        return workspace.db.read_bytes()


_client = cache(duckdb.connect)


@contextmanager
def reading(db):
    """The file as any SQL client sees it, on the plant's clock. One client serves all tests, to save time."""
    client = _client()
    client.execute(attach_sql(db, read_only=True))
    try:
        client.execute("SET TimeZone = ?", [stored_settings(client).timezone])
        yield client
    finally:
        client.execute("USE memory; DETACH dax")


def rows(db, query):
    with reading(db) as client:
        return client.execute(query).fetchall()


FAULTS = {
    "a load in neither or both": """
        SELECT order_id, load_no FROM (SELECT order_id, load_no, -1 AS n FROM loads
            UNION ALL SELECT order_id, load_no, 1 FROM schedule UNION ALL SELECT order_id, load_no, 1
                FROM unassigned)
        GROUP BY ALL HAVING sum(n) <> 0 OR count(*) <> 2""",
    "a load with no reason": "FROM unassigned WHERE reason IS NULL",
    "a trip outside its horizon": """
        FROM schedule s ANTI JOIN horizons h
        ON s.horizon_id = h.horizon_id AND h.horizon_start <= s.load_start
            AND s.load_start < h.horizon_end""",
    "a horizon without all its trips": """
        FROM horizons h
        WHERE busy_min <> (SELECT coalesce(sum(trip_min), 0)
            FROM (SELECT DISTINCT trip_id, horizon_id, trip_min FROM schedule) s
            WHERE s.horizon_id = h.horizon_id)""",
    "overlapping horizons": """
        FROM horizons a, horizons b
        WHERE a.horizon_id < b.horizon_id AND a.horizon_start < b.horizon_end
            AND b.horizon_start < a.horizon_end""",
    "a horizon that hands nothing over": "FROM horizons ANTI JOIN carry_over USING (horizon_id)",
    "carry-over of no horizon": "FROM carry_over ANTI JOIN horizons USING (horizon_id)",
}


def assert_whole(db):
    with reading(db) as connection:
        assert [fault for fault, query in FAULTS.items() if connection.execute(query).fetchall()] == []


def assert_valid(db):
    """The database is whole, and its plan keeps every rule under the current inputs."""
    assert_whole(db)
    with reading(db) as connection:
        problem, settings = read_problem(connection), stored_settings(connection)
        stored = connection.execute(
            """SELECT list([order_id, load_no::VARCHAR] ORDER BY stop_no, order_id, load_no),
                driver_id, line_id, epoch(load_start)::BIGINT // 60
            FROM schedule GROUP BY trip_id, driver_id, line_id, load_start"""
        ).fetchall()
    trips = []
    for keys, *place in stored:
        loads = [problem.load_by_key[order_id, int(load_no)] for order_id, load_no in keys]
        trips += shared_trip(problem, loads, *place, settings)
    trips = [replace(a, load=as_taken(a.load, a.load_start, settings, a.stop)) for a in trips]
    assert [violation.message for violation in check(problem, trips, settings)] == []
