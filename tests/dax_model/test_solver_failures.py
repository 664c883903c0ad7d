"""Whatever a solver does, the answer is a valid plan with a true status, and no process is left."""

import math
import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from types import SimpleNamespace

import psutil
import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults, TerminationCondition

from dax_model import InputError, Settings, check, solve
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers import by_name, process
from dax_model.mip.solvers.from_pyomo import Columns
from dax_model.mip.solvers.maximising import maximise
from dax_model.mip.solvers.process import sharing_a_solver_process, wait_for
from dax_model.mip.solvers.task import Outcome, Task
from dax_model.solving.default_method import run_default_method
from dax_model.solving.incumbent import Bound, Incumbent
from dax_model.solving.method import Stage
from dax_model.solving.methods.whole_model import WholeModel
from dax_model.solving.solve import solve_without
from tests.dax_model.random_problems import random_case
from tests.dax_model.tiny import load, problem

CASE, RULES = random_case(11, loads=60, drivers=6, span=400, pins=False)


def children():
    return {child.pid for child in psutil.Process().children(recursive=True)}


@pytest.fixture
def install_solvers(tmp_path, monkeypatch):
    """Put stand-ins for the solvers' libraries where a new process finds them first."""

    def install(source):
        for library in ("glpk", "swiglpk", "highspy"):
            (tmp_path / f"{library}.py").write_text(source)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    return install


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_a_solver_that_crashes(install_solvers, model):
    install_solvers("raise MemoryError('out of memory')")
    result = solve(CASE, RULES.replace(solver="glpk", model=model, time_limit_s=4))

    assert "out of memory" in result.notes[0]
    assert (result.status, bool(result.trips)) == ("feasible", model == "compact")
    assert check(CASE, result.trips, RULES) == []


def test_windows_go_on_after_one_crash(install_solvers, tmp_path):
    install_solvers(
        "import glob, os\n[*map(os.remove, glob.glob(os.path.dirname(__file__) + '/*.py')), os.abort()]"
    )
    result = solve_without([WholeModel], CASE, RULES.replace(model="reference", gap=0.7))
    assert "The solver glpk failed" in result.notes[0]
    assert result.trips


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_a_solver_that_never_ends_is_killed(install_solvers, model):
    install_solvers("import time; time.sleep(9999)")
    before = children()
    result = solve(CASE, RULES.replace(solver="highs", model=model, time_limit_s=0.5))

    assert result.status == "feasible"
    assert result.bound > result.objective
    assert children() <= before


def test_a_shared_process_forgets_a_job_that_was_given_up_and_ends_with_the_sharing():
    before, model = children(), half_or_nothing()
    with sharing_a_solver_process():
        given_up = maximise(model, model.x + 1, "glpk", Task(False, seconds=0.1))
        next(given_up)
        given_up.close()
        [child] = children() - before
        assert wait_for(maximise(model, model.x + 7, "glpk", Task(False, 60))).bound == pytest.approx(7)
        assert children() - before == {child}
    assert children() <= before


def test_a_process_outlives_the_thread_that_asked_for_it():
    model = half_or_nothing()

    def solving():
        return wait_for(maximise(model, model.x, "glpk", Task(False, 60))).solved

    with sharing_a_solver_process():
        with ThreadPoolExecutor(1) as thread:
            assert thread.submit(copy_context().run, solving).result()
        started = children()
        assert solving()
        assert children() == started


def test_no_time_at_all_still_gives_a_plan():
    result = solve(CASE, RULES.replace(time_limit_s=1e-6))
    assert result.trips
    assert result.status == "feasible"
    assert check(CASE, result.trips, RULES) == []


def test_a_plan_that_breaks_a_rule_is_thrown_away():
    incumbent = Incumbent(Instance(problem([load("A"), load("B")]), Settings()))
    assert not incumbent.offer([Placement(0, 0, 0, 0), Placement(1, 0, 0, 2)], "integer model")
    result = incumbent.result(started=0)
    assert (result.trips, result.status) == ((), "feasible")
    assert "not back from A/1" in result.notes[0]


@pytest.mark.parametrize("value", [-math.inf, 100])
def test_a_bound_below_the_plan_is_thrown_away(value):
    incumbent = Incumbent(Instance(problem([load("A"), load("B")]), Settings()))
    incumbent.prove(Bound(value, (), "integer model"))
    incumbent.offer([Placement(0, 0, 0, 0)], "search")
    result = incumbent.result(started=0)
    assert (result.status, result.objective, result.bound) == ("feasible", 120, 240)
    assert "bound from the integer model was thrown away" in result.notes[0]


def test_when_the_last_plan_of_the_search_is_refused_an_earlier_one_stands():
    settings = RULES.replace(iteration_limit=2_000)
    last = solve(CASE, settings)

    class Refusing(Incumbent):
        def adopt(self, found, source):
            is_last = self.instance.trips(self.instance.numbered_in_order(found)) == last.trips
            return not is_last and super().adopt(found, source)

    incumbent = Refusing(Instance(CASE, settings))
    run_default_method(Stage(incumbent, time.monotonic() + 60), is_last=True)
    assert incumbent.trips != last.trips
    assert incumbent.score.value > 0.9 * last.objective


def half_or_nothing():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Binary)
    model.half = pyo.Constraint(expr=2 * model.x <= 1)
    return model


def by_cbc(model, task, name="cbc"):
    return by_name.optimise(Columns(model).matrix(model.x), name, task)


@pytest.mark.parametrize("ending", ["infeasible", "intermediateNonInteger", "maxTimeLimit", "no answer"])
def test_a_solver_at_its_time_limit_proves_nothing(monkeypatch, ending):
    """These are the ways in which CBC ends when its time is up."""
    clock = iter((0, 1))

    def out_of_time(model, **_):
        if ending == "no answer":
            raise subprocess.TimeoutExpired("cbc", 1)
        results = SolverResults()
        results.solver.termination_condition = TerminationCondition(ending)
        results.solution.add().variable["x[0]"] = {"Value": 0.5}
        results.solution(0)._cuid = False
        return results

    monkeypatch.setattr(by_name, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: SimpleNamespace(solve=out_of_time))
    assert by_cbc(half_or_nothing(), Task(False, seconds=1)) == Outcome()


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
def test_cbc_is_believed_when_it_has_time():
    model = half_or_nothing()
    assert by_cbc(model, Task(True, seconds=30))[:3] == (None, pytest.approx(0.5), True)
    assert by_cbc(model, Task(False, seconds=30))[:3] == ([0], pytest.approx(0), True)
    model.some = pyo.Constraint(expr=4 * model.x >= 1)
    assert by_cbc(model, Task(False, seconds=30)) == Outcome.infeasible()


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
    model = half_or_nothing()
    with closing(maximise(model, model.x, "cbc", Task(False, 999))) as solving:
        while not (tmp_path / "started").exists():
            next(solving)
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
    by_cbc(half_or_nothing(), Task(False, seconds=7.5), name)
    assert (asked["timelimit"], asked["options"]) == (7, options)
