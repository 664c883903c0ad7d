"""The user's own rules: the manual's examples, what a rule sees, and what a faulty one is told."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import InputError, Pin, Settings, Shift, check, explain, solve
from dax_model.problem.own_rules import read_rules
from tests.dax_model.exact import brute_force, rank
from tests.dax_model.random_problems import fleet_case, random_case, with_ranks
from tests.dax_model.tiny import drivers, line, load, names, problem, trip

pytestmark = pytest.mark.usefixtures("one_solver_process")

EXACT = Settings(slot_min=10, gap=0)
DAY, BRIEF = generate(40, 8, 2, seed=1), Settings(timezone=TIMEZONE, iteration_limit=6, time_limit_s=120)
both_models = pytest.mark.parametrize("model", ["compact", "reference"])
MANUAL = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")


def from_text(tmp_path, source):
    (tmp_path / "rules.py").write_text(source)
    return read_rules(tmp_path / "rules.py")


def example(words):
    """The manual's file of rules that has these words."""
    return next(block for block in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL) if words in block)


def driving_min(trips):
    minutes = Counter()
    for one in trips:
        minutes[one.driver_id] += 2 * one.load.drive_min
    return minutes


def cap(minutes):
    def rules(model, starts):
        model.driving = pyo.ConstraintList()
        for driver in {s.trip.driver_id for s in starts}:
            own = (s for s in starts if s.trip.driver_id == driver)
            model.driving.add(sum(2 * s.trip.load.drive_min * s.x for s in own) <= minutes)

    return rules


@both_models
def test_the_manuals_cap_on_driving_time(tmp_path, model):
    # Each shift has time for both of its loads, which drive 300 and 280 minutes. A third of 240 can join one.
    loads = [
        load(name, 2 * drive + 10, drive=drive)
        for name, drive in zip("ABCD", (150, 140, 120, 145), strict=True)
    ]
    case = problem(loads, [Shift("D1", 0, 700), Shift("D1", 800, 1500)])
    rules, settings = from_text(tmp_path, example("model.driving")), Settings(slot_min=60, gap=0, model=model)
    result = solve(case, settings, rules=rules)
    assert len(solve(case, settings).trips) == 4
    assert (names(result.trips), result.status) == (["A", "C", "D"], "optimal")
    [left] = explain(case, result.trips, settings, rules=rules)
    assert (left.reason, explain(case, result.trips, settings)[0].reason) == ("own_rule", "fits_now")
    assert "the rules in rules.py do not allow" in left.detail


@both_models
def test_the_manuals_load_before_another(tmp_path, model):
    rules, settings = from_text(tmp_path, example("model.in_order")), EXACT.replace(model=model)
    first, second = load("SO-1", starts=(60, 180)), load("SO-2", 70, urgency="rush")

    def planned(*loads):
        result = solve(problem(loads, drivers(2), [line(), line("L2")]), settings, rules=rules)
        return {one.load.order_id: one.load_start for one in result.trips}

    assert planned(first, second) == {"SO-1": 60, "SO-2": 70}
    assert planned(replace(first, gate_open=900, gate_close=999), second) == {}
    assert planned(second) == {"SO-2": 0}


@pytest.mark.parametrize("seed", range(8_000, 8_060))
@pytest.mark.sample(12)
def test_brute_force_agrees_under_a_cap(seed):
    case, settings = with_ranks(*(fleet_case(seed, span=100) if seed % 2 else random_case(seed)))
    result = solve(case, settings.replace(model="compact" if seed % 3 else "reference"), rules=cap(20))
    best = brute_force(case, settings, lambda plan: max(driving_min(plan).values(), default=0) <= 20)
    assert (rank(case, result.trips, settings), result.status, result.notes) == (best, "optimal", ())
    assert max(driving_min(result.trips).values(), default=0) <= 20
    assert "fits_now" not in {one.reason for one in explain(case, result.trips, settings, rules=cap(20))}


@pytest.mark.parametrize("changes", [{}, {"model": "reference"}, {"steady": True}])
def test_a_real_day_keeps_the_cap(changes):
    settings = BRIEF.replace(**changes)
    free, result = solve(DAY, settings), solve(DAY, settings, rules=cap(300))
    assert max(driving_min(free.trips).values()) > 300 >= max(driving_min(result.trips).values())
    assert (check(DAY, result.trips, settings), result.notes) == ([], ())
    assert 0.75 * free.objective < result.objective <= result.bound


def test_a_plan_of_the_search_stands_if_it_keeps_the_rules():
    assert solve(DAY, BRIEF, rules=cap(9_999)).trips == solve(DAY, BRIEF).trips


@both_models
def test_a_rule_may_demand_trips(model):
    wanted = {one.key for one in sorted(DAY.loads, key=lambda one: one.trip_min)[:3]}

    def rules(model, starts):
        model.go = pyo.Constraint(
            range(3), rule=lambda _, k: sum(s.x for s in starts if s.trip.load.key == sorted(wanted)[k]) == 1
        )

    assert not wanted <= {one.load.key for one in solve(DAY, BRIEF).trips}
    assert wanted <= {one.load.key for one in solve(DAY, BRIEF.replace(model=model), rules=rules).trips}


@both_models
def test_a_rule_may_add_variables(model):
    def one_driver(model, starts):
        model.works = pyo.Var(["D1", "D2"], domain=pyo.Binary)
        model.links = pyo.ConstraintList()
        for s in starts:
            model.links.add(s.x <= model.works[s.trip.driver_id])
        model.one = pyo.Constraint(expr=sum(model.works.values()) <= 1)

    case = problem([load("A", 120), load("B", 110), load("C", 100)], drivers(2))
    result = solve(case, EXACT.replace(model=model), rules=one_driver)
    assert (names(result.trips), len({one.driver_id for one in result.trips})) == (["A", "B"], 1)
    assert [one.reason for one in explain(case, result.trips, EXACT, rules=one_driver)] == ["own_rule"]
    assert [one.reason for one in explain(case, result.trips[:1], EXACT, rules=one_driver)] == [
        "fits_now"
    ] * 2


@both_models
@pytest.mark.parametrize("ban", [lambda x: x.fix(0), lambda x: x.setub(0)])
def test_a_rule_may_fix_or_bound_a_variable_and_outranks_a_pin(model, ban):
    def rules(model, starts):
        for s in starts:
            if s.trip.load.order_id == "A":
                ban(s.x)

    case = problem([load("A"), load("B")], pins=[Pin("A", 1, "D1", "L1", 0)])
    result = solve(case, EXACT.replace(model=model), rules=rules)
    assert names(result.trips) == ["B"]
    assert explain(case, result.trips, EXACT, rules=rules)[0].reason == "pin_conflict"


def test_a_rule_sees_every_trip_of_the_plan_and_may_name_a_driver_who_has_none():
    seen = []

    def rules(model, starts):
        seen.append([(s.trip, s.x.fixed and s.x.value) for s in starts])
        model.nobody = pyo.Constraint(expr=sum(s.x for s in starts if s.trip.driver_id == "nobody") <= 1)
        assert all(s.shift.start <= s.trip.load_start < s.shift.end for s in starts)

    result = solve(DAY, BRIEF.replace(model="reference"), rules=rules)
    assert any(
        starts == [(one, 1) for one, _ in starts] and {one for one, _ in starts} == set(result.trips)
        for starts in seen
    )
    assert any({False, 1} == {stays for _, stays in starts} for starts in seen)


@both_models
@pytest.mark.parametrize(("drive", "new"), [(20, ["B", "C"]), (40, ["C"]), (55, ["C"])])
def test_fixed_trips_count_and_a_plan_is_not_blamed_for_their_excess(model, drive, new):
    # A drives 40, 80 or 110 of the 100 minutes that are allowed. B drives 60, and C none.
    fixed = trip(load("A", 120, drive=drive), 0)
    case = problem([load("B", 70, drive=30), load("C", 30)], fixed=[fixed])
    result = solve(case, EXACT.replace(model=model), rules=cap(100))
    assert (names(result.trips), result.notes) == (new, ())


@both_models
def test_rules_that_no_plan_can_keep_are_refused(tmp_path, model):
    source = "import pyomo.environ as pyo\ndef rules(model, starts):\n"
    source += "    model.c = pyo.Constraint(expr=sum(s.x for s in starts) >= 2)"
    with pytest.raises(InputError, match=r"No plan was found that keeps the rules in .*rules\.py"):
        solve(problem([load("A")]), EXACT.replace(model=model), rules=from_text(tmp_path, source))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("starts[0].trip.driver", "line 4: AttributeError: .* no attribute 'driver'"),
        ("model.c = pyo.Constraint(rule=lambda _: 1 / 0)", "line 4: ZeroDivisionError"),
        ("model.c = pyo.Constraint(expr=starts[0].x < 1)", "line 4: ValueError: .* strict inequality"),
        (
            "model.c = pyo.Constraint(expr=starts[0].x * starts[-1].x <= 0)",
            "line 4: The constraint c is not linear",
        ),
        ("model.c = pyo.Constraint(expr=float('nan') * starts[0].x <= 0)", "line 4: .* not finite"),
        ("model.c = pyo.Objective(expr=starts[0].x)", "line 4: .* but no Objective"),
        ("for _ in 1, 2: model.c = pyo.Constraint(expr=starts[0].x <= 1)", "line 4: .* model.c is set twice"),
        ("raise SystemExit('stop')", "line 4: SystemExit: stop"),
        ("model.c = = 1", "line 4: SyntaxError"),
    ],
)
def test_a_fault_in_a_rule_names_its_file_and_line(tmp_path, body, words):
    source = f"import pyomo.environ as pyo\ndef rules(model, starts):\n  if starts:\n    {body}\n"
    with pytest.raises(InputError, match=rf"rules\.py, {words}"):
        solve(problem([load("A")]), EXACT, rules=from_text(tmp_path, source))


def test_a_file_without_rules_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"rules\.py has no rules"):
        from_text(tmp_path, "def rule(model, starts): pass")
    with pytest.raises(InputError, match=r"none\.py cannot be read: No such file"):
        read_rules(tmp_path / "none.py")
