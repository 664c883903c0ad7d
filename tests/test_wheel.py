"""The built wheel works outside the checkout, beside a user's own packages, and where it cannot write."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder


def test_the_demo_runs_from_a_wheel_that_cannot_be_written_to(tmp_path):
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
    environment = own | {"PYTHONPATH": site, "HOME": cache, "XDG_CACHE_HOME": cache}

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

    assert dax("demo", "--time-limit", "2").stderr.count("Compiling the search") == 1
    query = "SELECT DISTINCT solver FROM horizons WHERE busy_min > 0"
    assert dax("sql", query, "--db", "dax-demo/dax.duckdb", "--format", "csv").stdout.split() == [
        "solver",
        "glpk",
    ]
    assert (work / "dax-demo" / "dax.html").exists()
    assert "Compiling" not in dax("solve", "dax-demo", "--out", "out", "--time-limit", "0.5").stderr
