"""`dax scenarios` on this machine, against a real Prefect server."""

import re

import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters, sorting

from flows.cli import main
from tests.flows.scenarios.studies import dax_scenarios, rows_in, write

STUDY = """
[one-line]
remove_lines = ["L2"]
[third-line]
add_lines = 1
[flu]
remove_drivers = ["Ann", "042"]
[overtime]
lengthen_shifts_min = 120
"""


@pytest.fixture
def client(prefect_server):
    with get_client(sync_client=True) as client:
        yield client


def last_study(client):
    [run] = client.read_flow_runs(
        flow_filter=filters.FlowFilter(name=filters.FlowFilterName(any_=["compare-scenarios"])),
        sort=sorting.FlowRunSort.START_TIME_DESC,
        limit=1,
    )
    return run


def test_a_study_gives_the_worked_figures_and_leaves_the_plant_alone(tmp_path, client, capsys):
    (write(tmp_path, STUDY) / "dax.duckdb").write_bytes(b"not even opened")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert dax_scenarios(tmp_path, "--jobs", "2") == 0

    columns = ("scenario", "loads_planned", "loads_left", "busy_min", "paid_min", "utilisation")
    rows = rows_in(tmp_path / "out" / "scenarios.csv")
    assert [",".join(row[column] for column in (*columns, "busy_min_change")) for row in rows] == [
        "base,4,2,480,480,1,0",
        "one-line,3,3,360,480,0.75,-120",  # One driver waits for the line, and then has time for one trip.
        "third-line,4,2,480,480,1,0",
        "flu,0,6,0,0,0,-480",
        "overtime,6,0,720,720,1,240",
    ]
    assert [row["verdict"] for row in rows[2:]] == ["proven_equal", "proven_loss", "proven_gain"]
    assert (rows[0]["bound"], rows[0]["gap"], rows[0]["status"]) == ("960", "0", "optimal")
    trips = rows_in(tmp_path / "out" / "scenario_trips.csv")
    assert [trip["line_id"] for trip in trips if trip["scenario"] == "one-line"] == ["L1"] * 3
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.name != "out"} == before

    page = (tmp_path / "out" / "scenarios.html").read_text(encoding="utf-8")
    [base_line] = set(re.findall(r'class="zero" x1="([\d.]+)%', page))
    one_line, third_line, flu, overtime = map(float, re.findall(r'<circle cx="([\d.]+)%', page))
    assert flu < one_line < third_line == float(base_line) < overtime

    out, progress = capsys.readouterr()
    assert "+240 min, proven gain" in out
    assert "[5/5]" in progress
    run = last_study(client)
    of_run = filters.ArtifactFilter(flow_run_id=filters.ArtifactFilterFlowRunId(any_=[run.id]))
    assert run.state.is_completed()
    assert "| overtime | 6 | 0 | 720 |" in client.read_artifacts(artifact_filter=of_run)[0].data


def test_a_failed_scenario_is_reported_and_the_others_are_kept(tmp_path, client, capfd):
    # With no gate to close, a month on a one-minute grid is more than one horizon may have.
    too_large = (
        'slot_min = 1\nadd_shifts = [{ shift_start = "2027-03-31 06:00", shift_end = "09:00" },'
        '{ shift_start = "2027-02-10 06:00", shift_end = "09:00" }]'
    )
    orders = "order_id,customer_id,load_type,loads\nA,C,regular,6\n"
    write(tmp_path, f"[huge]\n{too_large}\n[after]\nadd_lines = 1", orders=orders)
    assert dax_scenarios(tmp_path) == 1

    base, huge, after = rows_in(tmp_path / "out" / "scenarios.csv")
    assert (base["busy_min"], huge["busy_min"], after["busy_min"]) == ("480", "", "480")
    assert huge["status"] == "failed"
    assert "slots" in huge["notes"]
    assert "1 of 3 scenarios failed" in (tmp_path / "out" / "scenarios.html").read_text(encoding="utf-8")
    out, error = capfd.readouterr()
    assert "proven equal" in out
    assert "Error: 1 of 3 scenarios failed." in error
    assert "Traceback" not in error
    assert last_study(client).state.is_failed()


def test_a_name_stays_text_everywhere(tmp_path, client, capsys):
    name = "=1+1 <b>[red]{x}%s/../Größe"
    write(tmp_path, f'["{name}"]\ndescription = "<script>"\nadd_lines = ["<i>"]')
    assert dax_scenarios(tmp_path) == 0
    assert rows_in(tmp_path / "out" / "scenarios.csv")[1]["scenario"] == f"'{name}"
    assert name in capsys.readouterr().out
    page = (tmp_path / "out" / "scenarios.html").read_text(encoding="utf-8")
    assert "=1+1 &lt;b&gt;[red]{x}%s/../Größe" in page
    assert "<script>" not in page
    assert "<i>" not in page


@pytest.mark.parametrize(
    ("study", "flags", "message"),
    [
        ("[ok]\n[s]\nremove_lines = ['L3']", (), "The plant has no line 'L3'"),
        ("", ("--jobs", "0"), "--jobs must be 1 or more"),
        ("", ("--slot-min", "7"), "slot_min = 7"),
    ],
)
def test_bad_input_is_status_2_before_any_solving(tmp_path, client, capsys, study, flags, message):
    assert dax_scenarios(write(tmp_path, study), *flags) == 2
    error = capsys.readouterr().err
    assert message in error
    assert "Solving" not in error
    assert not (tmp_path / "out").exists()


def test_out_may_not_be_a_file(tmp_path, client, capsys):
    study = str(write(tmp_path, "") / "study.toml")
    assert main(["scenarios", str(tmp_path), study, "--out", study]) == 2
    assert "--out must name a folder" in capsys.readouterr().err
