"""Whatever a solver does, the answer is a valid plan with a true status, and no process is left."""

import sys

import psutil
import pytest

from dax_model import InputError, Settings, check, solve
from dax_model.instance import Instance, Placement
from dax_model.mip.solvers import process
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


@pytest.mark.parametrize(("name", "words"), [("glkp", "Did you mean 'glpk'"), ("baron", "not installed")])
def test_a_missing_solver_is_named(name, words):
    with pytest.raises(InputError, match=words):
        solve(problem([]), Settings(solver=name))
