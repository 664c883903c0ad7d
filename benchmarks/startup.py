"""What Prefect costs a run: `python -m benchmarks.startup`.

Each figure is the wall time of a whole process. The plant has 4 loads, so next to nothing is solving.
For comparison, an empty flow runs on the temporary server that Prefect starts by itself.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.generate import generate, write_plant
from benchmarks.history import timed_run
from dax_model import warm_up
from flows.server.local import LocalServer

_REPEATS = 3
_EMPTY_FLOW = "from prefect import flow; flow(lambda: None, name='empty')()"


def _empty_flow(environment: dict[str, str]) -> float:
    start = time.perf_counter()
    patient = {"PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300"}
    subprocess.run(
        [sys.executable, "-c", _EMPTY_FLOW],
        env=os.environ | environment | patient,
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start


def _row(label: str, measure: Callable[[dict[str, str]], float], home: Path) -> str:
    os.environ["PREFECT_HOME"] = str(home)
    first = measure({})
    later = median(measure({}) for _ in range(_REPEATS))
    with LocalServer() as server:
        environment = {"PREFECT_API_URL": server.wait_for_url()}
        served = median(measure(environment) for _ in range(_REPEATS))
    return f"| {label} | {first:.1f} | {later:.1f} | {served:.1f} |"


def main() -> None:
    warm_up()
    os.environ.pop("PREFECT_API_URL", None)
    with TemporaryDirectory() as name:
        plant = write_plant(generate(4, 2, 1), Path(name) / "plant")

        def dax_run(environment: dict[str, str]) -> float:
            (plant / "dax.duckdb").unlink(missing_ok=True)
            return timed_run(plant, environment)

        print("| seconds | no server, first time | no server, later | server running |")
        print("|---|--:|--:|--:|")
        print(_row("`dax run`, with its report", dax_run, Path(name) / "dax"))
        print(_row("an empty flow on Prefect's defaults", _empty_flow, Path(name) / "plain"))


if __name__ == "__main__":
    main()
