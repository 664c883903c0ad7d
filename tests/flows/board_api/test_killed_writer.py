"""The journal under SIGKILL. `python -m benchmarks.board_kills` does this to the whole server."""

import random
import subprocess
import sys
import time

from flows.warehouse.journal import Journal

# It repeats from the first request that was not acknowledged. An action has three lines.
WRITER = """
import itertools, pathlib, sys
from flows.warehouse.journal import Journal, Line
journal = Journal(pathlib.Path(sys.argv[1]))
for key in map(str, itertools.count(int(sys.argv[2]))):
    print(journal.append([Line("replan", 0, "erp", key)] * 3, key)[0].entry_id, flush=True)
"""


def test_what_a_killed_writer_has_acknowledged_is_stored_once_and_whole(tmp_path):
    db, dice, acknowledged = tmp_path / "dax.duckdb", random.Random(0), []
    for _ in range(4):
        command = [sys.executable, "-c", WRITER, db, str(len(acknowledged))]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as writer:
            acknowledged += [int(writer.stdout.readline()) for _ in range(3)]
            time.sleep(dice.uniform(0, 0.02))
            writer.kill()  # Answers that were not read are lost, as on a network.
    stored = [(line.action_id, int(line.summary)) for line in Journal(db).after(0)]
    assert stored == [(1 + 3 * key, key) for key in range(len(stored) // 3) for _ in range(3)]
    assert acknowledged == [number for number, _ in stored[::3]][: len(acknowledged)]
