import io
import json
import re
import sys
from pathlib import Path

import pytest

from flows.cli import main
from flows.warehouse.workspace import open_workspace
from tests.flows.warehouse.format_1 import build_format_1


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    db = build_format_1(tmp_path_factory.mktemp("sql") / "dax.duckdb")
    with open_workspace(db) as workspace:
        workspace.publish()
    return db.read_bytes()


@pytest.fixture
def sql(tmp_path, capsys, monkeypatch, database):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dax.duckdb").write_bytes(database)

    def run(query, *flags):
        return main(["sql", query, "--db", "dax.duckdb", *flags]), *capsys.readouterr()

    return run


def test_each_format_gives_times_on_the_plants_clock(sql):
    query = "SELECT driver_id, load_start, trip_min, gate_open FROM schedule WHERE hour(load_start) = 6"
    assert sql(query)[1].splitlines() == [
        "driver_id  load_start                 trip_min  gate_open",
        "---------  -------------------------  --------  ---------",
        "Ann        2027-03-01T06:00:00-06:00       120",
    ]
    assert sql(query, "--format", "csv")[1].splitlines()[1] == "Ann,2027-03-01T06:00:00-06:00,120,"
    assert json.loads(sql(query, "--format", "json")[1]) == [
        {"driver_id": "Ann", "load_start": "2027-03-01T06:00:00-06:00", "trip_min": 120, "gate_open": None}
    ]


def test_json_holds_every_kind_of_value_and_column(sql):
    query = "SELECT 1.5 AS a, 'nan'::DOUBLE AS a, [{'day': DATE '2027-03-01'}] AS b, sum(2) AS c"
    assert json.loads(sql(query, "--format", "json")[1]) == [
        {"a": 1.5, "a_1": None, "b": [{"day": "2027-03-01"}], "c": 2}
    ]
    assert json.loads(sql("FROM runs WHERE false", "--format", "json")[1]) == []


def test_text_stays_text(sql):
    assert sql("SELECT name, -1 AS n FROM customers", "--format", "csv")[1] == "name,n\n'=Farm,-1\n"
    assert sql("SELECT '[red]' || chr(27) || chr(10) AS text")[1].splitlines()[2] == r"[red]\x1b\n"


@pytest.mark.parametrize(
    "query",
    [
        "SHOW TABLES",
        "DESCRIBE schedule",
        "EXPLAIN FROM loads",
        "PIVOT loads ON load_type USING count(*)",
        "WITH l AS (FROM loads) PIVOT l ON load_type USING count(*);",
        "-- Für Ann\n/* by type */ PIVOT loads ON load_type USING count(*) -- all",
        "/* é */ EXPLAIN (FORMAT json) FROM loads",
        "EXPLAIN ANALYZE (PIVOT loads ON load_type USING count(*))",
    ],
)
def test_other_ways_of_reading_work(sql, query):
    status, out, _ = sql(query)
    assert (status, len(out.splitlines()) > 2) == (0, True)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM runs",
        "SELECT 1; DROP TABLE runs",
        "COPY runs TO 'runs.csv'",
        "EXPLAIN ANALYZE COPY runs TO 'dax.duckdb'",
        "/* SELECT */ EXPLAIN (ANALYZE, FORMAT json) CREATE TEMP TABLE t AS SELECT 1",
        "CREATE TEMP TABLE t AS PIVOT loads ON load_type",
        "WITH l AS (FROM loads) INSERT INTO lines PIVOT l ON load_type",
        "WITH gone AS (DELETE FROM runs RETURNING *) FROM gone",
        "WITH log AS (COPY runs TO 'dax.duckdb.wal' (USE_TMP_FILE false)) SELECT 1",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
        "FROM read_xlsx('orders.xlsx')",
        "FROM read_blob('dax.duckdb.html')",
        "SELEC 1",
        "",
    ],
)
def test_anything_but_reading_the_database_is_refused(sql, tmp_path, query):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, error = sql(query)
    assert (status, out) == (2, "")
    assert error.startswith("Error: ")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_missing_database_is_named_and_not_created(tmp_path, capsys):
    assert main(["sql", "SELECT 1", "--db", str(tmp_path / "none.duckdb")]) == 2
    assert "There is no database" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_queries_in_the_manual_run(sql):
    manual = (Path(__file__).parents[3] / "docs" / "tables.md").read_text()
    queries = re.findall(r"```sql\n(.*?)```", manual, re.DOTALL)
    assert len(queries) > 5
    assert [error for _, _, error in map(sql, queries) if error] == []


def test_output_is_utf_8_whatever_the_code_page(sql, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output := io.BytesIO(), encoding="cp1252"))
    assert sql("SELECT 'Łukasz' AS name")[0] == 0
    sys.stdout.flush()
    assert output.getvalue().decode().split()[-1] == "Łukasz"


def test_a_printed_time_is_the_one_that_sql_sees_also_after_2037(sql):
    query = (
        "SELECT t, [t] AS ts, strftime(t, '%H:%M') AS clock FROM (SELECT TIMESTAMPTZ '2040-07-01 08:00' t)"
    )
    time = "2040-07-01T08:00:00-05:00"
    assert json.loads(sql(query, "--format", "json")[1]) == [{"t": time, "ts": [time], "clock": "08:00"}]


def test_values_read_as_they_do_in_sql(sql):
    values = {
        "TIMESTAMP '2027-03-01 08:00' - TIMESTAMP '2027-03-01 09:30'": "-01:30:00",
        "INTERVAL 1 YEAR": "1 year",
        "[{'early': -INTERVAL 5 MINUTE, 'share': 0.1::FLOAT}]": [{"early": "-00:05:00", "share": 0.1}],
        "MAP {'a': [INTERVAL 1 HOUR]::INTERVAL[1]}": {"a": ["01:00:00"]},
        "(1, -INTERVAL 1 HOUR)": [1, "-01:00:00"],
        "DATE 'infinity'": "infinity",
        "TIMESTAMPTZ '-infinity'": "-infinity",
        "'ab'::BLOB": "ab",
        "'POINT(1 2)'::GEOMETRY": "POINT (1 2)",
        "NULL": None,
    }
    [row] = json.loads(sql(f"SELECT {', '.join(values)}", "--format", "json")[1])
    assert list(row.values()) == list(values.values())


def test_csv_on_standard_output_has_no_byte_order_mark(sql):
    assert sql("SELECT 'Müller' AS name", "--format", "csv")[1] == "name\nMüller\n"
