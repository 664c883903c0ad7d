"""Exact answers: by brute force through the checker alone, and by a Pyomo model in this process."""

import os
from bisect import bisect_left
from dataclasses import replace
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec

import pyomo.environ as pyo
import pytest

from dax_model import Trip, check
from dax_model.checker.customers import arrives_at_an_open_gate
from dax_model.instance import Instance
from dax_model.mip.formulations.base import rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.from_pyomo import Columns
from dax_model.mip.solvers.task import Task
from dax_model.problem.schedule import objective

MODELS = [ReferenceModel, CompactModel]
needs_glpk_package = pytest.mark.skipif(
    not find_spec("glpk") and not os.environ.get("CI"), reason="the extra [glpk] is not installed"
)
BACKENDS = ["highs", "glpk_swig", pytest.param("glpk_package", marks=needs_glpk_package)]


def maximise(model, goal, backend="highs", relaxed=False):
    columns, solver = Columns(model), import_module(f"dax_model.mip.solvers.{backend}")
    outcome = solver.optimise(columns.matrix(goal), Task(relaxed, seconds=60))
    if outcome.solved:
        columns.store(outcome.solution)
    return outcome


def by_model(problem, settings, formulation, backend="highs"):
    """The best trips that a model finds, with one rank after the other held at its most."""
    instance = Instance(problem, settings)
    if not instance.loads:
        return ()
    form = formulation(instance)
    for reached in map(form.rank, instance.ranks):
        if not pyo.is_constant(reached):
            rows(form.model, "ranks").add(reached >= round(maximise(form.model, reached, backend).bound))
    outcome = maximise(form.model, form.value, backend)
    trips = instance.trips(form.read_plan())
    assert outcome.solved
    assert outcome.bound == pytest.approx(worth(problem, trips, settings), abs=1e-4, rel=1e-6)
    assert check(problem, trips, settings) == []
    return trips


def rank(problem, trips, settings):
    """Pins held, urgent loads, the least delay of rush loads, the goal's loads or quantity, the objective."""
    rush = (trip for trip in trips if trip.load.urgency == "rush")
    return (
        sum(trip.load.key in problem.pin_by_key for trip in trips),
        sum(trip.load.urgency != "normal" for trip in trips),
        -sum(trip.load_start - _first_start(problem, settings, trip.load) for trip in rush),
        len(trips) * (settings.goal == "loads"),
        sum(trip.load.quantity or settings.truck_capacity or 1 for trip in trips) * (settings.goal == "cost"),
        round(worth(problem, trips, settings), 4),
    )


def worth(problem, trips, settings):
    if settings.goal != "cost":
        return objective(problem, trips)
    return -sum(_cost(_ById(problem), trip, settings) for trip in trips)


class _ById:
    """A key of a cache that is quicker than a problem's hash."""

    def __init__(self, problem):
        self.problem = problem

    def __hash__(self):
        return id(self.problem)

    def __eq__(self, other):
        return self.problem is other.problem


@lru_cache(maxsize=10_000)
def _cost(key, trip, settings):
    """A trip is late by the least grace with which the checker lets it through the gate."""
    problem, load = key.problem, trip.load
    shift = problem.shift_at(trip.driver_id, trip.load_start)

    def rate(name):
        return getattr(settings if getattr(shift, name) is None else shift, name)

    def passes(grace_min):
        tried = replace(trip, load=replace(load, grace_min=grace_min))
        return not any(arrives_at_an_open_gate(problem, [tried], settings))

    by_the_hour = (
        rate("cost_per_hour") * load.trip_min
        + rate("overtime_per_hour") * max(trip.return_time - shift.end, 0)
        + settings.late_per_hour * bisect_left(range(load.grace_min), True, key=passes)
    )
    return rate("cost_per_trip") + by_the_hour / 60


@cache
def _first_start(problem, settings, load):
    """The first start that the load's window, its pin and some shift allow."""
    return min(
        trip.load_start
        for trip in _every_trip(problem, settings, load)
        if all(
            broken.rule in ("line", "natural", "bays")
            for broken in check(_without_cleanouts(problem), [trip], settings)
        )
    )


def lone_trips(problem, settings, load):
    """Every trip of the load that breaks no rule by itself, the natural rule aside."""
    return [
        trip for trip in _every_trip(problem, settings, load) if _may_become_valid(problem, [trip], settings)
    ]


def _every_trip(problem, settings, load):
    starts = range(0, max(shift.end for shift in problem.shifts), settings.slot_min)
    return (
        Trip(load, driver_id, line.line_id, start)
        for driver_id in problem.shifts_by_driver
        for line in problem.lines
        for start in starts
    )


def brute_force(problem, settings, is_allowed=lambda plan: True):
    """The best rank of all plans that pass the checker, and are allowed."""
    options = [trips for load in problem.loads if (trips := lone_trips(problem, settings, load))]
    ideal = [max(trips, key=lambda trip: rank(problem, [trip], settings)) for trips in options]
    best = rank(problem, [], settings)

    def extend(plan, depth):
        nonlocal best
        if rank(problem, plan + ideal[depth:], settings) <= best:
            return
        if depth == len(options):
            if is_allowed(plan) and not check(problem, plan, settings):
                best = rank(problem, plan, settings)
            return
        for trip in options[depth]:
            if _may_become_valid(problem, [*plan, trip], settings):
                extend([*plan, trip], depth + 1)
        extend(plan, depth + 1)

    extend([], 0)
    return best


def _may_become_valid(problem, trips, settings):
    """Adding a trip can mend only the natural rule, and a break that a cleanout has pushed out."""
    broken = {violation.rule for violation in check(problem, trips, settings)} - {"natural"}
    if broken == {"break"} and any(truck.cleanout_min for truck in problem.trucks):
        return _may_become_valid(_without_cleanouts(problem), trips, settings)
    return not broken


@cache
def _without_cleanouts(problem):
    return replace(problem, trucks=[replace(truck, cleanout_min=None) for truck in problem.trucks])
