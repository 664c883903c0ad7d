"""`dax serve` from start to stop, with a real server, a real schedule and real child processes."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial

import httpx
import psutil
import pytest

from tests.flows.pipeline.plants import DAX, Plant, assert_valid
from tests.flows.server.waiting import eventually


@pytest.fixture
def environment(tmp_path):
    ours = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "profiles.toml").write_text(
        'active = "theirs"\n[profiles.theirs]\nPREFECT_SERVER_API_BASE_PATH = "/elsewhere"\n'
        'PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED = "false"\n'
    )
    (tmp_path / ".env").write_text("PREFECT_RESULTS_DEFAULT_STORAGE_BLOCK=local-file-system/theirs\n")
    return ours | {"PREFECT_HOME": str(tmp_path / "home")}


@pytest.fixture
def plant(tmp_path):
    start, end = (f"{datetime.now(UTC) + timedelta(hours=hours):%Y-%m-%dT%H:00Z}" for hours in (-2, 9))
    plant = Plant(tmp_path / "mill", orders=["A,C,regular,,,"], shifts=[f"Ann,{start},{end}"])
    plant.run()
    return plant


@pytest.fixture
def serving(tmp_path, plant, environment, capfd):
    for package in ("flows", "schemas"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("raise SystemExit('the wrong package')")
    (tmp_path / "own.py").write_text(
        "def rules(model, starts):\n    [s.x.fix(0) for s in starts if s.trip.load.order_id == 'Barred']\n"
    )
    command = [
        *DAX,
        "serve",
        "mill",
        "--port",
        "0",
        "--cron",
        "* * * * * */20",
        "--board",
        "0",
        "--rules",
        "own.py",
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_ticks_saves_and_entries_give_runs_and_ctrl_c_cancels(serving, plant, environment, tmp_path, capfd):
    board = next(line.split()[-1] for line in serving.stdout if "The board" in line) + "/api/plants/mill"
    ui = next(line.split()[-1] for line in serving.stdout if "Prefect UI" in line)
    assert ui.startswith("http://127.0.0.1:")
    assert "<html" in httpx.get(ui, follow_redirects=True, trust_env=False, timeout=60).text

    def ask(what, **filters):
        return httpx.post(f"{ui}/api/{what}/filter", json=filters, trust_env=False, timeout=60).json()

    [deployment] = ask("deployments")
    assert deployment["name"] == "mill"
    assert deployment["schedules"][0]["schedule"]["timezone"] == "America/Chicago"
    assert {"start", "until", "strict"} < set(deployment["parameter_openapi_schema"]["properties"])

    def tell_deployment(action):
        """The server answers 503 while its database is busy."""
        address = f"{ui}/api/deployments/{deployment['id']}/{action}"
        post = partial(httpx.post, address, json={}, trust_env=False, timeout=60)
        eventually(lambda: (answer := post()).status_code != 503 and answer.raise_for_status())

    def ended(tag):
        states = {"name": {"any_": ["Completed", "Failed", "Crashed"]}}
        return ask("flow_runs", flow_runs={"state": states, "tags": {"all_": [tag]}})

    eventually(
        lambda: ask(
            "flow_runs", flow_runs={"state": {"type": {"not_any_": ["SCHEDULED"]}}, "tags": {"all_": ["dax"]}}
        )
    )
    tell_deployment("pause_deployment")
    tick = eventually(lambda: ended("dax"))[0]
    assert (tick["auto_scheduled"], tick["state_name"]) == (True, "Completed")
    of_tick = {"flow_run_id": {"any_": [tick["id"]]}}
    keys = {each["key"] for each in ask("artifacts", artifacts=of_tick)}
    assert keys >= {"mill-summary", "mill-gantt", "mill-left-out", "mill-rejected-rows"}
    eventually(lambda: any("1 trip" in each["message"] for each in ask("logs", logs=of_tick)))
    eventually(
        lambda: "Validate the inputs" in [each["name"] for each in ask("task_runs", task_runs=of_tick)]
    )
    [(start,)] = plant.rows(
        f"SELECT horizon_start FROM horizon_history JOIN runs USING (run_id) "
        f"WHERE flow_run_id = '{tick['id']}'"
    )
    assert start == datetime.fromisoformat(tick["expected_start_time"]).replace(second=0)
    assert_valid(plant.db)

    plant.write(orders=["A,C,regular,,,", "Saved-later,C,regular,,,", "Barred,C,regular,,,"])
    eventually(lambda: "Saved-later" in (plant.folder / "dax.html").read_text(encoding="utf-8"))
    eventually(lambda: [run["state_name"] for run in ended("watch")] == ["Completed"])
    assert ended("watch")[0]["deployment_id"] == deployment["id"]
    assert "Saved-later" in plant.trips()
    assert "Barred" not in plant.trips()
    assert deployment["parameters"]["rules"] == str(tmp_path / "own.py")
    assert_valid(plant.db)

    ask_board = partial(httpx.request, trust_env=False, timeout=60)
    entry = {"table": "orders", "cells": {"order_id": "Saved-later", "status": "cancelled"}}
    changes = ask_board("POST", f"{board}/preview", json=entry).json()["plan_changes"]
    assert ("Saved-later", "dropped") in [(each["order_id"], each["change"]) for each in changes]
    assert ask_board("POST", f"{board}/entries", json=entry).json()["entry_id"] == 1
    eventually(lambda: ask_board("GET", f"{board}/plan").json()["last_entry_id"] == 1)
    eventually(lambda: [run["state_name"] for run in ended("watch")] == ["Completed"] * 2)
    assert "Saved-later" not in plant.trips()

    finder = "from flows.server.home import announced_url; print(announced_url())"
    assert (
        subprocess.check_output([sys.executable, "-c", finder], env=environment, text=True) == f"{ui}/api\n"
    )

    def running():
        return plant.rows("SELECT flow_run_id FROM runs WHERE status = 'running'")

    with (plant.folder / "orders.csv").open("a"):  # Each run waits for a file that is open for writing.
        (plant.folder / "orders.csv").touch()
        tell_deployment("create_flow_run")
        [(interrupted,)] = eventually(running)
        children = psutil.Process(serving.pid).children(recursive=True)
        os.killpg(serving.pid, signal.SIGINT)  # As a terminal does.
        serving.communicate(timeout=120)
    assert serving.returncode == 0
    assert plant.rows(f"SELECT status FROM runs WHERE flow_run_id = '{interrupted}'") == [("cancelled",)]
    with closing(sqlite3.connect(tmp_path / "home" / "dax" / "server.db")) as history:
        states = history.execute("SELECT type FROM flow_run_state WHERE flow_run_id = ?", [interrupted])
        assert {"CANCELLED", "CRASHED"} & {state for (state,) in states} == {"CANCELLED"}
    assert "Traceback" not in capfd.readouterr().err
    assert [
        child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE
    ] == []
    assert not (tmp_path / "home" / "dax-server.json").exists()
