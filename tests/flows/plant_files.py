"""A tiny plant as text, and ways to read it with some files changed."""

from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property

import pytest

from dax_model.problem.problem import Problem
from flows.inputs.current import read_problem
from flows.inputs.ingest import ingest
from flows.inputs.ingest.config import read_config
from flows.inputs.merge import merge
from flows.inputs.validate.findings import Findings, InvalidInput
from flows.inputs.validate.stage import validate
from flows.plant_clock import read_time
from flows.warehouse import runs
from flows.warehouse.frames import as_incoming
from flows.warehouse.memory import open_in_memory
from schemas.tables import TABLES
from schemas.tables.models import column_types

ZONE = "America/Chicago"
ORDERS = "order_id,customer_id,load_type,gate_open,gate_close,loads,status\n"
SHIFTS = "driver_id,shift_start,shift_end\n"
PERIODS = "line_id,start,end,capacity\n"
PINS = "order_id,load_no,driver_id,line_id,load_start\n"
SHIFT = ("driver_id", "shift_start", "shift_end", "weight")
FILES = {
    "dax.toml": f'timezone = "{ZONE}"\n',
    "customers.csv": "customer_id,loading_min,drive_min,unloading_min\n00058,10,30,20\nC2,15,45,25\n",
    "orders.csv": ORDERS + "A,00058,regular,2027-03-01 08:00,2027-03-01 12:00,2,\nB,C2,medical,,,,\n",
    "shifts.csv": SHIFTS + "D1,2027-03-01 06:00,2027-03-01 14:00\nD2,2027-03-01 10:00,2027-03-01 20:00\n",
    "lines.csv": "line_id,capacity,last_load_type\nL1,1,regular\nL2,2,\n",
}


def write(folder, **changes):
    """`orders_2=...` is orders_2.csv, `toml=...` adds to dax.toml, and None removes a file."""
    folder.mkdir(exist_ok=True)
    files = FILES | {"dax.toml": FILES["dax.toml"] + changes.pop("toml", "")}
    for name, content in (files | {f"{name}.csv": text for name, text in changes.items()}).items():
        if content is None:
            (folder / name).unlink(missing_ok=True)
        else:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


class Tables:
    """What a database holds after a merge. Each table is an attribute, as a sorted frame."""

    CURRENT = (*TABLES, "shift_rows", "ordered_loads", "order_listings", "tickets", "unticketed_cells")
    ALL = (*CURRENT, "actual_rows", "actual_files", "runs", "schedule_history")
    ALL += ("delivered_figures", "standing_dates")

    def __init__(self, connection):
        self.arrow = {name: connection.sql(f"FROM {name} ORDER BY ALL").to_arrow_table() for name in self.ALL}

    def __getattr__(self, name):
        if name not in self.ALL:
            raise AttributeError(name)
        frame = self.arrow[name].to_pandas()
        return frame.astype(column_types(TABLES[name])) if name in TABLES else frame

    def add_trips(self, order_id, count, start):
        """Plan the first loads of an order."""
        with database(self) as connection:
            connection.execute(
                """INSERT INTO schedule_history BY NAME
                SELECT order_id, load_no, customer_id, load_type, loading_min, drive_min, unloading_min,
                    trip_min, priority, 'D1' AS driver_id, 'L1' AS line_id, 1 AS horizon_id, 1 AS run_id,
                    CAST($start AS TIMESTAMPTZ) AS load_start,
                    load_start AS arrival, load_start AS return_time
                FROM ordered_loads WHERE order_id = $order_id AND load_no <= $count""",
                {"order_id": order_id, "count": count, "start": start},
            )
            self.arrow = Tables(connection).arrow

    def __eq__(self, other):
        return all(self.arrow[name].equals(other.arrow[name]) for name in self.CURRENT)


@dataclass
class Outcome:
    tables: Tables
    findings: Findings
    changed: bool

    def __getattr__(self, name):
        return getattr(self.findings, name)

    @cached_property
    def problem(self) -> Problem:
        with database(self.tables) as connection:
            return read_problem(connection)


@contextmanager
def database(stored=None):
    """One database in memory serves all tests, each in a transaction that is rolled back."""
    connection = _shared_database()
    connection.begin()
    try:
        for name, rows in stored.arrow.items() if stored else ():
            with as_incoming(connection, rows):
                connection.execute(f"INSERT INTO {name} FROM incoming")
        yield connection
    finally:
        connection.rollback()


_shared_database = cache(open_in_memory)


def ingested(folder):
    with database() as connection:
        return ingest(connection, 1, folder, read_config(folder))


def read(folder, stored=None, strict=False, now="2027-03-01 18:00", **overrides):
    """Ingest, validate and merge, on top of the `stored` tables of an earlier outcome."""
    config, now = read_config(folder, overrides), read_time("now", now, ZONE)
    with database(stored) as connection:
        run_id = runs.begin_run(connection, folder, config.settings, None, now)
        valid = validate(
            connection, ingest(connection, run_id, folder, config), config, now=now, strict=strict
        )
        changed = merge(connection, run_id, valid)
        runs.accept_inputs(connection, run_id)
        return Outcome(Tables(connection), valid.findings, changed)


def take(folder, stored=None, **changes):
    return read(write(folder, **changes), stored)


def refusal(folder, stored=None, **changes):
    with pytest.raises(InvalidInput) as caught:
        take(folder, stored, **changes)
    return caught.value


def padding(row, count=20):
    """Good rows, so that the bad ones stay under a fifth. Each has its number at `{}`."""
    return "".join(row.replace("{}", f"{number:02}") + "\n" for number in range(1, count + 1))


def rows_of(frame, *columns):
    """Rows as tuples, with times as the plant's `day hour:minute` and None for what is empty."""
    frame = frame[list(columns or frame.columns)]
    times = {
        name: column.dt.tz_convert(ZONE).dt.strftime("%d %H:%M")
        for name, column in frame.select_dtypes("datetimetz").items()
    }
    frame = frame.assign(**times).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def problems(outcome):
    """The text of each problem, by row number and column."""
    return {(row, column): text for row, column, text in rows_of(outcome.rejected, *_PLACE_AND_TEXT)}


_PLACE_AND_TEXT = ("row_number", "column_name", "problem")
