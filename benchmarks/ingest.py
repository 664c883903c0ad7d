"""How long synthetic order files take to be ingested, validated and merged: `python -m benchmarks.ingest`.

Ingesting is reading the file and storing its rows in DuckDB as they came. Validating ends with the typed
rows, and merging with the loads. One row in a thousand is bad. Importing the libraries is not counted.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from flows.inputs.ingest import ingest
from flows.inputs.ingest.config import read_config
from flows.inputs.merge import merge
from flows.inputs.validate.stage import validate
from flows.warehouse.workspace import open_workspace

CUSTOMERS = 2_000
FORMS = ("CSV", "CSV, European", "Parquet", "xlsx")


def write_plant(folder: Path, rows: int, form: str) -> None:
    """Orders over a year, with gates on any five minutes of the working day."""
    rng = np.random.default_rng(0)
    customers = np.array([f"{number:05}" for number in range(CUSTOMERS)])
    minutes = rng.integers(0, 365, rows) * 1440 + rng.integers(48, 180, rows) * 5
    opens = pd.Timestamp("2027-01-01") + pd.to_timedelta(minutes, "min")
    orders = pd.DataFrame(
        {
            "order_id": [f"SO-{number}" for number in rng.permutation(rows)],
            "customer_id": rng.choice(customers, rows),
            "load_type": rng.choice(
                ["regular", "Medicated", "natural", "?"], rows, p=[0.7, 0.2, 0.099, 0.001]
            ),
            "gate_open": opens,
            "gate_close": opens + pd.to_timedelta(rng.integers(24, 96, rows) * 5, "min"),
            "loads": rng.integers(1, 4, rows),
            "priority": rng.choice([1, 1.5, 2], rows),
        }
    )
    if form == "CSV":
        orders.to_csv(folder / "orders.csv", index=False)
    elif form == "CSV, European":
        orders.to_csv(folder / "orders.csv", index=False, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M")
    elif form == "Parquet":
        orders.to_parquet(folder / "orders.parquet")
    else:
        orders.to_excel(folder / "orders.xlsx", index=False, engine="xlsxwriter")
    pd.DataFrame({"customer_id": customers, "loading_min": 15, "drive_min": 40, "unloading_min": 25}).to_csv(
        folder / "customers.csv", index=False
    )
    (folder / "shifts.csv").write_text(
        "driver_id,shift_start,shift_end\nD1,2027-01-01 06:00,2027-01-01 14:00\n"
    )
    (folder / "lines.csv").write_text("line_id\nL1\n")
    (folder / "dax.toml").write_text('timezone = "America/Chicago"\n')


def measure(rows: int, form: str) -> str:
    """A row of the table."""
    with tempfile.TemporaryDirectory() as name, open_workspace(Path(name) / "dax.duckdb") as workspace:
        folder = Path(name)
        write_plant(folder, rows, form)
        began, processor = time.perf_counter(), time.process_time()
        config = read_config(folder)
        with workspace.transaction() as connection:
            files = ingest(connection, 1, folder, config)
            ingested = time.perf_counter()
            valid = validate(connection, files, config, now=0)
            validated = time.perf_counter()
            merge(connection, 1, valid)
            [(orders,)] = connection.execute("SELECT count(*) FROM orders").fetchall()
        ended, processor = time.perf_counter(), time.process_time() - processor
    if orders + len(valid.rejected) != rows:
        raise AssertionError("Every row must be either an order or rejected.")
    seconds = (ingested - began, validated - ingested, ended - validated, ended - began, processor)
    return f"| {form} | {rows:,} | {len(valid.rejected):,} | {' | '.join(f'{s:.1f}' for s in seconds)} |"


def measure_memory(rows: int) -> str:
    """A whole `dax validate` on orders with 30 columns, of which 7 are read."""
    with tempfile.TemporaryDirectory() as name:
        path, rng = Path(name) / "orders.csv", np.random.default_rng(0)
        write_plant(path.parent, rows, "CSV")
        orders = pd.read_csv(path, dtype=str)
        for number in range(30 - len(orders.columns)):
            words = ["North", "Müller, €", "Net 30"]
            orders[f"Field {number}"] = (
                rng.integers(10**5, 10**6, rows) if number % 3 else rng.choice(words, rows, p=[0.6, 0.1, 0.3])
            )
        orders.to_csv(path, index=False)
        del orders
        began = time.perf_counter()
        command = [str(Path(sys.executable).with_name("dax")), "validate", name]
        process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            raise AssertionError("The plant must be read.")
        seconds = time.perf_counter() - began
        size = f"{rows:,} rows and 30 columns ({path.stat().st_size / 1e6:.0f} MB)"
    return f"`dax validate` on {size} takes {seconds:.0f} s and {peak / 1e9:.1f} GB."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rows", type=int, default=100_000, help="the first form also gets ten times as many"
    )
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    args = parser.parse_args()
    print(
        "| form | order rows | rejected | ingest, s | validate, s | merge, s | all, s | processor time, s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for rows, form in [*((args.rows, form) for form in args.forms), (10 * args.rows, args.forms[0])]:
        print(measure(rows, form), flush=True)
    print(f"\n{measure_memory(10 * args.rows)}")


if __name__ == "__main__":
    main()
