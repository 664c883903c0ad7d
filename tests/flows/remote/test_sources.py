"""Input tables from SQLite and PostgreSQL."""

import socket

import pytest

from dax_model.problem.errors import InputError
from flows.cli import main
from flows.inputs.ingest.config import read_config
from flows.inputs.plant import open_plant, read_plant
from flows.remote.calls import Call, make_calls
from flows.remote.links import SourceLink
from flows.remote.messages import Failure, Query, Rows
from tests.flows.pipeline.plants import at, order
from tests.flows.remote.servers import PASSWORD, SALES, LinkedPlant, section, sell, source


@pytest.fixture(autouse=True)
def _on_the_evening_before(monkeypatch):
    monkeypatch.setenv("DAX_NOW", "2037-02-28 18:00")


def ask(folder, query, *, time_limit_s=20, max_rows=1000, **call):
    link = SourceLink(name="s", url_env="ERP_URL", query=query, min_rows=0, time_limit_s=time_limit_s)
    return make_calls({"s": Call(link, Query(query, max_rows), **call)}, folder)["s"]


def test_typed_values_arrive_right(tmp_path, postgres):
    orders = """SELECT '007' AS "Beleg", 12.00 AS customer_id, 'regular'::char(10) AS load_type,
            '2037-03-01 13:30+00'::timestamptz AS gate_open, '2037-03-01 16:00'::timestamp AS gate_close,
            NULL::date AS delivery_date, 1.250 AS quantity WHERE '5%:x' LIKE '%:x'
        UNION ALL SELECT '7', 12, 'natural', NULL, NULL, '2037-03-02', 1e1"""
    shifts = """SELECT 'Ann' AS driver_id, '2037-03-01'::date AS date, '06:00'::time AS shift_start,
        '18:00'::time AS shift_end, ARRAY['auger', 'blower'] AS skills, true AS hired"""
    plant = LinkedPlant(
        tmp_path,
        'decimal = ","\ntruck_capacity = 24\n',
        source("orders", orders),
        source("shifts", shifts),
        section("columns.orders", order_id="Beleg"),
        customers=["12,20,40,20"],
    )
    (tmp_path / "shifts.csv").unlink()
    with open_plant(plant.folder, read_config(tmp_path)) as (connection, valid):
        connection.execute("SET TimeZone = 'America/Chicago'")
        assert valid.findings.rejections == []
        assert connection.execute(
            """SELECT order_id, customer_id, load_type, strftime(gate_open, '%d %H:%M'),
            strftime(gate_close, '%d %H'), quantity FROM orders ORDER BY 1"""
        ).fetchall() == [
            ("007", "12", "regular", "01 07:30", "01 16", 1.25),
            ("7", "12", "natural", "02 00:00", "02 23", 10),
        ]
        shift = "SELECT strftime(shift_start, '%d %H'), hour(shift_end), skills, hired FROM shifts"
        assert connection.execute(shift).fetchall() == [("01 06", 18, "auger, blower", "yes")]


def test_an_empty_or_short_answer_loses_no_order(tmp_path, sqlite):
    plant = LinkedPlant(tmp_path, source("orders", SALES))
    sell(sqlite, "A", "B")
    plant.take_in()
    sell(sqlite)
    plant.run()
    assert plant.alerts() == [("source_failed", None)]
    assert "has not been read since 2037-02-28 18:00" in plant.alert("source_failed")
    assert "gives 0 rows, and min_rows is 1" in plant.alert("source_failed")
    sell(sqlite, "A")
    plant.run()
    assert plant.alerts() == [("order_missing", "B")]
    assert plant.trips().keys() == {"A", "B"}


def test_whole_lists_and_the_roster_outlast_an_outage(tmp_path, sqlite, monkeypatch, capsys):
    sqlite.sql(
        f"""CREATE TABLE lines AS SELECT 'L2' AS line_id, 1 AS capacity;
        CREATE TABLE pins AS SELECT 'A' AS order_id, 'Bob' AS driver_id, 'L2' AS line_id;
        CREATE TABLE shifts AS
            SELECT 'Bob' AS driver_id, '{at("06:00")}' AS shift_start, '{at("18:00")}' AS shift_end;
        CREATE TABLE absences AS SELECT 'Ann' AS driver_id, '2037-03-01' AS start, '2037-03-02' AS "end";"""
    )
    tables = ("lines", "pins", "shifts", "absences")
    links = (source(name, f"SELECT * FROM {name}") for name in tables)
    plant = LinkedPlant(tmp_path, *links, orders=[order("A", "09:00")])
    monkeypatch.setenv("ERP_URL", "sqlite:///erp.db")  # It starts from the plant's folder.
    plant.take_in()
    stored = plant.contents(tables)
    assert list(map(len, stored.values())) == [2, 1, 2, 1]

    # An answer that is refused must not be the one that stands in later.
    sqlite.sql("UPDATE lines SET capacity = 'many'")
    with pytest.raises(InputError, match=r"sources\.lines, row 2, column capacity, value 'many'"):
        plant.take_in()
    sqlite.path.rename(tmp_path / "away.db")
    plant.run()
    assert plant.contents(tables) == stored
    assert plant.trips() == {"A": "Bob 01 08:00"}
    assert plant.alert("source_failed").count("There is no file") == 4
    assert main(["validate", str(tmp_path)]) == 0
    assert "sources.pins was not read, so its stored rows stand" in "".join(capsys.readouterr())

    # No lines and no shifts are a fault, but no pins and no absences are an ordinary day.
    (tmp_path / "away.db").rename(sqlite.path)
    sqlite.sql("".join(f"DELETE FROM {name};" for name in tables))
    plant.take_in()
    assert plant.contents(tables) == stored | {"pins": [], "absences": []}


def test_a_source_that_has_never_answered(tmp_path, monkeypatch):
    monkeypatch.delenv("ERP_URL", raising=False)
    plant = LinkedPlant(tmp_path, orders=[order("A", "09:00")])
    plant.take_in()
    tables = ("orders", "customers", "shifts")
    stored = plant.contents(tables)
    for name in tables:
        (tmp_path / f"{name}.csv").unlink()
    plant.link(*(source(name, "SELECT 1") for name in (*tables, "actuals")))
    plant.run()
    assert (plant.contents(tables), plant.trips()) == (stored, {"A": "Ann 01 08:00"})
    assert "sources.actuals has not been read, so" in plant.alert("source_failed")
    with pytest.raises(InputError, match=r"sources\.orders: The environment variable ERP_URL is not set"):
        read_plant(tmp_path)  # It has no stored rows.


def test_an_answer_that_breaks_off_is_no_answer(tmp_path, postgres):
    query = """SELECT n, repeat('x', 999), CASE WHEN n = 900 THEN pg_terminate_backend(pg_backend_pid()) END
        FROM generate_series(1, 1000) n"""
    outcome = ask(tmp_path, query)
    assert isinstance(outcome, Failure)
    assert outcome.may_pass
    assert "more than 2 rows" in ask(tmp_path, "SELECT generate_series(1, 3)", max_rows=2).problem


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_a_query_cannot_write(tmp_path, request, kind):
    sell(database := request.getfixturevalue(kind), "A")
    assert "only" in ask(tmp_path, "DELETE FROM sales RETURNING nr").problem
    assert database.sql("SELECT nr FROM sales") == [("A",)]


def test_the_time_limit_ends_any_wait(tmp_path, postgres, monkeypatch):
    """Neither a server that never speaks nor an endless query would ever end by itself."""
    endless = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT max(n) FROM c"
    (tmp_path / "erp.db").touch()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("SILENT_URL", f"postgresql://mill@127.0.0.1:{silent.getsockname()[1]}/erp")
        monkeypatch.setenv("ENDLESS_URL", "sqlite:///erp.db")
        links = {
            name: SourceLink(name=name, url_env=name, query="", min_rows=0, replan_wait_s=seconds)
            for name, seconds in {"SILENT_URL": 0.5, "ENDLESS_URL": 0.5, "ERP_URL": 19}.items()
        }
        calls = {
            name: Call(link, Query(endless if name == "ENDLESS_URL" else "SELECT 1 AS n", 9), is_awaited=True)
            for name, link in links.items()
        }
        assert make_calls(calls, tmp_path) == {
            "SILENT_URL": Failure("The database did not accept a connection in time."),
            "ENDLESS_URL": Failure("The database did not finish within replan_wait_s = 0.5."),
            "ERP_URL": Rows(["n"], [(1,)]),
        }
        with silent.accept()[0] as client:
            while client.recv(1000):  # It ends only because the other side has gone.
                pass
    assert ask(tmp_path, "SHOW statement_timeout").rows == [("21s",)]


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        (f"mill:{PASSWORD}", "does not hold a URL such as"),
        (f"postgresql://mill:{PASSWORD}@127.0.0.1/erp", "write each @ as %40"),
        ("postgresql+asyncpg://mill:s3cr@127.0.0.1/erp", "a driver for asyncio"),
        ("postgresql+pg8000://mill:s3cr@127.0.0.1/erp", "The driver pg8000, which ERP_URL needs, is not"),
        ("progress://mill:s3cr@127.0.0.1/erp", "does not know the kind of database in ERP_URL, progress"),
        ("sqlite://", "names no file"),
    ],
)
def test_a_bad_url_is_explained_and_not_shown(tmp_path, monkeypatch, url, advice):
    monkeypatch.setenv("ERP_URL", url)
    problem = ask(tmp_path, "SELECT 1").problem
    assert advice in problem
    assert not any(part in problem for part in ("s3cr", "wörd"))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (source("order", "SELECT 1"), "Did you mean 'orders'"),
        (source("orders", "SELECT 1", url_env="postgresql://a:s3cr@b"), "and not the URL"),
        (source("orders", "SELECT 1", url="postgresql://a:s3cr@b"), "takes no url"),
        ('sources = "postgresql://a:s3cr@b"', "use a section for each table"),
        (source("orders", "SELECT 1", time_limit_s=0), "must be a number of seconds"),
        (section("sources.orders", url_env="A"), "needs query"),
        (section("publish", url_env="A", tables=["shedule"]), "Did you mean 'schedule'"),
    ],
)
def test_a_mistake_in_a_section_is_named(tmp_path, text, advice):
    (tmp_path / "dax.toml").write_text(text)
    with pytest.raises(InputError, match=advice) as raised:
        read_config(tmp_path)
    assert "s3cr" not in str(raised.value)
