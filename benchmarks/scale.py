"""Memory and gap as a day grows to 5,000 loads, and the start-up time: `python -m benchmarks.scale`."""

import subprocess
import tempfile
import timeit
from pathlib import Path

from benchmarks.contenders import DAX, run_dax
from benchmarks.generate import generate, write_plant
from dax_model import warm_up
from flows.inputs.plant import load_plant

# Loads, drivers, lines and the time limit.
AMPLE_LINES = ((120, 30, 4, 10), (400, 100, 12, 10), (1_200, 300, 36, 10), (5_000, 1_200, 150, 55))
SCARCE_LINES = ((120, 32, 2, 10), (400, 105, 7, 10), (1_200, 320, 20, 10))


def main() -> None:
    warm_up()
    print(
        "| loads | drivers | lines | time limit, s | whole process, s | proven gap | memory, MB |\n"
        + "|--:" * 7
        + "|"
    )
    for loads, drivers, lines, limit in AMPLE_LINES + SCARCE_LINES:
        with tempfile.TemporaryDirectory() as scratch:
            folder = write_plant(generate(loads, drivers, lines, seed=200), Path(scratch))
            run = run_dax(folder, load_plant(folder), limit)
        assert run
        gap = 1 - run.entry.objective / run.bound
        print(
            f"| {loads:,} | {drivers:,} | {lines} | {limit} | "
            f"{run.process_s:.1f} | {gap:.2%} | {run.peak_mb:.0f} |",
            flush=True,
        )
    help_s = (
        timeit.timeit(lambda: subprocess.run([*DAX, "--help"], capture_output=True, check=True), number=10)
        / 10
    )
    print(f"\n`dax --help` takes {help_s:.2f} s.")


if __name__ == "__main__":
    main()
