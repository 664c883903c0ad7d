"""Whether solves keep to their time limits in extreme cases: `python -m benchmarks.time_limits`."""

import multiprocessing
import re
import sys
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection

import psutil

from benchmarks.contenders import resident_bytes
from benchmarks.corners import CORNERS, Corner, first_plan
from dax_model import InputError, check, solve, warm_up
from dax_model.instance.alarm import grace_s

NEEDED = re.compile(r"needs at least ([\d.]+) s")


def main() -> int:
    """The exit status is 1 if any solve outlasted its limit and its grace."""
    warm_up()
    print("| case | settings | limit, s | s | memory, MB | outcome |\n|---|---|--:|--:|--:|---|")
    overruns = [is_over for corner in CORNERS for is_over in _try(corner)]
    print(f"\n{sum(overruns)} of {len(overruns)} solves outlasted the limit and its grace.")
    return int(any(overruns))


def _try(corner: Corner) -> Iterator[bool]:
    """Print a row, and tell whether it was too late. After a refusal, try the limit that it asks for."""
    seconds, peak_mb, outcome = _measure(corner)
    is_over = seconds > corner.limit_s + grace_s(corner.limit_s)
    changes = ", ".join(key if to is True else f"{key} {to}" for key, to in corner.changes.items())
    print(
        f"| {corner.name} | {changes} | {corner.limit_s:g} | {seconds:.2f} | {peak_mb:.0f} | "
        f"{outcome}{'; **too late**' * is_over} |",
        flush=True,
    )
    yield is_over
    if needed := NEEDED.search(outcome):
        yield from _try(corner._replace(limit_s=float(needed[1])))


def _measure(corner: Corner) -> tuple[float, float, str]:
    """Solve in a copy of this process, and watch its memory together with that of its solver."""
    context = multiprocessing.get_context("fork")
    answers, answering = context.Pipe(duplex=False)
    child = context.Process(target=_solve, args=(corner, answering))
    child.start()
    answering.close()
    process, peak = psutil.Process(child.pid), 0
    while not answers.poll(0.05):
        peak = max(peak, resident_bytes(process))
    seconds, outcome = answers.recv()
    child.join()
    return seconds, peak / 2**20, outcome


def _solve(corner: Corner, answering: Connection) -> None:
    problem = corner.problem()
    previous = first_plan(problem) if corner.is_replan else ()
    started = time.monotonic()
    try:
        result = solve(problem, corner.settings, previous=previous)
    except InputError as error:
        needed = NEEDED.search(str(error))
        answering.send((time.monotonic() - started, f"refused: {needed[0] if needed else 'too large'}"))
        return
    seconds = time.monotonic() - started
    if broken := check(problem, result.trips, corner.settings):
        raise RuntimeError(f"An invalid plan: {broken[0].message}")
    answering.send((seconds, f"{len(result.trips):,} planned, gap {result.gap:.1%}"))


if __name__ == "__main__":
    sys.exit(main())
