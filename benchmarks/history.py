"""What a year of history adds to a daily run: `python -m benchmarks.history`.

One day of a synthetic mill is planned for real, and its rows are copied back in time for the rest of the
year. The same next day is then run, as a whole `dax run` process, on no database, on that one, and on that
one with a file of the year's actuals, of which the last day's are new. A Prefect server is already up and
the solver's time is short, since either would hide the difference.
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

from benchmarks.generate import FIRST_DAY, generate, write_plant
from dax_model import Problem, to_datetime, warm_up
from dax_model.problem.clock import DAY_MIN
from flows.server.local import LocalServer
from flows.warehouse import open_published
from flows.warehouse.workspace import open_workspace

_DAILY_TABLES = (
    *("runs", "raw_files", "raw_rows", "orders", "ordered_loads", "shifts", "shift_rows"),
    *("horizon_history", "schedule_history", "explanations", "carry_over", "forecasts", "order_listings"),
    *("loading_sequence", "plan_changes"),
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
        "listed_since": "listed_since + day",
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


def _write_actuals(db: Path, path: Path, *, days_left_out: int) -> int:
    """A row for each stored trip, a few minutes late."""
    times = ", ".join(
        f"strftime({name} + INTERVAL 3 MINUTES, '%Y-%m-%dT%H:%MZ') AS {name}"
        for name in ("load_start", "arrival", "return_time")
    )
    with open_published(db) as connection:
        connection.execute("SET TimeZone = 'UTC'")
        rows = connection.execute(
            f"""SELECT order_id, driver_id, line_id, {times} FROM schedule s
            WHERE s.load_start <= (SELECT max(load_start) FROM schedule) - to_days({days_left_out})
            ORDER BY s.load_start"""
        ).df()
    rows.to_csv(path, index=False)
    return len(rows)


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
            now = to_datetime(FIRST_DAY + 2 * DAY_MIN - 60).isoformat()
            environment = {"PREFECT_API_URL": server.wait_for_url(), "DAX_NOW": now}
            history = write_plant(day, root / "history") / "dax.duckdb"
            timed_run(history.parent, environment | {"DAX_NOW": to_datetime(FIRST_DAY).isoformat()})
            with open_workspace(history) as workspace:
                _repeat_backwards(workspace.connection, args.days)
                workspace.publish()

            reported = root / "reported"
            reported.mkdir()
            shutil.copyfile(history, reported / "dax.duckdb")
            write_plant(replace(day, loads=_days_later(day, 2).loads), reported)
            _write_actuals(history, reported / "actuals.csv", days_left_out=1)
            first_import_s = timed_run(reported, environment)

            cases = {"empty": None, f"{args.days} days": history, "with actuals": reported / "dax.duckdb"}
            times: dict[str, list[float]] = {case: [] for case in cases}
            for repeat in range(args.repeats):
                for number, (case, db) in enumerate(cases.items()):
                    today = write_plant(_days_later(day, 2), root / f"today-{repeat}-{number}")
                    if db:
                        shutil.copyfile(db, today / "dax.duckdb")
                    if case == "with actuals":
                        rows = _write_actuals(history, today / "actuals.csv", days_left_out=0)
                    times[case].append(timed_run(today, environment))
        sizes = {case: db.stat().st_size / 1e6 if db else 0 for case, db in cases.items()}

    print(f"| database | MB | a day of {args.loads} loads, s (median of {args.repeats}) | ratio |")
    print("|---|--:|--:|--:|")
    for case, own in times.items():
        print(
            f"| {case} | {sizes[case]:.0f} | {median(own):.1f} | {median(own) / median(times['empty']):.2f} |"
        )
    print(f"\nThe actuals have {rows:,} rows. The run that first read them took {first_import_s:.0f} s.")


if __name__ == "__main__":
    main()
