"""A database that the release of format 1 wrote opens whole, and planning goes on from it.

The file is the synthetic plant below after two commands of that release: `dax run`, and, with Ann's first
shift cut short and Bob's added, `dax run --from "2037-03-01 10:00"`.
"""

import lzma
from pathlib import Path

import duckdb
import pytest

from flows.warehouse import open_published
from flows.warehouse.workspace import open_workspace
from tests.flows.pipeline.plants import Plant, assert_valid, at, order, shift

ORDERS = [
    order("A", "07:00"),
    order("Twin", "07:00"),
    order("N", "12:00", load_type="natural"),
    order("M", "15:00", load_type="medical"),
    order("R", "09:00", day=2),
    order("Early", "03:00", day=2),
    "Bad,C,pelleted,,,",
]
SHIFTS = [shift("Ann", end="10:00"), shift("Bob", start="10:00"), shift("Ann", day=2)]


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path, orders=ORDERS, shifts=SHIFTS, pins=["A,1,Ann,,"])
    plant.db.write_bytes(lzma.decompress(Path(__file__).with_name("format_1.duckdb.xz").read_bytes()))
    return plant


def contents(connection, columns):
    def rows(table):
        as_text = ", ".join(f'"{name}"::VARCHAR' for name in columns[table])
        return connection.execute(f"SELECT {as_text} FROM {table} ORDER BY ALL").fetchall()

    connection.execute("SET TimeZone = 'UTC'")
    return {table: rows(table) for table in columns if table != "dax_format"}


def columns_of(connection):
    return dict(
        connection.execute(
            """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
            WHERE NOT internal AND database_name = current_database() GROUP BY ALL"""
        ).fetchall()
    )


def test_it_reads_the_same_before_and_after_its_migration(plant):
    with duckdb.connect(plant.db, read_only=True) as connection:
        assert connection.execute("SELECT version FROM dax_format").fetchall() == [(1,)]
        columns = columns_of(connection)
        before = contents(connection, columns)
    assert len(before["schedule_history"]) > len(before["schedule"]) == 4

    with open_published(plant.db) as connection:
        assert contents(connection, columns) == before
    with open_workspace(plant.db) as workspace:
        workspace.publish()
    with duckdb.connect(plant.db, read_only=True) as connection:
        assert connection.execute("SELECT max(version) FROM dax_format").fetchall() == [(2,)]
        assert contents(connection, columns) == before
        migrated = columns_of(connection)
    assert {table: migrated[table][: len(old)] for table, old in columns.items()} == columns


def test_planning_goes_on_from_it(plant):
    before = plant.trips()
    assert dict(plant.run(now=at("05:00")).lines)["Planned"].startswith("nothing new")
    assert (plant.trips(), plant.alerts()) == (before, [])

    # The line is still as the stored trips left it: medical until R has loaded, at 08:00.
    orders = [order("N2", "07:00", "13:00", day=2, load_type="natural"), order("Next", "07:00", day=3)]
    plant.write(orders=[*ORDERS, *orders], shifts=[shift("Ann", day=3)])
    plant.run(now=at("20:00"))
    assert plant.trips() == before | {"N2": "Ann 02 10:00", "Next": "Ann 03 06:00"}
    assert_valid(plant.db)
