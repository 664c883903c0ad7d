"""Whatever a solver does, the answer is a valid plan with a true status, and no process is left."""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from types import SimpleNamespace

import psutil
import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults, TerminationCondition

from dax_model import InputError, Settings, Violation, check, solve
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers import by_name, process
from dax_model.mip.solvers.messages import Bound, Job
from dax_model.mip.solvers.task import Outcome, Task
from dax_model.solving import incumbent as incumbent_module
from dax_model.solving.incumbent import Incumbent
from tests.dax_model.random_problems import random_case
from tests.dax_model.tiny import load, problem

CASE, RULES = random_case(11, loads=60, drivers=6, span=400, pins=False)


def children():
    return {child.pid for child in psutil.Process().children(recursive=True)}


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_a_solver_that_crashes(monkeypatch, model):
    monkeypatch.setattr(process, "COMMAND", [sys.executable, "-c", "raise SystemExit('out of memory')"])
    result = solve(CASE, RULES.replace(solver="glpk", model=model, time_limit_s=2))

    assert "out of memory" in result.notes[0]
    assert (result.status, bool(result.trips)) == ("feasible", model == "compact")
    assert check(CASE, result.trips, RULES) == []


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_a_solver_that_never_ends_is_killed(monkeypatch, model):
    monkeypatch.setattr(process, "COMMAND", [sys.executable, "-c", "import time; time.sleep(9999)"])
    before = children()
    result = solve(CASE, RULES.replace(solver="highs", model=model, time_limit_s=0.5))

    assert result.status == "feasible"
    assert result.bound > result.objective
    assert children() <= before


def test_no_time_at_all_still_gives_a_plan():
    result = solve(CASE, RULES.replace(time_limit_s=1e-6))
    assert result.trips
    assert result.status == "feasible"
    assert check(CASE, result.trips, RULES) == []


def test_a_plan_that_breaks_a_rule_is_thrown_away():
    incumbent = Incumbent(Instance(problem([load("A"), load("B")]), Settings()))
    assert not incumbent.offer([Placement(0, 0, 0, 0), Placement(1, 0, 0, 2)], "integer model")
    result = incumbent.result(seconds=0)
    assert (result.trips, result.status) == ((), "feasible")
    assert "not back from A/1" in result.notes[0]


@pytest.mark.parametrize("value", [-math.inf, 100])
def test_a_bound_below_the_plan_is_thrown_away(value):
    incumbent = Incumbent(Instance(problem([load("A"), load("B")]), Settings()))
    incumbent.prove(Bound(value, (), "integer model"))
    incumbent.offer([Placement(0, 0, 0, 0)], "search")
    result = incumbent.result(seconds=0)
    assert (result.status, result.objective, result.bound) == ("feasible", 120, 240)
    assert "bound from the integer model was thrown away" in result.notes[0]


def test_when_the_last_plan_of_the_search_is_refused_an_earlier_one_stands(monkeypatch):
    settings = RULES.replace(iteration_limit=2_000)
    last = solve(CASE, settings)
    refusal = [Violation("line", "Refused.", ())]
    monkeypatch.setattr(
        incumbent_module, "check", lambda _, trips, __: refusal if trips == last.trips else []
    )
    result = solve(CASE, settings)
    assert result.trips != last.trips
    assert result.objective > 0.9 * last.objective
    assert result.notes == ("A plan from the search was thrown away: Refused.",)


def half_or_nothing():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Binary)
    model.half = pyo.Constraint(expr=2 * model.x <= 1)
    model.goal = pyo.Objective(expr=model.x, sense=pyo.maximize)
    return model


@pytest.mark.parametrize("ending", ["infeasible", "intermediateNonInteger", "maxTimeLimit", "no answer"])
def test_a_solver_at_its_time_limit_proves_nothing(monkeypatch, ending):
    """These are the ways in which CBC ends when its time is up."""
    clock = iter((0, 1))

    def out_of_time(model, **_):
        if ending == "no answer":
            raise subprocess.TimeoutExpired("cbc", 1)
        results = SolverResults()
        results.solver.termination_condition = TerminationCondition(ending)
        results.solution.add().variable["x"] = {"Value": 0.5}
        results.solution(0)._cuid = False
        return results

    monkeypatch.setattr(by_name, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: SimpleNamespace(solve=out_of_time))
    assert by_name.optimise(half_or_nothing(), "cbc", Task(False, seconds=1)) == Outcome()


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
def test_cbc_is_believed_when_it_has_time():
    model = half_or_nothing()
    assert by_name.optimise(model, "cbc", Task(True, seconds=30)) == (False, pytest.approx(0.5), True)
    assert by_name.optimise(model, "cbc", Task(False, seconds=30)) == (True, pytest.approx(0), True)
    model.some = pyo.Constraint(expr=4 * model.x >= 1)
    assert by_name.optimise(model, "cbc", Task(False, seconds=30)) == Outcome.infeasible()


def test_on_windows_the_solver_gets_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(process, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    assert process.own_process_group() == {"creationflags": 512}


@pytest.mark.parametrize(("name", "words"), [("glkp", "Did you mean 'glpk'"), ("baron", "not installed")])
def test_a_missing_solver_is_named(name, words):
    with pytest.raises(InputError, match=words):
        solve(problem([]), Settings(solver=name))


def test_a_solver_that_is_killed_leaves_no_files(tmp_path, monkeypatch):
    """This stand-in for CBC tells its version, and then never ends."""
    (program := tmp_path / "cbc").write_text(
        f'#!/bin/sh\ncase "$*" in *.lp*) touch "{tmp_path}/started"; sleep 999;; esac\necho Version: 2.10\n'
    )
    program.chmod(0o755)
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    with process.solver_process() as solver:
        solver.start(
            Job(Instance(problem([load("A")]), Settings(model="reference")), "cbc", time.time() + 999)
        )
        while not (tmp_path / "started").exists():
            assert solver.receive(0.05) is None
        assert list(temporary.rglob("*.lp"))
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gurobi", {"TimeLimit": 7}),
        ("cplex_direct", {"timelimit": 7}),
        ("xpress", {"timelimit": 7}),
        ("cbc", {}),
    ],
)
def test_a_plug_in_that_ignores_pyomos_time_limit_gets_an_option_of_its_own(monkeypatch, name, options):
    asked = {}
    solver = SimpleNamespace(solve=lambda _, **arguments: asked.update(arguments) or SolverResults())
    assert name in pyo.SolverFactory
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: solver)
    by_name.optimise(half_or_nothing(), name, Task(False, seconds=7.5))
    assert (asked["timelimit"], asked["options"]) == (7, options)
