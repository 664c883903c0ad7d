"""A kill or a failed write leaves whole horizons, and the next run completes the plan.

DAX_TEST_KILLS=30 with --all-cases runs the long form.
"""

import os
import random
import resource
import signal
import subprocess
import time

import pytest

from dax_model.problem.errors import DaxError
from tests.flows.pipeline.plants import DAX, Plant, assert_valid, assert_whole, at, order, shift

DAYS = range(1, 7)
HOURS = range(7, 17, 2)


@pytest.fixture
def plant(tmp_path):
    orders = [order(f"O{day}-{hour}", f"{hour:02}:00", day=day) for day in DAYS for hour in HOURS]
    return Plant(tmp_path, orders=orders, shifts=[shift("Ann", day=day) for day in DAYS])


def assert_next_run_completes(plant):
    assert_whole(plant.db)
    kept = plant.trips()
    plant.run()
    assert kept.items() <= plant.trips().items()
    assert len(plant.rows("FROM schedule")) == len(DAYS) * len(HOURS)
    assert plant.rows("FROM runs WHERE status = 'running'") == []
    assert_valid(plant.db)


def started(plant, *flags):
    command = [*DAX, "run", plant.folder, *flags]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def wait_for_horizon(process):
    assert any(line.startswith("Planning") for line in process.stderr)
    return time.monotonic()


@pytest.mark.parametrize("seed", range(int(os.environ.get("DAX_TEST_KILLS", 3))))
@pytest.mark.sample(1)
def test_a_kill_at_a_random_moment(plant, prefect_server, seed, monkeypatch):
    draw, is_replan = random.Random(seed), seed % 3 == 1
    if is_replan:  # One fact is stored before the run that is killed, and one by it.
        plant.run()
        monkeypatch.setenv("DAX_NOW", at("10:00"))
        plant.write(actuals=[f"O1-7,{at('06:00')},{at('07:00')},{at('08:00')},"])
        plant.run()
        plant.write(actuals=[f"O1-9,{at('08:00')},{at('09:00')},{at('10:00')},"])
    with started(plant, *(["--from", at("10:00")] if is_replan else [])) as process:
        # The moment is drawn in horizons, so that it lies inside the run on a machine of any speed.
        starts = [wait_for_horizon(process) for _ in range(draw.randint(2, len(DAYS) - 2))]
        time.sleep(draw.random() * min(starts[-1] - starts[-2], 1))
        os.killpg(process.pid, signal.SIGKILL)
    if is_replan:
        plant.write(actuals=[])
    assert_next_run_completes(plant)
    assert len(plant.rows("FROM schedule WHERE state = 'delivered'")) == (2 if is_replan else 0)
    assert plant.rows("SELECT status FROM runs ORDER BY run_id")[-2:] == [("crashed",), ("completed",)]


def test_a_write_that_fails(plant):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill_the_disk():
        if len(plant.horizons()) == 2:
            resource.setrlimit(resource.RLIMIT_FSIZE, (plant.db.stat().st_size // 2, limits[1]))

    try:
        with pytest.raises(DaxError, match="keeps its last complete state"):
            plant.run(after_horizon=fill_the_disk)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(plant.horizons()) == 2
    assert_next_run_completes(plant)


def test_ctrl_c_is_recorded(plant):
    def press_ctrl_c():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plant.run(after_horizon=press_ctrl_c)
    assert plant.rows("SELECT status FROM runs") == [("cancelled",)]
    assert len(plant.horizons()) == 1
    assert_whole(plant.db)
