"""The flow against a real Prefect server, and the commands that call it."""

import logging
import threading

import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters
from prefect.states import Running

from dax_model.problem.settings import Settings
from flows.cli import main
from flows.pipeline import stages
from flows.pipeline.flow import plan_plant
from flows.server.deployments import run_here
from flows.warehouse.runs import begin_run
from flows.warehouse.workspace import open_workspace
from tests.flows.pipeline.plants import HEADERS, Plant, order

GOOD = [order(name, f"{hour:02}:00") for name, hour in zip("ABCDE", range(7, 17, 2), strict=True)]


@pytest.fixture
def client(prefect_server):
    with get_client(sync_client=True) as client:
        yield client


def last_flow_run(client, plant):
    [(flow_run_id,)] = plant.rows("SELECT max_by(flow_run_id, run_id) FROM runs")
    return client.read_flow_run(flow_run_id)


def artifacts_of(client, flow_run):
    of_run = filters.ArtifactFilter(flow_run_id=filters.ArtifactFilterFlowRunId(any_=[flow_run.id]))
    return {each.description: each.data for each in client.read_artifacts(artifact_filter=of_run)}


def test_a_run_leaves_a_summary_a_page_and_artifacts(tmp_path, client, capsys):
    plant = Plant(tmp_path, orders=[*GOOD, order("<b>|[x](y)", "04:00"), "X,C,*pelleted*,,,"])
    assert main(["run", str(tmp_path)]) == 0
    out, error = capsys.readouterr()
    assert "Loads planned:      5" in out
    assert "Planning 2037-03-01 00:00" in error
    assert "Warning" in error
    assert "Ann" in (tmp_path / "dax.html").read_text()

    flow_run = last_flow_run(client, plant)
    shown = artifacts_of(client, flow_run)
    assert flow_run.state.is_completed()
    assert "| Driver utilisation | 83.3%" in shown["Summary"]
    assert "data:image/svg+xml;base64," in shown["Gantt chart"]
    assert "| &#60;b&#62;&#124;&#91;x&#93;(y)/1 | C | gate_closes_too_early |" in shown["Loads left out"]
    assert "| orders.csv | 8 | load_type | &#42;pelleted&#42; |" in shown["Rejected rows"]


def test_a_replan_shows_its_changes_by_driver_and_by_farm(tmp_path, client):
    plant = Plant(tmp_path, orders=[order("A", "07:00")])
    plant.run(now="2037-03-01 00:00")
    plant.write(orders=[order("A", "09:30")])
    assert main(["run", str(tmp_path), "--now", "2037-03-01 05:00", "--from", "now"]) == 0
    shown = artifacts_of(client, last_flow_run(client, plant))
    assert "| Ann | moved | A/1 | Ann on L1 at 2037-03-01 06:00" in shown["What changed, by driver"]
    assert "| C | A/1 | 2037-03-01 07:00 | 09:30, 2 h 30 min later |" in shown["What changed, by farm"]


def test_bad_input_is_status_2_with_no_traceback_and_a_red_run(tmp_path, client, capfd):
    plant = Plant(tmp_path, orders=[*GOOD, "X,C,pelleted,,,"])
    assert main(["run", str(tmp_path), "--strict"]) == 2
    out, error = capfd.readouterr()
    assert (out, "pelleted" in error, "Traceback" in error) == ("", True, False)

    flow_run = last_flow_run(client, plant)
    assert flow_run.state.is_failed()
    assert "pelleted" in flow_run.state.message
    assert "pelleted" in artifacts_of(client, flow_run)["Rejected rows"]


def test_an_unsafe_plan_is_status_1_and_a_red_run_with_the_alert_on_top(tmp_path, client, capfd):
    plant = Plant(tmp_path, orders=[order("N", "07:00", load_type="natural")])
    plant.run()
    plant.write(lines=["L1,1,medical"])
    assert main(["run", str(tmp_path), "--now", "2037-03-01 05:00"]) == 1
    out, error = capfd.readouterr()
    assert out.startswith("ALERT:              contamination: Natural load N/1")
    assert "Traceback" not in error
    assert plant.rows("SELECT last_load_type FROM lines") == [("medical",)]

    flow_run = last_flow_run(client, plant)
    summary = artifacts_of(client, flow_run)["Summary"]
    assert flow_run.state.is_failed()
    assert summary.index("contamination") < summary.index("Loads planned")


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--from", "noon"], "is not a time"),
        (["--from", "2037-03-02", "--until", "2037-03-01"], "must be after"),
        (["--solver", "no-such-solver"], "no-such-solver"),
        (["--db", "caf\udce9.duckdb"], "caf?.duckdb is not UTF-8"),
    ],
)
def test_a_slip_in_the_command_writes_nothing(tmp_path, prefect_server, capsys, flags, complaint):
    plant = Plant(tmp_path, orders=GOOD)
    assert main(["run", str(tmp_path), *flags]) == 2
    assert complaint in capsys.readouterr().err
    assert not plant.db.exists()


def test_a_file_that_is_still_being_written_is_read_when_it_is_whole(tmp_path, prefect_server, said):
    plant, noticed = Plant(tmp_path, orders=[]), threading.Event()
    logging.getLogger("dax.run").addFilter(
        watch := lambda record: "Waiting" not in record.msg or not noticed.set()
    )

    def export(file):
        with file:
            noticed.wait(60)
            print(*GOOD[2:], sep="\n", file=file)

    file = (tmp_path / "orders.csv").open("w")
    print(HEADERS["orders"], *GOOD[:2], sep="\n", file=file, flush=True)
    threading.Thread(target=export, args=(file,)).start()
    plan_plant(str(tmp_path))
    logging.getLogger("dax.run").removeFilter(watch)
    assert "orders.csv is still being written" in said()
    assert len(plant.trips()) == 5


def test_a_killed_run_does_not_stay_running_in_prefect(tmp_path, client):
    plant, killed = Plant(tmp_path, orders=GOOD), client.create_flow_run(plan_plant, state=Running())
    with open_workspace(plant.db) as workspace:
        begin_run(workspace.connection, tmp_path, Settings(), str(killed.id), now=0)
        workspace.publish()
    plan_plant(str(tmp_path))
    assert client.read_flow_run(killed.id).state.is_crashed()


def test_ctrl_c_reaches_the_caller_and_prefect_shows_the_run_as_cancelled(tmp_path, client, monkeypatch):
    def solve_horizon(*_):
        raise KeyboardInterrupt

    plant = Plant(tmp_path, orders=GOOD)
    monkeypatch.setattr(stages, "solve_horizon", solve_horizon)
    assert main(["run", str(tmp_path)]) == 130
    with pytest.raises(KeyboardInterrupt):
        run_here("not-deployed", {"folder": str(tmp_path)}, tag="watch")
    assert plant.rows("SELECT status FROM runs") == [("cancelled",)] * 2
    for (flow_run_id,) in plant.rows("SELECT flow_run_id FROM runs"):
        states = client.read_flow_run_states(flow_run_id)
        assert [state.name for state in states] == ["Pending", "Running", "Cancelled"]
