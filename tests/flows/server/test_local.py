"""Servers of DAX's own, each in a real child process."""

import os
import socket
import sqlite3
import subprocess
from contextlib import closing
from types import SimpleNamespace

import pytest
from prefect import flow, task

from dax_model.problem.errors import DaxError
from flows.server import child
from flows.server.api import reporting_to, trouble_reaching
from flows.server.home import DATABASE_FILE, DATABASE_VARIABLE, server_folder
from flows.server.local import LocalServer
from tests.flows.server.waiting import eventually


def test_a_port_that_is_taken_is_named():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        LocalServer(port=taken.getsockname()[1]) as server,
        pytest.raises(DaxError, match="Choose another with --port"),
    ):
        server.wait_for_url()


def test_a_server_and_its_restart_leave_the_users_database_alone_in_a_home_of_any_name(
    tmp_path, monkeypatch, said
):
    (home := tmp_path / "what?now%20").mkdir()
    (home / "prefect.db").write_text("The user's own.")
    monkeypatch.setenv("PREFECT_HOME", str(home))
    monkeypatch.setenv("PREFECT_SERVER_DATABASE_CONNECTION_URL", f"sqlite+aiosqlite:///{tmp_path}/theirs.db")
    with LocalServer() as server:
        url = server.wait_for_url()
        assert not server.restart_if_dead()
        server._process.kill()
        eventually(server.restart_if_dead)
        assert trouble_reaching(url) is None
    assert (home / "prefect.db").read_text() == "The user's own."
    assert (os.listdir(tmp_path), sorted(os.listdir(home))) == ([home.name], ["dax", "prefect.db"])  # noqa: PTH208
    assert (home / "dax" / DATABASE_FILE).exists()
    assert DATABASE_VARIABLE in said()


def test_when_prefects_private_modules_change_its_own_command_serves(
    tmp_path, monkeypatch, prefect_server, said
):
    chosen = tmp_path / "chosen.db"
    with closing(sqlite3.connect(server_folder() / DATABASE_FILE, timeout=60)) as migrated:
        migrated.execute("VACUUM INTO ?", [str(chosen)])
    monkeypatch.setenv(DATABASE_VARIABLE, f"sqlite+aiosqlite:///{chosen}")
    (tmp_path / "sitecustomize.py").write_text(
        "from flows.server import internals\n"
        "internals.use_bundled_catalogues = lambda: __import__('prefect.server.renamed')"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    with LocalServer() as server, reporting_to(server.wait_for_url()):
        flow(lambda: task(lambda: None, task_run_name="A step", name="step")(), name="fall-back")()
    assert "prefect.server.renamed" in said()
    with closing(sqlite3.connect(chosen)) as records:
        states = records.execute("SELECT state_type FROM task_run WHERE name = 'A step'").fetchall()
    assert states == [("COMPLETED",)]


def test_on_windows_a_child_gets_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(child, "sys", SimpleNamespace(platform="win32", executable="python"))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: options)
    assert child.start_child("any") == {"stdin": subprocess.PIPE, "creationflags": 512}
