"""The timeline on tiny records. A trip takes 120 minutes. Ann drives T1 and Bob T2, from 0 to 600."""

from dataclasses import replace

import pytest

from dax_model import Absence, CapacityPeriod, Load, Pin, Settings, Shift, Trip, Truck
from dax_model.horizon import carry_over
from dax_model.problem.events import LastLoadReport
from dax_model.timeline import Record, Report, SheetTrip, StatedLastLoad, Withdrawal, build_timeline
from dax_model.timeline.times import NOTHING_REPORTED
from dax_model.timeline.trace import trace
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, line, problem

R, S, M, N = (
    Load(name, "C", kind, 20, 40, 20)
    for name, kind in zip("RSMN", [REGULAR, REGULAR, MEDICAL, NATURAL], strict=True)
)
SHIFTS = [Shift("Ann", 0, 600, truck_id="T1"), Shift("Bob", 0, 600, truck_id="T2")]
DOWN = (CapacityPeriod(30, 90, 0),)


def plant(last=REGULAR, **changes):
    trucks = [Truck("T1", last, cleanout_min=30), Truck("T2", last)]
    lines = [line("L1", last, flush_min=30), line("L2", last)]
    return replace(problem([R, S, M, N], SHIFTS, lines, trucks=trucks), **changes)


def sheet(load, start, driver="Ann", **more):
    truck_id = {"Ann": "T1", "Bob": "T2"}[driver]
    return SheetTrip(Trip(load, driver, "L1", start, truck_id=truck_id), **more)


def report(load, start, back=None, *, expected_back=None, **more):
    times = NOTHING_REPORTED._replace(load_start=start, return_time=back, expected_back=expected_back)
    return Report(load, times, **{"driver_id": "Ann", "line_id": "L1"} | more)


def timeline(*told, now=300, at=None, settings=None, **more):
    sheets, reports = (tuple(each for each in told if isinstance(each, kind)) for kind in (SheetTrip, Report))
    return build_timeline(Record(at or plant(), sheets, reports, **more), now, Settings(**settings or {}))


def clean(found):
    """The lines and trucks on which a natural load could start now."""
    rest = carry_over(found.plant, [], found.now)
    places = {each.line_id: each for each in rest.lines} | rest.truck_by_id
    return {name for name, place in places.items() if place.last_load_type == REGULAR}


def doubts(found):
    return sorted(each.load.order_id for each in found.doubts)


def spans(found):
    return [(trip.load.order_id, trip.load_start, trip.return_time) for trip in found.plant.fixed]


def test_a_day_that_goes_to_plan_has_no_doubt():
    planned = sheet(M, 0)
    found = timeline(report(M, 2, 118, planned=planned), planned, sheet(R, 120), sheet(N, 300))
    assert (spans(found), doubts(found)) == ([("M", 2, 118), ("R", 120, 240)], [])
    assert [each.trip.load for each in found.planned] == [N]
    assert [each.withdrawn_as for each in found.withdrawn] == [Withdrawal.REPORTED]
    assert clean(found) == {"L1", "L2", "T1", "T2"}


@pytest.mark.parametrize(
    ("changes", "others", "why", "still_clean"),
    [
        ({"lines": [line("L1", periods=DOWN), line("L2")]}, [], Withdrawal.NO_LINE, {"T2"}),
        ({"shifts": SHIFTS[1:]}, [], Withdrawal.NO_DRIVER, {"L2", "T2"}),
        ({"absences": [Absence(0, 70, driver_id="Ann")]}, [], Withdrawal.NO_DRIVER, {"L2", "T2"}),
        ({"absences": [Absence(0, 70, truck_id="T1")]}, [], Withdrawal.NO_TRUCK, {"L2"}),
        ({}, [report(S, 0, 61, line_id="L2")], Withdrawal.NO_DRIVER, {"L2", "T2"}),
        ({}, [report(S, 0, expected_back=200, line_id="L2")], Withdrawal.NO_DRIVER, {"L2", "T2"}),
        ({}, [report(S, 0, 90, driver_id="Bob", truck_id="T1", line_id="L2")], Withdrawal.NO_TRUCK, {"L2"}),
    ],
)
def test_an_unreported_trip_is_in_doubt_if_its_driver_truck_or_line_was_not_there(
    changes, others, why, still_clean
):
    found = timeline(sheet(M, 60), *others, at=plant(**changes))
    assert ([each.withdrawn_as for each in found.withdrawn], doubts(found)) == ([why], ["M"])
    assert clean(found) == still_clean
    at = plant(**changes)
    dirty = replace(at, lines=[replace(each, last_load_type=MEDICAL) for each in at.lines])
    assert "L1" not in clean(timeline(sheet(R, 60), *others, at=dirty))


def test_a_doubt_stands_until_there_is_word_of_the_load():
    doubted = sheet(M, 60, withdrawn_at=100, withdrawn_as=Withdrawal.NO_DRIVER, doubt="Ann was out")
    assert (doubts(found := timeline(doubted, sheet(M, 400))), clean(found)) == (["M"], {"L2", "T2"})
    found = timeline(doubted, sheet(M, 400), not_started=(M.key,))
    assert (doubts(found), len(clean(found)), len(found.planned)) == ([], 4, 1)
    found = timeline(
        doubted, sheet(M, 400), report(M, 70, 190, driver_id="Bob", line_id="L2", planned=doubted)
    )
    assert (doubts(found), clean(found), found.planned) == ([], {"L1", "T1"}, ())


def test_a_late_answer_to_a_doubt_does_not_say_that_the_next_trip_has_not_gone():
    doubted = sheet(M, 60, withdrawn_at=100, withdrawn_as=Withdrawal.NO_DRIVER, doubt="Ann was out")
    again = sheet(M, 150, "Bob", issued_at=100)
    found = timeline(doubted, again, not_started=(M.key,))
    assert ([each.driver_id for each in found.doubts], clean(found)) == (["Bob"], {"L2", "T1"})
    found = timeline(doubted, again, not_started=(M.key, M.key))
    assert (doubts(found), len(clean(found)), spans(found)) == ([], 4, [])
    went = report(M, 150, 270, driver_id="Bob", planned=again)
    found = timeline(doubted, again, went, not_started=(M.key,))
    assert (doubts(found), spans(found)) == ([], [("M", 150, 270)])


def test_each_not_started_row_answers_one_doubt():
    first = sheet(M, 60, withdrawn_at=100, withdrawn_as=Withdrawal.NO_DRIVER, doubt="Ann was out")
    second = sheet(M, 150, "Bob", withdrawn_at=200, withdrawn_as=Withdrawal.NO_DRIVER, doubt="Bob was out")
    found = timeline(first, second, not_started=(M.key,))
    assert ([each.driver_id for each in found.doubts], clean(found)) == (["Bob"], {"L2", "T1"})
    found = timeline(first, second, not_started=(M.key, M.key))
    assert (doubts(found), len(clean(found))) == ([], 4)


def test_a_trip_that_was_planned_again_after_it_had_gone_may_have_gone_twice():
    found = timeline(report(M, 0, 120, planned=sheet(M, 0)), sheet(M, 200, "Bob", issued_at=150))
    assert (doubts(found), "T2" in clean(found)) == (["M"], False)


def test_a_trip_whose_ticket_has_moved_to_another_order_is_in_doubt_if_its_start_had_passed():
    def replaced_at(minute):
        return timeline(sheet(M, 60, withdrawn_at=minute, withdrawn_as=Withdrawal.REPORTED))

    assert (doubts(replaced_at(90)), doubts(replaced_at(30))) == (["M"], [])


@pytest.mark.parametrize(
    ("slip", "changes", "may_be_on"),
    [
        ({"truck_id": "t1"}, {}, {"L1", "T1", "T2"}),
        ({"line_id": "l1"}, {}, {"L1", "L2", "T1"}),
        ({"line_id": None}, {}, {"L1", "L2", "T1"}),
        ({"driver_id": "ann"}, {}, {"L1", "T1", "T2"}),
        ({}, {"lines": [line("L1", periods=DOWN), line("L2")]}, {"L1", "L2", "T1"}),
        ({}, {"absences": [Absence(0, 70, truck_id="T1")]}, {"L1", "T1", "T2"}),
        ({}, {"absences": [Absence(0, 70, driver_id="Ann")]}, {"L1", "T1", "T2"}),
        ({"is_last": False, "tickets": ("501",)}, {}, {"L1", "T1"}),
        ({"tickets": ("501", "502")}, {}, {"L1", "T1"}),
        ({"tickets": ("501", "502"), "tickets_agree": False}, {}, {"L1", "L2", "T1"}),
    ],
)
def test_a_report_that_cannot_be_true_is_kept_and_counts_wherever_it_may_have_been(slip, changes, may_be_on):
    found = timeline(report(M, 60, 180, **slip), at=plant(**changes))
    assert (spans(found), doubts(found)) == ([("M", 60, 180)], ["M"])
    assert {"L1", "L2", "T1", "T2"} - clean(found) == may_be_on


def test_two_reports_of_one_driver_at_once_clean_nothing():
    found = timeline(report(R, 0, 120), report(S, 30, 150, line_id="L2"), at=plant(MEDICAL))
    assert (doubts(found), clean(found)) == (["R", "S"], set())


def test_a_start_that_is_not_reported_waits_for_the_drivers_return():
    found = timeline(report(R, 0, 130), report(S, None, 250, planned=sheet(S, 120)))
    assert (spans(found), doubts(found)) == ([("R", 0, 130), ("S", 130, 250)], [])


@pytest.mark.parametrize(
    ("later", "reports", "back", "due_back"),
    [
        ([], "trips", 300, 130),
        ([], "departures", 130, None),
        ([sheet(S, 120)], "trips", 120, 130),
        ([report(S, 115, 230, driver_id="Bob", truck_id="T1")], "trips", 115, None),
    ],
)
def test_a_trip_with_no_return_ends_with_the_next_of_its_driver_or_truck(later, reports, back, due_back):
    found = timeline(report(R, 10), *later, settings={"reports": reports})
    first = found.departures[found.plant.fixed[0]]
    assert (first.back, first.due_back, doubts(found)) == (back, due_back, [])


def test_an_assumed_trip_ends_when_its_driver_is_reported_to_load_again():
    assert spans(timeline(sheet(R, 0), report(S, 100, 220))) == [("R", 0, 100), ("S", 100, 220)]


def test_a_truck_that_the_roster_changes_afterwards_is_either():
    swapped = [replace(SHIFTS[0], truck_id="T2")]
    assert clean(timeline(sheet(M, 60), at=plant(shifts=swapped))) == {"L2"}
    assert clean(timeline(sheet(R, 60), at=plant(MEDICAL, shifts=swapped))) == {"L1"}


def test_an_unreported_regular_load_that_is_no_longer_ordered_cleans_nothing():
    assert clean(timeline(sheet(R, 60), at=plant(MEDICAL, loads=[]))) == set()


@pytest.mark.parametrize(
    ("planned", "start", "is_contaminated"),
    [
        (sheet(N, 200, flush_min=30, cleanout_min=30), 200, False),
        (sheet(N, 200, flush_min=10, cleanout_min=10), 200, False),  # The minutes were raised afterwards.
        (sheet(N, 200, flush_min=30), 200, True),
        (sheet(N, 200, flush_min=30, cleanout_min=30), 130, True),  # M was not back in time.
        (sheet(N, 200, flush_min=30, cleanout_min=30, withdrawn_at=50), 200, True),
        (
            sheet(N, 280, flush_min=30, cleanout_min=30, issued_at=210, withdrawn_as=Withdrawal.REPORTED),
            200,
            True,
        ),
    ],
)
def test_a_cleaning_counts_only_if_the_sheet_of_that_time_ordered_it(planned, start, is_contaminated):
    found = timeline(report(M, 0, 120), report(N, start, 299, planned=planned))
    assert bool(list(found.contaminated())) == is_contaminated


@pytest.mark.parametrize(("minutes", "is_unsafe"), [(20, False), (30, False), (31, True)])
def test_a_cleanout_that_is_under_way_cannot_begin_earlier(minutes, is_unsafe):
    at = plant(trucks=[Truck("T1", MEDICAL, cleanout_min=minutes)])
    found = timeline(planned := sheet(N, 310, cleanout_min=30), at=at)
    assert bool(found.unsafe_as_printed(found.plant_at(300, found.plant), [planned.trip])) == is_unsafe


def test_a_planned_regular_load_whose_driver_is_still_out_cleans_nothing():
    sheets = sheet(R, 310), sheet(N, 340, "Bob")
    at = plant(lines=[line("L1", MEDICAL), line("L2")])
    for expected_back, unsafe in ((305, set()), (400, {N.key})):
        found = timeline(report(S, 200, expected_back=expected_back, line_id="L2"), *sheets, at=at)
        assert (
            found.unsafe_as_printed(found.plant_at(300, found.plant), [each.trip for each in sheets])
            == unsafe
        )


@pytest.mark.parametrize(("run_before_at", "counts"), [(30, False), (90, True)])
def test_a_line_that_is_said_to_be_regular_is_so_unless_it_has_loaded_since(run_before_at, counts):
    stated = StatedLastLoad(LastLoadReport(300, REGULAR, "L1"), run_before_at)
    assert ("L1" in clean(timeline(sheet(M, 60), stated=(stated,)))) == counts


@pytest.mark.parametrize(
    ("pin", "pinned_at", "holds"),
    [
        (Pin("R", 1, "Ann", "L1", 0), -60, False),
        (Pin("R", 1, "Bob"), -60, False),
        (Pin("R", 1, "Bob"), 130, True),
        (Pin("R", 1, load_start=400), -60, True),
    ],
)
def test_a_pin_is_served_by_an_attempt_unless_it_is_for_the_next(pin, pinned_at, holds):
    found = timeline(report(R, 0, 120, outcome="refused"), pinned_at={R.key: pinned_at})
    assert bool(found.without_served_pins(plant(pins=[pin])).pins) == holds


def test_a_pinned_start_that_was_missed_holds_its_load_back_no_longer():
    at = plant(
        pins=[Pin("R", 1, "Ann", "L1", 60), Pin("S", 1, load_start=0)], absences=[Absence(0, 70, "Ann")]
    )
    assert [pin.order_id for pin in timeline(sheet(R, 60), at=at).without_served_pins(at).pins] == ["S"]


def test_a_report_with_no_time_stays_where_it_was_first_seen():
    told = report(R, None, outcome="delivered", seen_at=100)
    assert spans(timeline(told, now=100)) == spans(timeline(told, now=500)) == [("R", 99, 219)]


def test_the_trace_has_refused_and_doubtful_loadings():
    told = report(M, 0, 120, outcome="refused", line_id="l1"), sheet(N, 300, flush_min=30)
    rows = [
        (each.place_id, each.order_id, each.previous_order_id, each.cleaned, each.in_doubt)
        for each in trace(timeline(*told))
        if each.place_id in ("L1", "T1")
    ]
    assert rows == [
        ("L1", "M", None, False, True),
        ("L1", "N", "M", True, False),
        ("T1", "M", None, False, False),
        ("T1", "N", "M", False, False),
    ]


def test_a_trip_in_its_allowed_overtime_is_not_doubted():
    longer = plant(shifts=[replace(each, overtime_min=150) for each in SHIFTS])
    told = sheet(R, 590, "Bob"), report(S, 610, 730)
    found = timeline(*told, now=800, at=longer, settings={"goal": "cost"})
    assert (doubts(found), spans(found)) == ([], [("R", 590, 710), ("S", 610, 730)])
    assert doubts(timeline(*told, now=800, at=longer)) == ["S"]


@pytest.mark.parametrize("truck_id", [None, "XY-123"])
def test_a_haulier_brings_its_own_truck(truck_id):
    hiring = plant(shifts=[*SHIFTS, Shift("H", 0, 600, hired=True, cost_per_hour=90)])
    medical = timeline(report(M, 0, 120, driver_id="H", truck_id=truck_id), at=hiring)
    assert doubts(medical) == [] and {"T1", "T2"} <= clean(medical)

    # The regular load that was planned in T1 does not clean T1 if the haulier takes it.
    instead = report(R, 130, 250, driver_id="H", truck_id=truck_id, planned=sheet(R, 130))
    assert "T1" not in clean(timeline(report(M, 0, 120), instead, at=hiring))


@pytest.mark.parametrize(("truck_id", "contaminated"), [(None, True), ("XY-123", True), ("T1", False)])
def test_a_natural_load_is_not_safe_in_the_truck_of_a_haulier(truck_id, contaminated):
    hiring = plant(shifts=[*SHIFTS, Shift("H", 60, 600, hired=True, cost_per_hour=90)])
    found = timeline(report(N, 60, 180, driver_id="H", truck_id=truck_id), at=hiring)
    assert [each.trips[-1].load for each in found.contaminated()] == [N] * contaminated
    assert doubts(timeline(report(N, 50, 170, driver_id="H"), at=hiring)) == ["N"]
