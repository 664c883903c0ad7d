"""`dax solve`, from files to files."""

import csv
import json
import signal
import subprocess
import sys
import time
from dataclasses import replace

import highspy
import psutil
import pytest

from benchmarks.contenders import DAX
from benchmarks.generate import generate, write_plant
from flows.cli import main
from tests.flows.plant_files import write


@pytest.fixture
def plant(tmp_path):
    return write_plant(generate(40, 8, 2, seed=1, everything=True), tmp_path / "plant")


def read(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_files_agree_with_each_other_and_pass_the_check(plant, tmp_path, capsys):
    out = tmp_path / "new" / "out"
    assert main(["solve", str(plant), "--out", str(out), "--iteration-limit", "2000"]) == 0

    summary = json.loads((out / "summary.json").read_text())
    trips, left = read(out / "schedule.csv"), read(out / "unassigned.csv")
    assert sorted(row["order_id"] for row in trips + left) == [f"A{number:06}" for number in range(40)]
    assert summary["busy_min"] == sum(int(row["trip_min"]) for row in trips) > 0
    assert summary["gap"] == pytest.approx(1 - summary["objective"] / summary["bound"])
    chances = sum(float(row["on_time_chance"]) for row in trips)
    assert summary["expected_on_time"] == pytest.approx(chances, abs=0.02)
    assert 0 < summary["expected_kept_min"] < summary["objective"] / 2
    assert f"{len(trips)} planned, {len(left)} left" in capsys.readouterr().out
    assert main(["check", str(plant), str(out / "schedule.csv")]) == 0


def test_a_pin_that_cannot_hold_is_a_warning_or_under_strict_an_error(plant, tmp_path, capsys):
    (plant / "pins.csv").write_text("order_id,load_no,load_start\nA000003,1,2027-04-05 01:00\n")
    command = ["solve", str(plant), "--out", str(tmp_path / "out"), "--iteration-limit", "10"]

    assert main([*command, "--strict"]) == 2
    assert "Error: A000003/1" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
    assert main(command) == 0
    assert "Warning: A000003/1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"), [(["--solver", "nonesuch"], "no solver 'nonesuch'"), (["--gap", "-1"], "gap = -1")]
)
def test_a_bad_flag_is_status_2(plant, tmp_path, capsys, flags, words):
    assert main(["solve", str(plant), "--out", str(tmp_path / "out"), *flags]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], "numpy pydantic prefect"),
        (["solve", ".", "--out", "out", "--time-limit", "0.2"], "prefect duckdb"),
    ],
)
def test_a_command_imports_only_what_it_needs(plant, words, unwanted):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); " + DAX[-1]
    done = subprocess.run(
        [sys.executable, "-c", script, *words], cwd=plant, capture_output=True, text=True, check=True
    )
    modules = done.stdout.splitlines()[-1].split()
    assert "flows.cli" in modules
    assert not set(modules) & set(unwanted.split())


def test_reading_the_folder_does_not_wait_for_numba_or_pyomo(plant):
    spy = "import sys, flows.cli.forked as f; f.call_forked = lambda *_, **__: sys.exit(str([*sys.modules]))"
    command = [sys.executable, "-c", f"{spy}; {DAX[-1]}", "solve", ".", "--out", "out"]
    modules = subprocess.run(command, cwd=plant, capture_output=True, text=True, check=False).stderr
    assert "'dax_model'" in modules
    assert "'numba'" not in modules
    assert "'pyomo'" not in modules


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.sample(2)
def test_ending_the_command_leaves_no_child(tmp_path, solver, ending):
    plant = write_plant(generate(120, 32, 2), tmp_path)
    command = [
        *DAX,
        "solve",
        plant,
        "--out",
        tmp_path / "out",
        "--solver",
        solver,
        "--gap",
        "0",
        "--time-limit",
        "600",
    ]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not (children := [child for child in process.children() if child.cpu_times().user > 1]):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(ending)
        errors = process.communicate(timeout=60)[1]

    _, alive = psutil.wait_procs(children, timeout=20)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert "Traceback" not in errors
    assert process.returncode == (130 if ending == signal.SIGINT else -signal.SIGKILL)


@pytest.mark.parametrize("name", ["day.lp", "day.mps"])
def test_another_solver_finds_the_same_optimum_in_the_written_model(tmp_path, name):
    day = generate(7, 3, 3, seed=2, everything=True)
    shortest = min(day.loads, key=lambda load: load.trip_min)
    loads = [replace(one, order_id="A\\ü*", urgency="must") if one is shortest else one for one in day.loads]
    plant, out = (
        write_plant(replace(day, loads=loads), tmp_path / "plant", slot_min=30, gap=0),
        tmp_path / "out",
    )
    (tmp_path / "rules.py").write_text(
        "import pyomo.environ as pyo\n"
        "def rules(model, starts):\n"
        "    model.few = pyo.Constraint(expr=sum(s.x for s in starts) <= 3)\n"
    )
    flags = ["--out", out, "--write-model", out / name, "--rules", tmp_path / "rules.py"]
    assert main(["solve", str(plant), *map(str, flags)]) == 0

    summary, highs = json.loads((out / "summary.json").read_text()), highspy.Highs()
    highs.readModel(str(out / name))
    highs.run()
    assert (summary["status"], summary["loads_planned"]) == ("optimal", 3)
    assert highs.getObjectiveValue() == pytest.approx(summary["objective"])
    assert "own_rule" in {row["reason"] for row in read(out / "unassigned.csv")}


@pytest.mark.parametrize("goal", ["cost", "busy_time"])
def test_the_written_model_has_the_shared_trips_and_the_cut_of_the_plan(tmp_path, goal):
    """30 t go as 24 and 6, and the 6 share a trip with the other order."""
    plant = write(
        tmp_path / "plant",
        toml=f'goal = "{goal}"\ncombine_loads = true\ntruck_capacity = 24\nslot_min = 30\ngap = 0\n',
        orders="order_id,customer_id,load_type,quantity\nA,C2,regular,30\nB,C2,regular,16\n",
    )
    out = tmp_path / "out"
    assert main(["solve", str(plant), "--out", str(out), "--write-model", str(out / "day.lp")]) == 0

    summary, highs = json.loads((out / "summary.json").read_text()), highspy.Highs()
    highs.readModel(str(out / "day.lp"))
    highs.run()
    assert (summary["trips"], summary["loads_planned"]) == (2, 3)
    assert highs.getObjectiveValue() == pytest.approx(summary["objective"])
    assert '", "' in (out / "day.lp").read_text()


def test_a_model_file_of_another_kind_is_refused_before_solving(plant, tmp_path, capsys):
    assert main(["solve", str(plant), "--out", str(tmp_path / "out"), "--write-model", "day.txt"]) == 2
    assert "ends in .lp or .mps" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
