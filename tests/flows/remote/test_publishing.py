"""The result tables in SQLite and PostgreSQL."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
import sqlalchemy

from flows.pipeline import databases
from flows.remote.calls import Call, make_calls
from flows.remote.links import RESULT_TABLES, PublishLink
from flows.remote.messages import Publication, ResultTable, Rows
from flows.remote.writing import replace_tables
from tests.flows.pipeline.plants import order
from tests.flows.remote.servers import LinkedPlant, publish

EVENING = "2037-02-28 18:00"
ODD_ID = "x'); DROP TABLE trips; -- 100% :a \\N"
ODD_SCHEMA = 'my "dax" 100%'


def send(folder, run_id, *, plant="mill", types=None):
    """Two tables, whose one row holds the run_id."""
    types = types or {"n": "INTEGER"}
    tables = [ResultTable(name, types, [(run_id,) * len(types)]) for name in ("schedule", "unassigned")]
    link = PublishLink(name="publish", url_env="REPORTS_URL")
    return make_calls({"": Call(link, Publication(plant, run_id, None, tables))}, folder)[""]


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    return request.getfixturevalue(request.param)


def test_postgres_gets_every_table(tmp_path, postgres):
    orders = [order(ODD_ID, "11:00"), order("B", "04:00")]
    plant = LinkedPlant(tmp_path, publish(schema=ODD_SCHEMA), orders=orders)
    plant.run(now=EVENING)
    schema = '"my ""dax"" 100%"'
    assert postgres.sql(f"SELECT order_id, load_start, truck_id FROM {schema}.schedule") == [
        (ODD_ID, datetime(2037, 3, 1, 16, tzinfo=UTC), None)
    ]
    assert postgres.sql(f"SELECT hired, day::text FROM {schema}.trips") == [(False, "2037-03-01")]
    counts = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM {{0}}{name}" for name in RESULT_TABLES)
    assert dict(postgres.sql(counts.format(f"{schema}."))) == dict(plant.rows(counts.format("")))
    assert postgres.sql(f"SELECT status FROM {schema}.runs") == [("completed",)]


def test_views_and_grants_survive(tmp_path, postgres):
    send(tmp_path, 1)
    postgres.sql("CREATE VIEW mine AS SELECT n FROM schedule; GRANT SELECT ON mine, unassigned TO reader")
    send(tmp_path, 2, types={"n": "INTEGER", "new": "INTEGER"})
    assert postgres.sql("SELECT * FROM mine, unassigned", "reader") == [(2, 2, 2)]


def test_a_failure_is_an_alert_until_a_run_publishes(tmp_path, sqlite, monkeypatch):
    plant = LinkedPlant(tmp_path, publish(schema="dax"), orders=[order("A", "09:00")])
    monkeypatch.setenv("REPORTS_URL", "sqlite:///no/such/folder.db")
    seen = []

    def look_first(*arguments):
        seen.append(plant.trips())
        return make_calls(*arguments)

    monkeypatch.setattr(databases, "make_calls", look_first)
    assert "publish_failed: No plan has been published" in str(plant.run(now=EVENING))
    assert seen == [{"A": "Ann 01 08:00"}]  # The DuckDB file does not wait.
    assert "unable to open database file" in (tmp_path / "dax.html").read_text()

    monkeypatch.setenv("REPORTS_URL", sqlite.url())
    assert "ALERT" not in str(plant.run(now=EVENING))
    assert plant.alerts() == sqlite.sql("SELECT * FROM alerts") == []
    assert "unable to open database file" not in (tmp_path / "dax.html").read_text()
    assert sqlite.sql("SELECT load_start, datetime(load_start) FROM schedule") == [
        ("2037-03-01T08:00:00-06:00", "2037-03-01 14:00:00")
    ]


def test_a_failure_halfway_leaves_the_old_plan(tmp_path, database):
    database.sql("CREATE TABLE unassigned (n integer CHECK (n < 2))")
    assert send(tmp_path, 1) == Rows([], [])
    assert "constraint" in send(tmp_path, 2, types={"n": "INTEGER", "new": "INTEGER"}).problem
    assert database.sql("SELECT * FROM schedule, unassigned") == [(1, 1)]


def test_a_reader_sees_the_old_plan_after_every_statement(tmp_path, postgres):
    send(tmp_path, 1)
    engine = sqlalchemy.create_engine(postgres.url().replace(":", "+psycopg:", 1))
    seen = []
    with postgres.connect() as reader, engine.connect() as writer:
        reader.execute("SET lock_timeout = 1")

        @sqlalchemy.event.listens_for(writer, "after_cursor_execute")
        def read(*_):
            seen.append(reader.execute("SELECT * FROM schedule, unassigned").fetchall())

        tables = [ResultTable(name, {"n": "INTEGER"}, [(2,)]) for name in ("schedule", "unassigned")]
        replace_tables(writer, Publication("mill", 2, None, tables))
    engine.dispose()
    assert len(seen) > 3
    assert all(rows == [(1, 1)] for rows in seen)
    assert postgres.sql("SELECT * FROM schedule, unassigned") == [(2, 2)]


def test_only_this_plants_own_tables_are_replaced(tmp_path, database):
    database.sql("CREATE TABLE unassigned (n integer); INSERT INTO unassigned VALUES (42)")
    assert "a table unassigned that DAX has not made" in send(tmp_path, 1).problem
    assert database.sql("SELECT n FROM unassigned") == [(42,)]
    database.sql("DROP TABLE unassigned")
    send(tmp_path, 1)
    assert "The plant mill publishes there" in send(tmp_path, 2, plant="other").problem
    send(tmp_path, 3, types={"n": "INTEGER", "end": "INTEGER"})
    assert database.sql('SELECT n, "end" FROM schedule') == [(3, 3)]


def test_a_driver_with_no_quick_way_gets_typed_values(postgres, monkeypatch):
    engine = sqlalchemy.create_engine(postgres.url().replace(":", "+psycopg:", 1))
    types = {"at": "TIMESTAMP WITH TIME ZONE", "day": "DATE"}
    table = ResultTable("trips", types, [("2037-03-01T08:00:00-03:30", "2037-03-01"), (None, None)])
    with engine.connect() as connection:
        monkeypatch.setattr(connection.dialect, "driver", "another")
        replace_tables(connection, Publication("mill", 1, None, [table]))
    engine.dispose()
    moment = datetime(2037, 3, 1, 11, 30, tzinfo=UTC)
    assert postgres.sql("SELECT * FROM trips") == [(moment, moment.date()), (None, None)]


def test_the_published_tables_are_the_documented_ones():
    manual = (Path(__file__).parents[3] / "docs" / "tables.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| (`.*?) \|", manual.partition("## The plan")[2].partition("\n## ")[0], re.MULTILINE
    )
    assert {*re.findall(r"`(\w+)`", "".join(rows)), "runs"} == set(RESULT_TABLES)
