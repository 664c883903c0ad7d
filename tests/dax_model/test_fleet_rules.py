"""Rules 7 to 11 and `gate_rule` in the checker and in the carry-over, on cases worked out by hand."""

from dataclasses import replace

import pytest

from dax_model import Customer, InputError, Period, Settings, Shift, Truck, check, pauses
from dax_model.horizon import carry_over, with_overdue_breaks
from dax_model.instance.free_time import without_the_time_of
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, line, load, problem, trip

SETTINGS = Settings(slot_min=1)
A, B, C = load("A", customer="C"), load("B"), load("C", 200)
M, N = load("M", kind=MEDICAL), load("N", kind=NATURAL)
BLOWN = load("X", needs=("Blower",), customer="C")


def plant(*shifts, lines=None, **more):
    """M loads on L1 and N on L2 in most cases, so that only the truck matters."""
    return problem([A, B, C, M, N, BLOWN], shifts, lines or [line(), line("L2")], **more)


def shift(driver="D1", start=0, end=600, truck="T1", **more):
    return Shift(driver, start, end, truck_id=truck, **more)


def natural(start, driver="D1"):
    return trip(N, start, driver, on="L2")


CLEAN, WASHED = [Truck("T1", REGULAR)], [Truck("T1", REGULAR, cleanout_min=40)]
TWO = shift(), shift("D2", truck="T2")
DAY_AND_NIGHT = shift(end=300), shift("D2", 320)
SKILLED = plant(
    shift(skills="biosecure"),
    shift("D2", truck="T2", skills="BIOSECURE"),
    trucks=[Truck("T2", skills="auger; blower")],
    customers=[Customer("C", needs=("biosecure",))],
)
FLUSHED = plant(shift(truck=None), shift("D2", truck=None), lines=[line(capacity=2, flush_min=20)])
RESTED = plant(shift(break_min=30), trucks=WASHED)
# The rule, words of its message, the problem, a plan that breaks it, and a near one that does not.
CASES = [
    ("skills", "needs blower, which neither driver D1", SKILLED, [trip(BLOWN, 0)], [trip(BLOWN, 0, "D2")]),
    (
        "banned",
        "Driver D1",
        plant(*TWO, customers=[Customer("C", banned=("d1",))]),
        [trip(A, 0)],
        [trip(B, 0)],
    ),
    (
        "banned",
        "Truck T1",
        plant(*TWO, customers=[Customer("C", banned="T1")]),
        [trip(A, 0)],
        [trip(A, 0, "D2")],
    ),
    (
        "load_type",
        "only regular",
        plant(*TWO, lines=[line(load_types=(REGULAR,))]),
        [trip(M, 0)],
        [trip(A, 0)],
    ),
    (
        "truck",
        "has truck T1",
        plant(*TWO),
        [replace(trip(A, 0), truck_id="T2")],
        [replace(trip(A, 0), truck_id="T1")],
    ),
    (
        "truck",
        "not back from A/1",
        plant(shift(), shift("D2")),
        [trip(A, 0), trip(B, 59, "D2")],
        [trip(A, 0), trip(B, 60, "D2")],
    ),
    (
        "truck",
        "not back until",
        plant(shift(), trucks=[Truck("T1", idle_since=9)]),
        [trip(A, 8)],
        [trip(A, 9)],
    ),
    (
        "natural",
        "in truck T1",
        plant(*DAY_AND_NIGHT, trucks=CLEAN),
        [trip(M, 0), natural(500, "D2")],
        [trip(M, 0), trip(A, 60), natural(500, "D2")],
    ),
    (
        "natural",
        "truck's last load was of an unknown type",
        plant(shift()),
        [natural(500)],
        [trip(A, 0), natural(60)],
    ),
    (
        "natural",
        "cleanout of 40",
        plant(shift(), trucks=WASHED),
        [trip(M, 0), natural(99)],
        [trip(M, 0), natural(100)],
    ),
    # The truck has stood for hours, but the cleanout waits for the night driver.
    (
        "natural",
        "cleanout",
        plant(*DAY_AND_NIGHT, trucks=WASHED),
        [trip(M, 0), natural(359, "D2")],
        [trip(M, 0), natural(360, "D2")],
    ),
    ("natural", "flush of 20", FLUSHED, [trip(M, 0), trip(N, 29, "D2")], [trip(M, 0), trip(N, 30, "D2")]),
    (
        "natural",
        "starts with",
        FLUSHED,
        [trip(M, 100), trip(N, 100, "D2")],
        [trip(M, 101), trip(N, 100, "D2")],
    ),
    # The break starts from 180 to 360.
    ("break", "30 minutes", RESTED, [trip(C, 161)], [trip(C, 160)]),
    ("break", "because of C/1", RESTED, [trip(C, 209)], [trip(C, 210)]),
    ("break", "M/1, N/1", RESTED, [trip(M, 180), natural(309)], [trip(M, 180), natural(310)]),
    ("break", "because of A/1", plant(shift(end=250, break_min=30)), [trip(A, 161)], [trip(A, 160)]),
]


@pytest.mark.parametrize(("rule", "words", "case", "broken", "valid"), CASES)
def test_a_broken_rule_is_named(rule, words, case, broken, valid):
    (violation,) = check(case, broken, SETTINGS)
    assert violation.rule == rule
    assert words in violation.message
    assert violation.trips[-1] == broken[-1]
    assert check(case, valid, SETTINGS) == []


@pytest.mark.parametrize(
    "case",
    [
        problem([replace(A, gate_close=100)]),
        problem([A], customers=[Customer("C", (Period(0, 70), Period(70, 100), Period(102, 200)))]),
    ],
)
def test_unloading_ends_before_the_gate_closes_on_request(case):
    (one,), strict = case.loads, SETTINGS.replace(gate_rule="unloaded")
    assert check(case, [trip(one, 45)], SETTINGS) == check(case, [trip(one, 40)], strict) == []
    (violation,) = check(case, [trip(one, 45)], strict)
    assert violation.rule == "gate"
    assert "unloads until 1970-01-01 01:45" in violation.message


def test_a_night_period_belongs_to_the_weekday_on_which_it_opens():
    def case(weekday):  # 1970-01-01 was a Thursday.
        week = tuple((Period(1380, 30),) if day == weekday else () for day in range(7))
        return problem([A], customers=[Customer("C", gate_hours_by_weekday=week)])

    assert check(case(2), [trip(A, 20)]) == []
    assert "(closed on Thursdays)" in check(case(2), [trip(A, 25)])[0].message
    assert "(23:00-00:30 on Thursdays)" in check(case(3), [trip(A, 20)])[0].message


def test_pauses_are_ordered_only_where_they_are_needed():
    case = plant(shift(break_min=30), lines=[line(flush_min=20)], trucks=WASHED)
    found = pauses(case, [trip(M, 130), trip(N, 240)], SETTINGS)
    assert (found.flushes, found.cleanouts) == ({N.key: (220, 240)}, {N.key: (200, 240)})
    assert found.breaks == (("D1", 300, 330),)
    found = pauses(case, [trip(A, 130), trip(N, 240)], SETTINGS)
    assert (found.flushes, found.cleanouts, found.breaks) == ({}, {}, (("D1", 190, 220),))


def test_news_of_a_truck_and_a_trip_in_another_truck_soil_it():
    case = plant(*TWO, trucks=[*WASHED, Truck("T2", REGULAR)])
    news = replace(trip(load("news", 1, MEDICAL, loading=1), 99, "", ""), truck_id="T1")
    borrowed = replace(trip(M, 40, "D2"), truck_id="T1")
    for cause in (news, borrowed):
        soiled = [
            each.trips for each in check(case, [cause, natural(139)], SETTINGS) if each.rule == "natural"
        ]
        assert soiled == [(cause, natural(139))]
        assert carry_over(case, [cause], 100).trucks == (
            Truck("T1", MEDICAL, (), 40, cause.load_start, 100),
            Truck("T2", REGULAR),
        )


@pytest.mark.parametrize(
    ("trips", "window"),
    [
        ([trip(A, 100)], (180, 360)),
        ([trip(A, 200)], (260, 360)),
        ([trip(A, 210)], None),  # Taken from 180 to 210.
        ([trip(M, 100), natural(210)], (270, 360)),  # A cleanout was in that time.
        ([trip(C, 161)], (361, 361)),  # Back too late, so it starts at once.
        ([trip(load("far", 419), 161)], (580, 580)),  # It takes the 20 minutes that are left.
    ],
)
def test_a_break_carries_over_while_it_is_due(trips, window):
    (rest,) = carry_over(RESTED, trips, 220, SETTINGS).shifts
    assert (rest.break_window(SETTINGS), rest.break_min) == (
        window,
        min(30, 600 - window[0]) if window else 0,
    )


def test_a_driver_who_is_back_after_the_shift_has_no_break_to_take():
    far = [trip(load("far", 450), 161)]
    assert pauses(with_overdue_breaks(RESTED, far, SETTINGS), far, SETTINGS).breaks == ()


def test_idle_time_carries_over_towards_a_flush_and_a_cleanout():
    case = plant(shift(), lines=[line(flush_min=95)], trucks=WASHED)
    rest = carry_over(case, [trip(M, 0)], 90, SETTINGS)
    assert [len(check(rest, [trip(N, start)], SETTINGS)) for start in (99, 100, 104, 105)] == [2, 1, 1, 0]


def test_a_fixed_trip_splits_a_shift_and_one_part_keeps_the_break():
    def parts(start):
        cut = without_the_time_of([trip(A, start)], RESTED, SETTINGS)
        return [(one.start, one.end, one.break_window(SETTINGS)) for one in cut.shifts]

    assert parts(209) == [(0, 209, None), (269, 600, (269, 360))]
    assert parts(210) == [(0, 210, (180, 180)), (270, 600, None)]


def test_rows_of_a_driver_are_one_shift_unless_the_truck_changes():
    rows = shift(end=100), shift(start=100, end=200, break_min=30), shift(start=190, truck="T2")
    assert plant(*rows).shifts == (shift(end=200, break_min=30), shift(start=200, truck="T2"))


@pytest.mark.parametrize("hours", [[6, 3], [3], 3, [-1, 2], ["a", 2]])
def test_a_wrong_break_window_is_refused(hours):
    with pytest.raises(InputError, match=r"break_window_hours.*such as \[3, 6\]"):
        Settings(break_window_hours=hours)
