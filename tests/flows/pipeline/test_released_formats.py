"""A database that a release wrote opens whole, and planning goes on from it."""

import duckdb
import pytest

from flows.warehouse import open_published
from flows.warehouse.versions import current_format
from flows.warehouse.workspace import open_workspace
from tests.flows.pipeline.plants import assert_valid, assert_whole, at, order, shift
from tests.flows.pipeline.released import FORMAT_1, released_plant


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


@pytest.mark.parametrize(("version", "trips"), [(1, 4), (2, 8)])
def test_it_reads_the_same_before_and_after_its_migration(tmp_path, version, trips):
    plant = released_plant(tmp_path, version)
    with duckdb.connect(plant.db, read_only=True) as connection:
        assert connection.execute("SELECT max(version) FROM dax_format").fetchall() == [(version,)]
        columns = columns_of(connection)
        before = contents(connection, columns)
        if version == 2:  # Bob's refused trip of 110 minutes now counts as busy.
            *others, bob = before["driver_utilisation"]
            assert bob[4:6] == ("356", "3")
            before["driver_utilisation"] = [*others, (*bob[:4], "466", "4", str(466 / 720))]
    assert len(before["schedule_history"]) > len(before["schedule"]) == trips

    with open_published(plant.db) as connection:
        assert contents(connection, columns) == before
    with open_workspace(plant.db) as workspace:
        workspace.publish()
    with duckdb.connect(plant.db, read_only=True) as connection:
        assert connection.execute("SELECT max(version) FROM dax_format").fetchall() == [(current_format(),)]
        assert contents(connection, columns) == before
        migrated = columns_of(connection)
        priced = "SELECT sum(trips), sum(quantity), sum(running_cost) FROM cost_by_day"
        driven = "SELECT count(*), count(*) FILTER (in_schedule), sum(trip_min) FROM loadings"
        assert connection.execute(priced).fetchall() == connection.execute(driven).fetchall()
    assert {table: migrated[table][: len(old)] for table, old in columns.items()} == columns


def test_planning_goes_on_from_format_1(tmp_path):
    plant = released_plant(tmp_path, 1)
    before = plant.trips()
    assert dict(plant.run(now=at("05:00")).lines)["Planned"].startswith("nothing new")
    assert (plant.trips(), plant.alerts()) == (before, [])

    # The line is still as the stored trips left it: medical until R has loaded, at 08:00.
    orders = [order("N2", "07:00", "13:00", day=2, load_type="natural"), order("Next", "07:00", day=3)]
    plant.write(orders=[*FORMAT_1["orders"], *orders], shifts=[shift("Ann", day=3)])
    plant.run(now=at("20:00"))
    assert plant.trips() == before | {"N2": "Ann 02 10:00", "Next": "Ann 03 06:00"}
    assert_valid(plant.db)


def test_planning_goes_on_from_format_2(tmp_path):
    plant = released_plant(tmp_path, 2)
    sheets = "SELECT * EXCLUDE (horizon_id, on_time_chance, state) FROM schedule ORDER BY ALL"
    with open_published(plant.db) as connection:
        before = connection.execute(sheets).fetchall()
    plant.run("now", now=at("12:15"))
    assert (plant.rows(sheets), plant.alerts()) == (before, [])

    # The flush and the cleanout that the release ordered for N count once it has gone.
    plant.write(
        actuals=["order_id,load_start,return_time", f"M,,{at('12:40')}", f"N,{at('14:00')},{at('16:00')}"]
    )
    plant.run(now=at("17:00"))
    assert plant.alerts() == []
    assert_whole(plant.db)
