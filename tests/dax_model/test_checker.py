"""The checker finds each broken rule, names it, and accepts the case one minute or one truck away."""

import ast
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from dax_model import CapacityPeriod, Customer, Period, Pin, Settings, Shift, check, checker, to_minute
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, load, problem, trip

A, B = load("A", customer="C"), load("B", customer="C")
M, N = load("M", kind=MEDICAL), load("N", kind=NATURAL)
GATED, LATE = load("G", starts=(10, 20)), load("R", ready_at=30)


def plant(**more):
    return problem([A, B, M, N, GATED, LATE], drivers(2), **more)


def on_two(first, second, start):
    return [trip(first, 0), trip(second, start, "D2")]


OUTAGE = plant(lines=[line(periods=(CapacityPeriod(30, 40, 0),))])
# The rule, words of its message, the problem, a plan that breaks it, and a near one that does not.
CASES = [
    ("once", "delivered 2 times", plant(), on_two(A, A, 60), on_two(A, B, 60)),
    ("once", "not among", plant(), [trip(load("X"), 0)], []),
    ("driver", "not back from A/1", plant(), [trip(A, 0), trip(B, 59)], [trip(A, 0), trip(B, 60)]),
    ("shift", "nearest shift", plant(), [trip(A, 181)], [trip(A, 180)]),
    ("shift", "no shift", plant(), [trip(A, 0, "D9")], [trip(A, 0)]),
    ("gate", "before the gate opens", plant(), [trip(GATED, 9)], [trip(GATED, 10)]),
    ("gate", "after the gate closes", plant(), [trip(GATED, 21)], [trip(GATED, 20)]),
    (
        "gate",
        "23:00-00:30",
        plant(customers=[Customer("C", (Period(1380, 30),))]),
        [trip(A, 21)],
        [trip(A, 20)],
    ),
    ("line", "capacity of 1", plant(), on_two(A, B, 9), on_two(A, B, 10)),
    ("line", "closed", OUTAGE, [trip(A, 21)], [trip(A, 20)]),
    ("line", "closed", OUTAGE, [trip(A, 39)], [trip(A, 40)]),
    ("line", "capacity of 1", plant(lines=[line(loading_until=(7,))]), [trip(A, 6)], [trip(A, 7)]),
    ("line", "no line L9", plant(), [trip(A, 0, on="L9")], [trip(A, 0)]),
    ("natural", "follows medical", plant(), on_two(M, N, 170), on_two(A, N, 170)),
    ("natural", "starts with medical", plant(lines=[line(capacity=2)]), on_two(M, N, 0), on_two(A, N, 0)),
    ("natural", "unknown", plant(lines=[line(last=None)]), [trip(N, 0)], on_two(A, N, 10)),
    ("bays", "2 trucks", plant(customers=[Customer("C", unload_bays=1)]), on_two(A, B, 49), on_two(A, B, 50)),
    (
        "bays",
        "2 trucks",
        plant(customers=[Customer("C", (), 1, (Period(60, 70),))]),
        [trip(A, 1)],
        [trip(A, 0)],
    ),
    ("ready", "not ready", plant(), [trip(LATE, 29)], [trip(LATE, 30)]),
    ("pin", "driver D2", plant(pins=[Pin("A", driver_id="D2")]), [trip(A, 0)], [trip(A, 0, "D2")]),
    (
        "pin",
        "line L2",
        plant(lines=[line(), line("L2")], pins=[Pin("A", line_id="L2")]),
        [trip(A, 0)],
        [trip(A, 0, on="L2")],
    ),
    ("pin", "00:05", plant(pins=[Pin("A", load_start=5)]), [trip(A, 0)], [trip(A, 5)]),
]


@pytest.mark.parametrize(("rule", "words", "case", "broken", "valid"), CASES)
def test_a_broken_rule_is_named(rule, words, case, broken, valid):
    (violation,) = check(case, broken, Settings(slot_min=1))
    assert violation.rule == rule
    assert words in violation.message
    assert broken[-1] in violation.trips
    assert check(case, valid, Settings(slot_min=1)) == []


def test_the_grid_follows_the_plants_clock():
    settings = Settings(timezone="Asia/Kolkata", slot_min=60)
    six = to_minute(datetime(2027, 3, 1, 6, tzinfo=ZoneInfo("Asia/Kolkata")))
    case = problem([A], [Shift("D1", six, six + 200)])
    assert check(case, [trip(A, six)], settings) == []
    assert [violation.rule for violation in check(case, [trip(A, six + 30)], settings)] == ["grid"]


def test_the_checker_imports_only_plain_data():
    files = Path(checker.__file__).parent.glob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    imported = {
        node.module for node in nodes if isinstance(node, ast.ImportFrom) and "dax_model" in node.module
    }
    assert {module.split(".")[1] for module in imported} == {"checker", "problem"}
