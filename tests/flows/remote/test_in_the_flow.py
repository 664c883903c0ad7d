"""Sources and publishing under a real Prefect server: retries, and where a password might go."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from prefect import tags

from flows.cli import main
from flows.inputs.ingest import queries
from flows.pipeline import databases, flow
from flows.pipeline.job import read_job
from flows.pipeline.run import open_run
from flows.remote.calls import make_calls
from flows.server.internals import send_queued_events
from tests.flows.pipeline.plants import reading
from tests.flows.remote.servers import PASSWORD, SALES, LinkedPlant, publish, sell, source


@pytest.fixture(autouse=True)
def _retry_at_once(prefect_server, monkeypatch):
    monkeypatch.setattr(flow, "_RETRY_DELAY_S", 0)
    monkeypatch.setenv("DAX_NOW", "2037-02-28 18:00")


def test_prefect_tries_again_unless_it_would_hold_up_the_plan(tmp_path, sqlite, monkeypatch):
    plant = LinkedPlant(tmp_path, source("orders", SALES), publish(tables=["alerts"]))
    monkeypatch.setenv("REPORTS_URL", "sqlite:///no/such/folder.db")
    tries = []

    def noting(calls, folder):
        tries.extend((name, call.connect_limit_s, call.limit_s) for name, call in calls.items())
        if len(tries) == 2:
            sell(sqlite, "A")
        return make_calls(calls, folder)

    def not_to_be_tried_again(_, stage):
        with pytest.raises(databases.CallFailed, match="no such table") as raised:
            stage()
        assert not raised.value.is_worth_retrying

    for module in (queries, databases):
        monkeypatch.setattr(module, "make_calls", noting)
    sqlite.path.touch()
    flow.plan_plant(str(tmp_path))
    assert tries == [("orders", 20, 20)] * 2 + [("publish", 60, 60)] * 3
    assert (list(plant.trips()), plant.alerts()) == (["A"], [("publish_failed", None)])

    sqlite.sql("DROP TABLE sales")
    with tags(flow.AWAITED_TAG):
        flow.plan_plant(str(tmp_path))
    assert tries[5:] == [("orders", 2, 2), ("publish", 1.25, 5)]

    # Both are now known to be failing.
    with open_run(read_job(tmp_path)) as run:
        databases.read_sources(run, not_to_be_tried_again, is_awaited=False)
    assert tries[7:] == [("orders", 5, 20)]


def test_a_password_is_nowhere(tmp_path, postgres, monkeypatch, capfd):
    """One call succeeds, one fails with an error that quotes the password, and one cannot log in."""
    sell(postgres, "A")
    postgres.sql(f"CREATE TABLE slips AS SELECT '{PASSWORD}' AS slip")
    monkeypatch.setenv("REPORTS_URL", postgres.url(f"{PASSWORD}!"))
    plant = LinkedPlant(
        tmp_path, source("orders", SALES), source("actuals", "SELECT slip::integer FROM slips"), publish()
    )
    assert main(["run", str(tmp_path)]) == main(["validate", str(tmp_path), "--json"]) == 0
    assert 'invalid input syntax for type integer: "***"' in plant.alert("source_failed")
    assert "password authentication failed" in plant.alert("publish_failed")
    send_queued_events()

    places = {"terminal": "".join(capfd.readouterr()), "page": (tmp_path / "dax.html").read_text()}
    with reading(plant.db) as connection:
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        places["database"] = str([connection.execute(f"FROM {name}").fetchall() for name in names])
    with closing(sqlite3.connect(Path(os.environ["PREFECT_HOME"], "dax", "server.db"))) as server:
        for name in ("log", "artifact", "flow_run", "flow_run_state", "task_run_state"):
            places[name] = str(server.execute(f"SELECT * FROM {name}").fetchall())
    for name in ("terminal", "page", "database", "log", "artifact"):
        assert "password authentication failed" in places[name], name
    assert "Traceback" not in places["terminal"] + places["log"]
    assert [
        name for name, text in places.items() if PASSWORD[:4] in text or quote(PASSWORD[6:]) in text
    ] == []
