"""`--from` over planned time, and what a plain run says when it is needed."""

import shlex
import shutil

import pytest

from flows.cli import _parser
from tests.flows.pipeline.plants import Plant, assert_valid, assert_whole, at, order, shift

DAY = [order("A", "07:00"), order("B", "12:00"), order("C", "15:00")]
PLANNED = {"A": "Ann 01 06:00", "B": "Ann 01 11:00", "C": "Ann 01 14:00"}
RUSH = order("Rush", "11:00")  # It would start at 10:00, and Ann would not be back in time for B.


@pytest.fixture(scope="module")
def planned_day(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("day"), orders=DAY)
    plant.run()
    assert plant.trips() == PLANNED
    return plant.db


@pytest.fixture
def plant(tmp_path, planned_day):
    plant = Plant(tmp_path / "my plant", orders=DAY)
    shutil.copy(planned_day, plant.db)
    return plant


@pytest.fixture
def two_days(tmp_path):
    orders = [order("A", "15:00"), order("N", "07:00", day=2, load_type="natural")]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann"), shift("Ann", day=2)])
    plant.run()
    return plant


def test_a_sick_drivers_later_trips_move_and_the_earlier_ones_stay(plant, said):
    plant.write(shifts=[shift("Ann", end="12:00"), shift("Bob", start="12:00")])
    summary = plant.run(at("12:00"))

    assert plant.trips() == PLANNED | {"C": "Bob 01 14:00"}
    assert summary.changes == [("moved", "C/1", f"Ann on L1 at {at('14:00')}", f"Bob on L1 at {at('14:00')}")]
    assert "Driver Ann is out with B/1" in said()
    assert plant.alerts() == [("broken_rule", "B")]
    assert plant.horizons() == [("01 00:00", "01 12:00"), ("01 12:00", "01 18:00")]
    history = (
        "SELECT driver_id, run_id, superseded_by FROM schedule_history WHERE order_id = 'C' ORDER BY run_id"
    )
    assert plant.rows(history) == [("Ann", 1, 2), ("Bob", 2, None)]
    assert plant.rows("SELECT subject_id, order_id FROM carry_over WHERE kind = 'trip'") == [("Ann", "B")]
    assert_whole(plant.db)


def test_a_cancelled_trip_is_dropped_unless_it_has_started(plant):
    plant.write(orders=[order("A", "07:00", status="cancelled"), order("C", "15:00", status="cancelled")])
    summary = plant.run(at("10:00"))
    assert set(plant.trips()) == {"A", "B"}
    assert dict(summary.lines)["Changes"] == "1 kept, 0 moved, 1 dropped, 0 added"
    assert plant.rows("SELECT order_id, withdrawn FROM loads ORDER BY ALL") == [("A", True), ("B", False)]
    assert_whole(plant.db)


def test_a_line_that_is_down_moves_its_trips(plant):
    plant.write(lines=["L1,1,regular", "L2,1,regular"], line_capacity=[f"L1,{at('13:00')},{at('18:00')},0"])
    plant.run(at("10:00"))
    assert plant.rows("SELECT order_id, line_id FROM schedule ORDER BY ALL") == [
        ("A", "L1"),
        ("B", "L1"),
        ("C", "L2"),
    ]
    assert_valid(plant.db)


def test_with_no_shift_left_the_later_trips_are_still_withdrawn(plant):
    plant.write(shifts=[shift("Ann", end="09:00")])
    plant.run(at("09:00"))
    assert set(plant.trips()) == {"A"}
    assert_valid(plant.db)


def test_replanning_leaves_the_reasons_of_earlier_loads_alone(tmp_path):
    plant = Plant(tmp_path, orders=[*DAY, order("Twin", "07:00")])
    plant.run()
    before = plant.rows("FROM unassigned")
    plant.run(at("10:00"))
    assert plant.rows("FROM unassigned") == before
    assert len(before) == 1


def test_later_horizons_stay_while_they_agree_with_the_new_plan(two_days):
    two_days.write(orders=[order("Rush", "10:00")])
    two_days.run(at("08:00"), at("00:00", day=2))
    assert set(two_days.trips()) == {"A", "Rush", "N"}
    assert two_days.rows("SELECT run_id FROM schedule_history WHERE order_id = 'N'") == [(1,)]
    assert_valid(two_days.db)


def test_a_later_trip_is_withdrawn_when_it_does_not(two_days):
    # Tomorrow's natural load would now follow a medical one.
    two_days.write(orders=[order("A", "15:00", load_type="medical")], pins=["A,1,,,"])
    summary = two_days.run(at("08:00"), at("00:00", day=2), lookahead_hours=0)
    assert set(two_days.trips()) == {"A"}
    assert ("dropped", "N/1", f"Ann on L1 at {at('06:00', day=2)}", "") in summary.changes
    assert two_days.rows("SELECT order_id, reason FROM unassigned") == [("N", "no_regular_before")]
    assert_valid(two_days.db)


def test_a_replan_of_some_hours_leaves_the_rest_of_the_day_standing(plant):
    plant.run(at("10:00"), at("12:00"))
    assert plant.trips() == PLANNED
    assert plant.horizons() == [("01 00:00", "01 10:00"), ("01 10:00", "01 12:00"), ("01 12:00", "01 18:00")]
    assert_valid(plant.db)


def test_a_range_long_before_the_plan_leaves_it_alone(plant):
    plant.run("2036-12-01", "2036-12-02")
    assert plant.trips() == PLANNED
    assert_valid(plant.db)


@pytest.mark.parametrize(
    ("tables", "cause", "start"),
    [
        ({"orders": [RUSH]}, "Load Rush/1 is new", "10:00"),
        ({"orders": [order("C", "15:00", status="cancelled")]}, "Load C/1 is no longer ordered", "14:00"),
        ({"orders": [order("C", "10:00")]}, "after the gate closes", "09:00"),
        ({"shifts": [shift("Ann", end="12:00")]}, "Driver Ann is out with B/1", "11:00"),
        ({"line_capacity": [f"L1,{at('11:10')},{at('12:00')},0"]}, "Line L1 is closed", "11:00"),
        ({"customers": ["C,20,10,20"]}, "Load A/1 arrives at 2037-03-01 06:30, before the gate", "06:00"),
        ({"pins": [f"C,1,,,{at('13:00')}"]}, "Load C/1 is pinned to start at", "13:00"),
    ],
)
@pytest.mark.sample(1)
def test_a_plain_run_prints_the_command_that_takes_a_change_in(plant, said, tables, cause, start):
    plant.write(**tables)
    command = dict(plant.run(seed=3).lines)["To plan again"]
    warning = said()
    assert cause in warning
    assert command in warning
    assert plant.trips() == PLANNED
    assert_whole(plant.db)

    args = _parser("run").parse_args(shlex.split(command)[1:])
    assert (args.folder, args.start, args.seed) == (plant.folder, f"2037-03-01T{start}-06:00", 3)
    plant.run(args.start)
    assert_valid(plant.db)


@pytest.mark.parametrize(
    ("tables", "trip"),
    [
        ({"orders": [order("New", "09:30")]}, "Ann 01 08:30"),
        (
            {"orders": [order("New", "13:00")], "shifts": [shift("Ann"), shift("Bob", "12:00")]},
            "Bob 01 12:00",
        ),
    ],
)
@pytest.mark.sample(1)
def test_a_plain_run_adds_a_load_that_fits_and_moves_nothing(plant, tables, trip):
    plant.write(**tables)
    summary = dict(plant.run().lines)
    assert plant.trips() == PLANNED | {"New": trip}
    assert summary["Changes"] == "3 kept, 0 moved, 0 dropped, 1 added"
    assert "To plan again" not in summary
    assert_valid(plant.db)


def test_the_warning_is_repeated_until_the_plan_is_made_again(plant):
    plant.write(orders=[RUSH, order("B", "12:00", "13:00")])
    assert dict(plant.run().lines)["To plan again"] == dict(plant.run().lines)["To plan again"]
    plant.run(at("10:00"))
    assert "To plan again" not in dict(plant.run().lines)
    assert plant.trips() == PLANNED | {"Rush": "Ann 01 10:00", "B": "Ann 01 12:00"}


def test_during_the_planned_day_the_command_never_reaches_into_the_past(plant, said):
    plant.write(orders=[order("Missed", "09:30"), order("Rush", "08:00", "16:00")])
    assert dict(plant.run(now=at("13:07")).lines)["To plan again"].endswith("T13:07-06:00 --from now")
    assert "Missed" not in said()
    assert "To plan again" not in dict(plant.run("now", now=at("13:07")).lines)


@pytest.mark.parametrize("warned_before", [True, False])
@pytest.mark.sample(1)
def test_planning_from_a_later_time_leaves_the_warning_standing(plant, warned_before):
    plant.write(orders=[RUSH])
    if warned_before:
        plant.run()
    for start in (at("13:00"), None):
        assert dict(plant.run(start).lines)["To plan again"].endswith("T10:00-06:00")
    assert "To plan again" not in dict(plant.run(at("10:00")).lines)


def test_a_replan_from_the_past_says_what_it_rewrites(plant, said):
    plant.run(at("10:00"), now=at("12:00"))
    assert "rewrites 1 trip that counted as gone: B/1." in said()


@pytest.mark.parametrize(("loads", "not_needed"), [(1, 1), (2, 2), (3, 1)])
@pytest.mark.sample(1)
def test_started_trips_count_against_a_reduced_order(tmp_path, said, loads, not_needed):
    def ask_for(count):
        (tmp_path / "orders.csv").write_text(f"order_id,customer_id,load_type,loads\nA,C,regular,{count}\n")

    plant = Plant(tmp_path, pins=[f"A,3,,,{at('06:00')}", f"A,4,,,{at('08:00')}"])
    ask_for(4)
    plant.run()
    ask_for(loads)
    plant.write(pins=[])
    plant.run(now=at("08:30"))
    assert "is more than its order now asks for" in said()
    for start in (at("09:00"), None, at("09:30")):
        plant.run(start, now=at("08:30"))
        assert plant.rows("SELECT count(*) FROM schedule") == [(max(loads, 2),)]
        assert plant.rows("SELECT reason, still_open FROM unassigned") == [("not_needed", False)] * not_needed
        assert_whole(plant.db)

    ask_for(4)
    plant.run(at("09:30"), now=at("08:30"))
    assert plant.rows("SELECT count(*) FROM schedule") == [(4,)]
