"""A tiny case for each rule, worked out by hand in its comment, on both models and every solver."""

import pytest

from dax_model import CapacityPeriod, Customer, Period, Pin, Settings, Shift, solve
from tests.dax_model.exact import BACKENDS, MODELS, by_model
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, drivers, line, load, names, problem


def together(*kinds):
    """Loads of these types that can only start at 0, each a minute longer than the one before."""
    return [load(f"{kind[0].upper()}{at}", 60 + at, kind, starts=0) for at, kind in enumerate(kinds)]


MEDICAL_THEN_NATURAL = [load("M", 60, MEDICAL, starts=0), load("N", 50, NATURAL, starts=120)]
TWO_NATURALS = [load("N1", 60, NATURAL, starts=0), load("N2", 50, NATURAL, starts=120)]
OVERLAPPING_LOADINGS = [load("A", 70, loading=25, starts=0), load("B", starts=20)]

# Each case is a problem, its settings, and the loads of its only best plan.
CASES = {
    # The shift has room for A four times.
    "once": (problem([load("A")]), {}, "A"),
    # A runs 0-70 and B 60-120, so one driver takes the longer.
    "one trip at a time": (problem([load("A", 70, starts=0), load("B", starts=60)]), {}, "A"),
    # Back at 60, off again at 60.
    "free at once": (problem([load("A", starts=0), load("B", starts=60)]), {}, "A B"),
    # The shift ends at 63: a trip of 63 fits and one of 64 does not, though both take 7 slots.
    "exact shift end": (problem([load("A", 63), load("B", 64)], [Shift("D1", 0, 63)]), {}, "A"),
    # The break at 60-70 leaves two parts of 60, so the trip of 100 fits in neither.
    "break": (problem([load("A", 100), load("B", 40)], [Shift("D1", 0, 60), Shift("D1", 70, 130)]), {}, "B"),
    # Rows that touch are one shift of 120.
    "touching rows": (problem([load("A", 100)], [Shift("D1", 0, 60), Shift("D1", 60, 120)]), {}, "A"),
    # Somebody is on duty throughout, but nobody for all of 30-90.
    "no handover": (
        problem([load("A", starts=30), load("B", 20)], [Shift("D1", 0, 60), Shift("D2", 50, 120)]),
        {},
        "B",
    ),
    # The first arrival is at 30. A's gate closes at 29, and B's at 30 exactly.
    "gate window": (
        problem([load("A", drive=20, gate_close=29), load("B", drive=20, gate_close=30)]),
        {},
        "B",
    ),
    # The gate is open 23:00-00:10. A arrives at 00:10, and B at 00:11 at the earliest.
    "gate hours": (
        problem(
            [load("A", customer="C"), load("B", 90, drive=1, customer="C")],
            customers=[Customer("C", (Period(1380, 10),))],
        ),
        {},
        "A",
    ),
    # A is ready at 181, so starts at 190 and would be back at 250. B is ready at 180.
    "ready": (problem([load("A", ready_at=181), load("B", 55, ready_at=180)]), {}, "B"),
    # A holds the line until 25, so B cannot start at 20; unless only starts count, or two trucks fit.
    "line held": (problem(OVERLAPPING_LOADINGS, drivers(2)), {}, "A"),
    "line starts": (problem(OVERLAPPING_LOADINGS, drivers(2)), {"line_rule": "starts"}, "A B"),
    "line capacity": (
        problem(together(REGULAR, REGULAR, REGULAR), drivers(3), [line(capacity=2)]),
        {},
        "R1 R2",
    ),
    "starts limited": (problem(together(REGULAR, REGULAR), drivers(2)), {"line_rule": "starts"}, "R1"),
    # The outage begins at 12. A has loaded by then, and B needs a minute more.
    "outage": (
        problem(
            [load("A", loading=12), load("B", 90, loading=13)],
            lines=[line(periods=(CapacityPeriod(12, 999, 0),))],
        ),
        {},
        "A",
    ),
    # Two idle hours do not clean the line, but a regular load does.
    "natural after medical": (problem(MEDICAL_THEN_NATURAL), {}, "M"),
    "natural after flush": (problem([*MEDICAL_THEN_NATURAL, load("R", 20)]), {}, "M N R"),
    "natural on another line": (problem(MEDICAL_THEN_NATURAL, lines=[line(), line("L2")]), {}, "M N"),
    "natural after natural": (problem(TWO_NATURALS), {}, "N1"),
    "natural after unknown": (
        problem([load("N", 90, NATURAL), load("M", 20, MEDICAL)], lines=[line(last=None)]),
        {},
        "M",
    ),
    # On a wide line, a natural load may start only with regular ones: the two longest that may are chosen.
    "natural beside others": (
        problem(together(REGULAR, NATURAL, NATURAL), drivers(3), [line(capacity=3)]),
        {},
        "N2 R0",
    ),
    # The start before N has a medical load in it, whatever else it has.
    "natural after a mixed start": (
        problem(
            [*together(REGULAR, MEDICAL), load("N", 50, NATURAL, starts=120)], drivers(2), [line(capacity=2)]
        ),
        {},
        "M1 R0",
    ),
    "not after medical": (problem(MEDICAL_THEN_NATURAL), {"natural_rule": "not_after_medical"}, "M"),
    "not after medical, twice": (problem(TWO_NATURALS), {"natural_rule": "not_after_medical"}, "N1 N2"),
    # Inequality (1) forbids the next slot only.
    "adjacent, far": (problem(MEDICAL_THEN_NATURAL), {"natural_rule": "adjacent"}, "M N"),
    "adjacent, near": (
        problem([load("M", 60, MEDICAL, starts=0), load("N", 50, NATURAL, starts=10)], drivers(2)),
        {"natural_rule": "adjacent"},
        "M",
    ),
    # A unloads 10-40. B would arrive at 30; C arrives at 40, as the bay comes free.
    "bays": (
        problem(
            [
                load(name, trip, starts=at, customer="C")
                for name, trip, at in (("A", 40, 0), ("B", 30, 20), ("C", 30, 30))
            ],
            drivers(3),
            customers=[Customer("C", unload_bays=1)],
        ),
        {},
        "A C",
    ),
    # A is worth (1 + 1) * 100 = 200, and B (1 + 3) * 60 = 240.
    "priority": (problem([load("A", 100), load("B", priority=3)], drivers(1, end=100)), {}, "B"),
    # One line, one start. D1 with A gives (1 + 1) * 100 = 200, and D2 with B (3 + 1) * 60 = 240.
    "weight": (
        problem(
            [load("A", 100, starts=0), load("B", starts=0)],
            [Shift("D1", 0, 100), Shift("D2", 0, 60, weight=3)],
        ),
        {},
        "B",
    ),
    # The pin holds although it costs the longer load.
    "pin": (problem([load("A", 200), load("B")], pins=[Pin("B", load_start=100)]), {}, "B"),
}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("formulation", MODELS)
@pytest.mark.parametrize("name", CASES)
def test_models(name, formulation, backend):
    case, settings, expected = CASES[name]
    assert names(by_model(case, Settings(slot_min=10, **settings), formulation, backend)) == expected.split()


@pytest.mark.parametrize("name", CASES)
def test_search(name):
    case, settings, expected = CASES[name]
    assert (
        names(solve(case, Settings(slot_min=10, iteration_limit=1_000, **settings)).trips) == expected.split()
    )
