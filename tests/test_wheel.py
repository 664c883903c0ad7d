"""The built wheel works outside the checkout, beside a user's own packages, and where it cannot write.

Its demo needs no Prefect server, even if the settings name one that is down.
"""

import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from dax_model import warm_up
from tests.flows.pipeline.plants import assert_valid, rows


@pytest.fixture
def deaf_server():
    with socket.socket() as deaf:  # Bound, but not listening.
        deaf.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{deaf.getsockname()[1]}/api"


def test_the_demo_runs_from_a_wheel_that_cannot_be_written_to(tmp_path, deaf_server):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[1])).build(
        directory=str(tmp_path), versions=["standard"]
    )
    site, work, cache = tmp_path / "site", tmp_path / "work", tmp_path / "cache"
    zipfile.ZipFile(wheel).extractall(site)
    (site / "dax_model" / "__pycache__").touch()  # Unlike permissions, a file stops root too.
    for package in ("flows", "schemas"):
        (work / package).mkdir(parents=True)
        (work / package / "__init__.py").write_text("raise RuntimeError('the user\\'s own package')")
    own = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "NUMBA_"))}
    environment = own | {
        "PYTHONPATH": site,
        "HOME": cache,
        "XDG_CACHE_HOME": cache,
        "PREFECT_API_URL": deaf_server,
    }

    # Compiling it all again would take a minute, so the user's cache lacks only one entry point.
    warm_up()
    compiled = os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[1] / "dax_model" / "__pycache__"
    shutil.copytree(compiled, cache / "dax", ignore=shutil.ignore_patterns("polish.restore-*", "*.pyc"))

    def dax(*words):
        is_installed = f"cli.__file__.startswith({str(site)!r})"
        script = f"import sys, flows.cli as cli; assert {is_installed}; sys.exit(cli.main())"
        done = subprocess.run(
            [sys.executable, "-P", "-c", script, *words],
            cwd=work,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done

    demo = dax("demo", "--time-limit", "1.5")
    assert demo.stderr.count("Compiling the search") == 1
    assert "does not answer" in demo.stderr
    assert "Starting a temporary Prefect server" in demo.stderr
    assert "dax-demo/dax.html" in demo.stdout
    db = work / "dax-demo" / "dax.duckdb"
    assert_valid(db)
    assert len(rows(db, "SELECT DISTINCT load_type FROM schedule")) == 3
    assert len(rows(db, "SELECT DISTINCT kind FROM carry_over")) == 5
    with closing(sqlite3.connect(cache / ".prefect" / "dax" / "server.db")) as records:
        steps = dict(records.execute("SELECT name, state_type FROM task_run"))
    assert (steps["Ingest the files"], steps["Report"]) == ("COMPLETED", "COMPLETED")

    query = "SELECT DISTINCT solver FROM horizons WHERE busy_min > 0"
    assert dax("sql", query, "--db", "dax-demo/dax.duckdb", "--format", "csv").stdout.split() == [
        "solver",
        "glpk",
    ]
    assert (work / "dax-demo" / "dax.html").exists()
    assert "Compiling" not in dax("solve", "dax-demo", "--out", "out", "--time-limit", "0.5").stderr
