"""What a year of history adds to a daily run: `python -m benchmarks.history`.

One day of a synthetic mill is planned for real, and its rows are copied back in time for the rest of the
year. The same next day is then run, as a whole `dax run` process, on that database and on none. A Prefect
server is already up and the solver's time is short, since either would hide the difference.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection

from benchmarks.generate import generate, write_plant
from dax_model import Problem, warm_up
from dax_model.problem.clock import DAY_MIN
from flows.server.local import LocalServer
from flows.warehouse.workspace import open_workspace

_DAILY_TABLES = (
    *("runs", "raw_files", "raw_rows", "orders", "ordered_loads", "shifts", "shift_rows"),
    *("horizon_history", "schedule_history", "explanations", "carry_over"),
)


def timed_run(folder: Path, environment: dict[str, str]) -> float:
    """The wall time of `dax run` on files that are not new enough to be waited for."""
    for path in folder.glob("*.csv"):
        os.utime(path, (time.time() - 3600,) * 2)
    command = [str(Path(sys.executable).with_name("dax")), "run", str(folder), "--time-limit", "1"]
    start = time.perf_counter()
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def _days_later(day: Problem, days: int) -> Problem:
    def later(minute: int | None) -> int:
        return (minute or 0) + days * DAY_MIN

    loads = [
        replace(
            load,
            order_id=f"next-{load.order_id}",
            gate_open=later(load.gate_open),
            gate_close=later(load.gate_close),
        )
        for load in day.loads
    ]
    shifts = [replace(shift, start=later(shift.start), end=later(shift.end)) for shift in day.shifts]
    return replace(day, loads=tuple(loads), shifts=tuple(shifts))


def _repeat_backwards(connection: DuckDBPyConnection, days: int) -> None:
    """Turn the one stored day into the last of `days`, each with its own run, horizons and orders."""
    [(horizons,)] = connection.execute("SELECT count(*) FROM horizons").fetchall()
    by_name = {
        "run_id": "run_id + day",
        "horizon_id": f"horizon_id + day * {horizons}",
        "order_id": "day || '-' || order_id",
    }
    for table in _DAILY_TABLES:
        columns = connection.execute(f"SELECT column_name, column_type FROM (DESCRIBE {table})").fetchall()
        values = {
            name: f'"{name}" - to_days({days - 1} - day::INTEGER)'
            if kind.startswith("TIMESTAMP")
            else by_name.get(name, name)
            for name, kind in columns
        }
        if table == "raw_rows":
            values["superseded_by"] = f"if(day < {days - 1}, day + 2, NULL)"
            values["cells"] = f"if(day < {days - 1}, list_prepend(day || '-' || cells[1], cells[2:]), cells)"
        connection.execute(
            f"""CREATE OR REPLACE TEMP TABLE copies AS
                SELECT {", ".join(values.values())} FROM {table}, range({days}) days(day) ORDER BY day;
            DELETE FROM {table}; INSERT INTO {table} FROM copies"""
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--loads", type=int, default=120, help="a day, with a driver for every four")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()

    warm_up()
    day = generate(args.loads, args.loads // 4, max(args.loads // 30, 1))
    with TemporaryDirectory() as name:
        root = Path(name)
        os.environ["PREFECT_HOME"] = str(root / "prefect")
        with LocalServer() as server:
            environment = {"PREFECT_API_URL": server.wait_for_url()}
            history = write_plant(day, root / "history") / "dax.duckdb"
            timed_run(history.parent, environment)
            with open_workspace(history) as workspace:
                _repeat_backwards(workspace.connection, args.days)
                [(trips,)] = workspace.connection.execute("SELECT count(*) FROM schedule").fetchall()
                workspace.publish()

            today = write_plant(_days_later(day, 2), root / "today")
            empty, full = [], []
            for _ in range(args.repeats):
                (today / "dax.duckdb").unlink(missing_ok=True)
                empty.append(timed_run(today, environment))
                shutil.copyfile(history, today / "dax.duckdb")
                full.append(timed_run(today, environment))
        size = history.stat().st_size / 1e6

    base, slower = median(empty), median(full)
    print(f"| database | trips | MB | a day of {args.loads} loads, s (median of {args.repeats}) | ratio |")
    print("|---|--:|--:|--:|--:|")
    print(f"| empty | 0 | 0 | {base:.1f} | 1.00 |")
    print(f"| {args.days} days | {trips:,} | {size:.0f} | {slower:.1f} | {slower / base:.2f} |")


if __name__ == "__main__":
    main()
