"""The same flow on a real Dask scheduler with two worker processes."""

import logging
import os
import socket
import sys
import time
from urllib.parse import urlsplit

import psutil
import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters

from benchmarks.dask_cluster import Cluster
from benchmarks.generate import generate, write_plant
from tests.flows.scenarios.studies import dax_scenarios, rows_in, write
from tests.flows.scenarios.test_flow import last_study

pytestmark = pytest.mark.usefixtures("prefect_server")

STUDY = """
[one-line]
remove_lines = ["L2"]
[snow]
scale_drive_times = 1.2
[hire]
add_shifts = { shift_start = "06:00", shift_end = "15:00" }
sweep.add_shifts.count = [1, 2]
[seeds]
sweep.seed = [1, 2, 3]
"""
REPEATABLE = ("--seed", "5", "--iteration-limit", "3000", "--gap", "0", "--time-limit", "600")
TABLES = ("scenarios.csv", "scenario_trips.csv")


@pytest.fixture(scope="module")
def closed_port():
    """Bound, so that nothing else takes it, but not listening."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture
def cluster(running_cluster):
    while len(running_cluster.client.nthreads()) < 2:
        running_cluster.add_worker()
    return running_cluster


@pytest.fixture(scope="module")
def plant(tmp_path_factory, prefect_server):
    """A plant with the results of a local study in local/."""
    folder = write_plant(generate(50, 10, 2, everything=True), tmp_path_factory.mktemp("plant"))
    (folder / "study.toml").write_text(STUDY)
    assert dax_scenarios(folder, *REPEATABLE, out="local") == 0
    assert len({row["busy_min"] for row in rows_in(folder / "local" / "scenarios.csv")}) >= 4
    return folder


def assert_same_as_local(plant, out):
    for name in TABLES:
        assert (plant / out / name).read_text() == (plant / "local" / name).read_text()


def tasks_done(cluster):
    return cluster.client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_two_workers_give_the_rows_of_the_local_run_with_a_task_a_scenario(plant, cluster):
    before = tasks_done(cluster)
    assert dax_scenarios(plant, *REPEATABLE, "--dask", cluster.address, out="dask") == 0
    assert_same_as_local(plant, "dask")
    shares = [count - before[worker] for worker, count in tasks_done(cluster).items()]
    assert (len(shares), sum(shares)) == (2, 8)
    assert min(shares) > 0

    with get_client(sync_client=True) as client:
        of_run = filters.FlowRunFilter(id=filters.FlowRunFilterId(any_=[last_study(client).id]))
        for _ in range(300):  # The workers report in the background.
            done = {
                run.name for run in client.read_task_runs(flow_run_filter=of_run) if run.state.is_completed()
            }
            if len(done) == 8:
                break
            time.sleep(0.1)
    assert done == {f"Solve {row['scenario']}" for row in rows_in(plant / "dask" / "scenarios.csv")}


def test_the_cluster_listens_on_this_machine_only(cluster):
    running = [psutil.Process(each.pid) for each in cluster.processes if each.poll() is None]
    sockets = [each for process in running for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.sample(0)
def test_a_study_completes_after_a_busy_worker_is_killed(plant, cluster):
    killed = []

    class KillsAfterTheFirstResult(logging.Handler):
        def emit(self, record):
            if not killed and record.getMessage().startswith("["):
                work = cluster.client.run(
                    lambda dask_worker: (os.getpid(), dask_worker.state.executing_count)
                )
                busy = [pid for pid, executing in work.values() if executing]
                killed.extend([process for process in cluster.processes if process.pid in busy][:1])
                for process in killed:
                    process.kill()

    logger = logging.getLogger("dax.scenarios")
    logger.addHandler(handler := KillsAfterTheFirstResult())
    try:
        assert dax_scenarios(plant, *REPEATABLE, "--dask", cluster.address, out="killed") == 0
    finally:
        logger.removeHandler(handler)
    assert len(killed) == 1
    assert len(cluster.client.nthreads()) == 1
    assert_same_as_local(plant, "killed")


@pytest.mark.sample(0)
def test_a_worker_that_cannot_reach_the_prefect_server_still_does_its_share(
    plant, running_cluster, closed_port
):
    # So it is on another machine, when the server is a temporary one on this machine's 127.0.0.1.
    proxy = f"http://127.0.0.1:{closed_port}"
    before = tasks_done(running_cluster)
    running_cluster.add_worker(http_proxy=proxy, HTTP_PROXY=proxy, no_proxy="", NO_PROXY="")
    assert dax_scenarios(plant, *REPEATABLE, "--dask", running_cluster.address, out="apart") == 0
    assert_same_as_local(plant, "apart")
    [share] = [count for worker, count in tasks_done(running_cluster).items() if worker not in before]
    assert share > 0


def test_workers_with_another_version_are_named(tmp_path, cluster, capsys):
    cluster.client.run(lambda: sys.path.insert(0, str(tmp_path)))
    (other := tmp_path / "dax_dispatch-99.dist-info").mkdir()
    (other / "METADATA").write_text("Name: dax-dispatch\nVersion: 99\n")
    try:
        assert dax_scenarios(write(tmp_path, ""), "--dask", cluster.address) == 1
    finally:
        cluster.client.run(lambda: sys.path.remove(str(tmp_path)))
    assert capsys.readouterr().err.count("has 99") >= 2


def test_a_scheduler_that_does_not_answer_is_a_clear_error(tmp_path, closed_port, capfd):
    assert dax_scenarios(write(tmp_path, ""), "--dask", f"127.0.0.1:{closed_port}") == 1
    error = capfd.readouterr().err
    assert f"No Dask scheduler answers at 127.0.0.1:{closed_port}" in error
    assert "Traceback" not in error
    assert not (tmp_path / "out").exists()


@pytest.mark.sample(0)
def test_the_dashboard_taken_for_the_scheduler_does_not_hang(tmp_path, running_cluster, capsys):
    dashboard = urlsplit(running_cluster.client.dashboard_link).netloc
    assert dax_scenarios(write(tmp_path, ""), "--dask", dashboard) == 1
    assert f"No Dask scheduler answers at {dashboard}" in capsys.readouterr().err


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port"])
def test_what_is_not_an_address_is_refused_and_starts_no_cluster(tmp_path, address, capsys):
    assert dax_scenarios(write(tmp_path, ""), "--dask", address) == 2
    assert "is not an address" in capsys.readouterr().err


def test_a_missing_extra_says_how_to_install_it(tmp_path, closed_port, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    assert dax_scenarios(write(tmp_path, ""), "--dask", f"127.0.0.1:{closed_port}") == 2
    assert "pip install 'dax-dispatch[dask]'" in capsys.readouterr().err
