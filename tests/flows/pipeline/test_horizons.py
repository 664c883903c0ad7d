"""Which horizons a run plans, and what passes from one to the next."""

import pytest

from tests.flows.pipeline.plants import HEADERS, Plant, assert_valid, at, order, shift


def test_a_first_run_goes_from_midnight_to_the_end_of_the_last_shift(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00"), order("B", "08:00"), order("C", "10:00")])
    summary = dict(plant.run().lines)

    # A and B overlap, so Ann takes one of them and C: 240 of her 720 minutes.
    assert plant.horizons() == [("01 00:00", "01 18:00")]
    assert (summary["Loads planned"], summary["Loads left"]) == ("2", "1")
    assert summary["Driver utilisation"] == "33.3% (240 of 720 paid minutes)"
    assert plant.rows("SELECT paid_min, busy_min, loads FROM driver_utilisation") == [(720, 240, 2)]
    assert plant.rows("SELECT reason, still_open FROM unassigned") == [("no_free_driver", False)]
    assert plant.rows("SELECT DISTINCT trip_min FROM loads") == [(120,)]
    assert_valid(plant.db)


def test_the_next_run_inherits_shift_gate_trip_and_line(tmp_path):
    orders = [
        order("M", "12:30", load_type="medical"),
        order("N", "12:00", "17:00", load_type="natural"),
        order("B", "13:00"),
    ]
    plant = Plant(tmp_path, orders=orders, lines=["L1,1,medical"], customers=["C,40,20,40"])
    plant.write(pins=[f"M,1,,,{at('11:30')}"])
    plant.run(until=at("12:00"))
    times = "strftime(available_from, '%H:%M'), strftime(available_until, '%H:%M')"
    assert plant.rows(f"SELECT kind, subject_id, {times} FROM carry_over ORDER BY ALL") == [
        ("gate", "B", "13:00", "13:00"),
        ("gate", "N", "12:00", "17:00"),
        ("line", "L1", "12:10", None),
        ("shift", "Ann", "13:30", "18:00"),
        ("trip", "Ann", "13:30", None),
    ]

    # B must start at 12:00, when Ann is away and the line is taken. N has no regular load to follow.
    plant.run()
    assert plant.horizons() == [("01 00:00", "01 12:00"), ("01 12:00", "01 18:00")]
    assert plant.trips() == {"M": "Ann 01 11:30"}
    assert_valid(plant.db)


def test_a_line_remembers_its_last_load_for_months(tmp_path):
    plant = Plant(tmp_path, orders=[order("M", "07:00", load_type="medical")])
    plant.run()
    plant.write(orders=["N,C,natural,,,"], shifts=["Ann,2037-09-01 06:00,2037-09-01 18:00"])
    plant.run()
    assert plant.rows("SELECT order_id, reason FROM unassigned") == [("N", "no_regular_before")]


def test_a_night_shift_carries_a_trip_over_midnight(tmp_path):
    orders = [order("A", "00:30", day=2), order("B", "02:30", day=2)]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann", "22:00", "06:00", end_day=2)])
    plant.run()
    assert plant.trips() == {"A": "Ann 01 23:30", "B": "Ann 02 01:30"}
    assert plant.horizons() == [("01 00:00", "02 00:00"), ("02 00:00", "02 06:00")]
    assert_valid(plant.db)


@pytest.mark.parametrize(
    ("eve", "day", "after", "hours"), [("03-07", "03-08", "03-09", 23), ("10-31", "11-01", "11-02", 25)]
)
@pytest.mark.sample(1)
def test_horizons_keep_to_midnight_across_a_clock_change(tmp_path, eve, day, after, hours):
    shifts = [f"Ann,2037-{eve} 22:00,2037-{day} 06:00", f"Ann,2037-{day} 22:00,2037-{after} 06:00"]
    plant = Plant(tmp_path, orders=[f"O{k},C,regular,,," for k in range(9)], shifts=shifts)
    plant.run()
    lengths = "hour(horizon_start), (epoch(horizon_end) - epoch(horizon_start)) / 3600"
    assert plant.rows(f"SELECT {lengths} FROM horizons ORDER BY horizon_start") == [
        (0, 24),
        (0, hours),
        (0, 6),
    ]
    # The first night has 7 or 9 hours, and so 3 or 4 trips. The second has 4.
    assert len(plant.trips()) == (7 if hours == 23 else 8)
    assert_valid(plant.db)


def test_idle_days_are_skipped_and_days_without_orders_stay_open(tmp_path, said):
    shifts = [shift("Ann", day=day) for day in (1, 2, 20, 21)]
    plant = Plant(tmp_path, orders=[order("A", "07:00"), order("B", "07:00", day=20)], shifts=shifts)
    plant.run()
    assert plant.horizons() == [("01 00:00", "02 00:00"), ("20 00:00", "21 00:00")]

    plant.write(orders=[order("C", "07:00", day=21)])
    plant.run()
    assert set(plant.trips()) == {"A", "B", "C"}
    assert "--from" not in said()


def test_a_run_reaches_until_even_with_nothing_left_to_do(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")])
    plant.run(until=at("15:00"), horizon_hours=4)
    assert plant.horizons() == [("01 04:00", "01 08:00"), ("01 12:00", "01 15:00")]


def test_an_empty_horizon_is_a_valid_optimal_plan(tmp_path):
    plant = Plant(tmp_path, orders=[order("Early", "05:00")])
    plant.run()
    assert plant.rows("SELECT status, objective, busy_min FROM horizons") == [("optimal", 0, 0)]
    assert plant.rows("SELECT reason FROM unassigned") == [("gate_closes_too_early",)]


def test_a_run_does_not_follow_a_mistyped_year(tmp_path, said):
    orders = [*(f"O{k},C,regular,,," for k in range(8)), f"Typo,C,regular,{at('07:00')},2207-03-01 09:00,"]
    plant = Plant(tmp_path, orders=orders + [order(f"P{k}", "07:00") for k in range(3)])
    plant.write(shifts=[shift("Ann"), "Ann,2039-03-02 06:00,2039-03-02 18:00"])
    plant.run()
    assert plant.horizons() == [("01 00:00", "02 00:00")]
    assert "Check the year of that shift. If it is right, use --from 2039-03-02T06:00-06:00" in said()

    plant.run(until="2207-01-01")
    assert len(plant.horizons()) == 2


@pytest.mark.parametrize(
    ("stuck", "reason"),
    [
        ("X,Evening,regular,,,", "no_shift_at_gate_time"),
        ("X,C,natural,,,", "no_regular_before"),
        (order("X", "09:00", day=3, load_type="natural"), "no_regular_before"),
    ],
)
@pytest.mark.sample(1)
def test_a_load_that_can_never_go_leaves_the_roster_open(tmp_path, said, stuck, reason):
    orders = [order("A", "07:00", load_type="medical"), stuck]
    shifts = [shift("Ann", end="14:00", day=day) for day in (1, 2, 3)]
    plant = Plant(tmp_path, orders=orders, shifts=shifts, lines=["L1,1,medical"])
    (tmp_path / "customers.csv").write_text(
        f"{HEADERS['customers']},gate_hours\nC,20,40,20,\nEvening,20,40,20,18:00-20:00\n"
    )
    plant.run()
    assert plant.horizons() == [("01 00:00", "02 00:00")]
    assert plant.rows("SELECT reason, still_open FROM unassigned") == [(reason, True)]
    before = plant.contents()
    plant.run()
    assert plant.contents() == before

    plant.write(orders=[order("B", "07:00", day=2, load_type="medical")])
    plant.run()
    assert set(plant.trips()) == {"A", "B"}
    assert "--from" not in said()

    plant.write(orders=[order("D", "13:00", day=3, load_type="medical")])
    plant.run()
    assert plant.rows("SELECT reason, still_open FROM unassigned") == [(reason, stuck.endswith(",,,"))]
    assert_valid(plant.db)
