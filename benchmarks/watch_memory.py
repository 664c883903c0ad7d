"""`dax serve --watch`: the memory of each process over many replans. It fails unless that is flat."""

import argparse
import csv
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import linear_regression

import psutil

from benchmarks.watch import planned_plant, serving
from flows.inputs.ingest.quiet_files import QUIET_S
from flows.warehouse import open_published

FLAT_MB_PER_REPLAN = 0.05
"""The steepest slope of all processes together that counts as flat: 10 MB over 200 replans."""

PATIENCE_S = 120
NAMES = {"flows.server.process": "Prefect server", "flows.server.watching": "watcher"}

Sample = dict[str, float]


def swap_an_order(plant: Path, number: int) -> None:
    """Cancel the last rush order and place a new one, so that the plant keeps its size."""
    header, *rows = (plant / "orders.csv").read_text(encoding="utf-8").splitlines()
    cells = rows[-1].partition(",")[2]
    rush = [f"{header},status", f"RUSH-{number - 1},{cells},cancelled", f"RUSH-{number},{cells},open", ""]
    (plant / "orders_rush.csv").write_text("\n".join(rush), encoding="utf-8")


def await_replan(plant: Path, number: int) -> None:
    """Wait until a completed run has put the order on the page."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        time.sleep(0.1)
        if f"RUSH-{number}" in (plant / "dax.html").read_text(encoding="utf-8"):
            with open_published(plant / "dax.duckdb") as connection:
                if not connection.execute("FROM runs WHERE status <> 'completed'").fetchall():
                    return
    sys.exit(f"Replan {number} did not complete in {PATIENCE_S} s.")


def own_mb(process: psutil.Process) -> float:
    """Resident memory less the pages of files, which the system may drop and so hide a growth."""
    memory = process.memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 1e6


def sample_of(service: psutil.Process) -> Sample:
    sample: Sample = defaultdict(float, {"dax serve": own_mb(service)})
    for child in service.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            name = next((NAMES[word] for word in child.cmdline() if word in NAMES), "other processes")
            sample[name] += own_mb(child)
    return {**sample, "all": sum(sample.values())}


def sample_at_rest(service: psutil.Process) -> Sample:
    """The sample between two runs: the smallest of those taken while the next save has to stand still."""
    samples = []
    for _ in range(8):
        time.sleep(QUIET_S / 8)
        samples.append(sample_of(service))
    return min(samples, key=lambda sample: sample["all"])


def measure(plant: Path, replans: int, time_limit_s: float) -> list[Sample]:
    samples = []
    with serving(plant, "--time-limit", str(time_limit_s)) as process:
        service = psutil.Process(process.pid)
        lasting = set(service.children())
        swap_an_order(plant, 1)
        for number in range(1, replans + 1):
            await_replan(plant, number)
            if number < replans:
                swap_an_order(plant, number + 1)
            samples.append(sample_at_rest(service))
        if not lasting <= set(service.children()):
            sys.exit("A process of the service was started again, so its figures do not count.")
    return samples


def report(samples: list[Sample]) -> bool:
    """Print the table. Gives whether the memory is flat over the last two thirds of the replans."""
    settled = len(samples) // 3
    print(
        f"| process | after replan 1 (MB) | after {settled} | after {len(samples)} | most "
        f"| slope over the last {len(samples) - settled} (MB per replan) |\n|---|--:|--:|--:|--:|--:|"
    )
    slopes = {}
    for name in sorted({name for sample in samples for name in sample}, key=lambda n: (n == "all", n)):
        sizes = [sample.get(name, 0.0) for sample in samples]
        slopes[name] = linear_regression(range(settled, len(sizes)), sizes[settled:]).slope
        cells = " | ".join(f"{size:.0f}" for size in (sizes[0], sizes[settled - 1], sizes[-1], max(sizes)))
        print(f"| {name} | {cells} | {slopes[name]:.3f} |")
    return max(slopes.values()) <= FLAT_MB_PER_REPLAN


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replans", type=int, default=300)
    parser.add_argument("--loads", type=int, default=42)
    parser.add_argument("--time-limit", type=float, default=0.2, help="the seconds of solving in a replan")
    parser.add_argument("--samples", type=Path, help="save every sample as this CSV file")
    args = parser.parse_args()
    if args.replans < 3:
        parser.error("A slope needs at least 3 replans.")
    with planned_plant(args.loads, days=1, steady=True) as plant:
        samples = measure(plant, args.replans, args.time_limit)
    if args.samples:
        with args.samples.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, sorted({name for sample in samples for name in sample}))
            writer.writeheader()
            writer.writerows(samples)
    if not report(samples):
        sys.exit(f"The memory is not flat: it grows by more than {FLAT_MB_PER_REPLAN} MB per replan.")


if __name__ == "__main__":
    main()
