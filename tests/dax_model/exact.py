"""Exact answers: by brute force through the checker alone, and by a Pyomo model in this process."""

import os
from importlib import import_module
from importlib.util import find_spec

import pyomo.environ as pyo
import pytest

from dax_model import Trip, check
from dax_model.instance import Instance
from dax_model.mip.formulations.base import rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Task
from dax_model.problem.schedule import objective

MODELS = [ReferenceModel, CompactModel]
needs_glpk_package = pytest.mark.skipif(
    not find_spec("glpk") and not os.environ.get("CI"), reason="the extra [glpk] is not installed"
)
BACKENDS = ["highs", "glpk_swig", pytest.param("glpk_package", marks=needs_glpk_package)]


def maximise(model, goal, backend="highs", relaxed=False):
    model.del_component("goal")
    model.goal = pyo.Objective(expr=goal, sense=pyo.maximize)
    return import_module(f"dax_model.mip.solvers.{backend}").optimise(
        Matrix(model), Task(relaxed, seconds=60)
    )


def by_model(problem, settings, formulation, backend="highs"):
    """The best trips that a model finds, holding as many pins as it can."""
    instance = Instance(problem, settings)
    if not instance.loads:
        return ()
    form = formulation(instance)
    if any(instance.pins):
        most = round(maximise(form.model, form.pins_held, backend).bound)
        rows(form.model, "pins").add(form.pins_held >= most)
    outcome = maximise(form.model, form.value, backend)
    trips = instance.trips(form.read_plan())
    assert outcome.solved
    assert outcome.bound == pytest.approx(objective(problem, trips), abs=1e-4)
    assert check(problem, trips, settings) == []
    return trips


def rank(problem, trips):
    """Pins held, then the objective."""
    return sum(trip.load.key in problem.pin_by_key for trip in trips), round(objective(problem, trips), 6)


def lone_trips(problem, settings, load):
    """Every trip of the load that breaks no rule by itself, the natural rule aside."""
    starts = range(0, max(shift.end for shift in problem.shifts), settings.slot_min)
    trips = (
        Trip(load, driver_id, line.line_id, start)
        for driver_id in problem.shifts_by_driver
        for line in problem.lines
        for start in starts
    )
    return [trip for trip in trips if _may_become_valid(problem, [trip], settings)]


def brute_force(problem, settings):
    """The best rank of all plans that pass the checker."""
    options = [trips for load in problem.loads if (trips := lone_trips(problem, settings, load))]
    ideal = [max(trips, key=lambda trip: rank(problem, [trip])) for trips in options]
    best = (0, 0.0)

    def extend(plan, depth):
        nonlocal best
        if rank(problem, plan + ideal[depth:]) <= best:
            return
        if depth == len(options):
            if not check(problem, plan, settings):
                best = rank(problem, plan)
            return
        for trip in options[depth]:
            if _may_become_valid(problem, [*plan, trip], settings):
                extend([*plan, trip], depth + 1)
        extend(plan, depth + 1)

    extend([], 0)
    return best


def _may_become_valid(problem, trips, settings):
    """Only the natural rule can be mended by adding a trip."""
    return all(violation.rule == "natural" for violation in check(problem, trips, settings))
