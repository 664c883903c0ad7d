"""Each fault of the paper's model (5) as printed, on a tiny case; and what the repaired model implies."""

from itertools import product

import pyomo.environ as pyo
import pytest

from dax_model import Settings, Trip, check
from dax_model.instance import Instance
from dax_model.mip.formulations.reference import ReferenceModel
from tests.dax_model.exact import by_model, maximise
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, load, problem

SLOT = 10
SETTINGS = Settings(slot_min=SLOT)


def printed(case, slots, with_inequality_1=False):
    """Solve model (5) row for row. Gives its trips and the slots that it counts as busy."""
    loads, shifts, lines, times = case.loads, case.shifts, case.lines, range(slots)
    tr, d, out = (
        [getattr(one, name) // SLOT for one in loads] for name in ("trip_min", "drive_min", "outbound_min")
    )
    every_i, every_j, every_l = range(len(loads)), range(len(shifts)), range(len(lines))
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(every_i, every_j, times, every_l, domain=pyo.Binary)
    model.w = w = pyo.Var(every_j, times, domain=pyo.Binary)
    model.rows = pyo.ConstraintList()

    def at_most(limit, terms):
        if terms:
            model.rows.add(sum(terms) <= limit)

    for j, t in product(every_j, times):
        at_most(1, [x[i, j, t, l] for i in every_i for l in every_l])
        for l, back in product(every_l, (tr, out)):
            at_most(1, [x[i, j, t - back[i], l] for i in every_i if t >= back[i]])
        if not shifts[j].start <= t * SLOT < shifts[j].end:
            at_most(0, [w[j, t]])
    for t, l in product(times, every_l):
        at_most(lines[l].capacity, [x[i, j, t, l] for i in every_i for j in every_j])
    for i, j, t, l in x:
        if not (loads[i].gate_open or 0) <= (t + out[i]) * SLOT <= (loads[i].gate_close or slots * SLOT):
            at_most(0, [x[i, j, t, l]])
        at_most(0, [d[i] * x[i, j, t, l], *(-w[j, z] for z in range(t, min(t + d[i], slots)))])
        if with_inequality_1 and loads[i].load_type == MEDICAL and t + 1 < slots:
            for n, k in product((n for n in every_i if loads[n].load_type == NATURAL), every_j):
                at_most(1, [x[i, j, t, l], x[n, k, t + 1, l]])

    assert maximise(model, sum(w.values()) + sum(tr[i] * x[i, j, t, l] for i, j, t, l in x)).solved
    chosen = [index for index in x if x[index].value > 0.5]
    trips = [Trip(loads[i], shifts[j].driver_id, lines[l].line_id, t * SLOT) for i, j, t, l in chosen]
    return trips, round(sum(one.value for one in w.values()))


def timed(name, start, kind="regular", **more):
    return load(name, 40, kind, drive=10, starts=start, **more)


FAULTS = {
    "a load is delivered again and again": ("once", problem([timed("A", (0, 80))], drivers(1, 120))),
    "one driver's trips overlap": ("driver", problem([timed("A", 0), timed("B", 10)], drivers(1, 120))),
    "a trip outlasts the shift": ("shift", problem([timed("A", 0)], drivers(1, 30))),
    "natural follows medical": (
        "natural",
        problem([timed("M", 0, MEDICAL), timed("N", 40, NATURAL)], drivers(1, 120)),
    ),
    "two trucks share a line": (
        "line",
        problem([timed("A", 0, loading=20), timed("B", 10)], drivers(2, 120)),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_printed_model_breaks_a_rule_that_the_repaired_one_keeps(fault):
    rule, case = FAULTS[fault]
    trips, _ = printed(case, slots=12)
    assert rule in {violation.rule for violation in check(case, trips, SETTINGS)}
    assert len(by_model(case, SETTINGS, ReferenceModel)) < len(trips)


def test_the_printed_model_counts_idle_time_as_busy():
    trips, busy_slots = printed(problem([timed("A", 0)], drivers(1, 120)), slots=12)
    assert (len(trips), busy_slots) == (1, 12)  # The trip takes 4 slots.


def test_inequality_1_lets_natural_follow_medical_after_an_idle_slot():
    _, case = FAULTS["natural follows medical"]
    trips, _ = printed(case, slots=12, with_inequality_1=True)
    assert [violation.rule for violation in check(case, trips, SETTINGS)] == ["natural"]


def test_cutting_shifts_at_the_horizon_loses_a_trip_that_spans_it():
    spanning = [timed("A", 50)]
    assert by_model(problem(spanning, drivers(1, 60)), SETTINGS, ReferenceModel) == ()
    assert len(by_model(problem(spanning, drivers(1, 120), start_before=60), SETTINGS, ReferenceModel)) == 1


@pytest.mark.parametrize(
    "after_start_min",
    [lambda _: 0, lambda one: one.trip_min, lambda one: one.outbound_min],
    ids=["3.1 one start", "3.2 one finish", "3.8 one delivery"],
)
def test_the_dropped_constraints_are_implied(after_start_min):
    loads = [load("A", 30, drive=10), load("B", 50, drive=20), load("C", 40, loading=20, drive=10)]
    instance = Instance(problem(loads, lines=[line(capacity=3), line("L2", capacity=3)]), SETTINGS)
    model = ReferenceModel(instance).model
    at_100 = [x for (i, _, t, _), x in model.x.items() if t * SLOT + after_start_min(loads[i]) == 100]
    assert len(at_100) == 6
    assert maximise(model, sum(at_100), relaxed=True).bound == pytest.approx(1)


def test_a_started_trip_is_finished_without_y():
    """Section 3.3: a start at slot 2 leaves the driver no way to be idle before slot 6."""
    model = ReferenceModel(Instance(problem([load("A", 40)]), SETTINGS)).model
    model.started = pyo.Constraint(expr=model.x[0, 0, 2, 0] == 1)
    assert maximise(model, -sum(model.w[0, t] for t in range(2, 6))).bound == pytest.approx(-4)
