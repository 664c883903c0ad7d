"""Corrections that put a natural load at risk, and how long alerts stand."""

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

DAY = [
    order("N1", "07:00", load_type="natural"),
    order("R", "09:00"),
    order("N2", "11:00", load_type="natural"),
]


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path, orders=DAY)
    plant.run(now=at("04:00"))
    assert plant.rows("SELECT order_id, follows FROM schedule ORDER BY load_start") == [
        ("N1", None),
        ("R", None),
        ("N2", "R/1"),
    ]
    return plant


@pytest.mark.parametrize("last_load_type", ["medical", ""])
@pytest.mark.sample(1)
def test_a_corrected_line_makes_each_run_red_until_a_replan(plant, last_load_type):
    plant.write(lines=[f"L1,1,{last_load_type}"])
    for now in ("05:00", "05:10"):
        summary = plant.run(now=at(now))
        assert "N1/1" in plant.report.failure
        assert summary.lines[0][0] == "ALERT"
        assert plant.alerts() == [("contamination", "N1")]

    # The unsafe trip goes although the replan begins after it.
    plant.run(at("10:00"), now=at("05:20"))
    assert (set(plant.trips()), plant.report.failure) == ({"R", "N2"}, None)
    assert plant.alerts() == [("unsafe_sheet", "N1")]
    assert plant.rows("SELECT status FROM runs") == [("completed",), ("failed",), ("failed",), ("completed",)]
    assert plant.rows("SELECT run_id, cleared_by FROM alert_history ORDER BY ALL") == [(2, 4), (4, None)]
    assert_whole(plant.db)


def test_a_started_load_corrected_to_medical_stays_and_the_next_natural_goes(plant):
    plant.write(orders=[order("R", "09:00", load_type="medical")])
    plant.run(now=at("08:30"))
    assert "N2/1" in plant.report.failure
    plant.run("now", now=at("08:40"))
    assert plant.rows("SELECT order_id, load_type FROM schedule ORDER BY load_start") == [
        ("N1", "natural"),
        ("R", "medical"),
    ]
    assert plant.alerts() == [("unsafe_sheet", "N2")]


def test_an_alert_about_a_load_that_has_gone_stands_for_seven_days(plant):
    plant.write(orders=[order("R", "09:00", load_type="medical")])
    for now, standing in [(at("18:00"), 1), (at("17:00", day=8), 1), (at("19:00", day=8), 0)]:
        plant.run(now=now)
        assert plant.alerts() == [("contamination", "N2")] * standing
        assert plant.report.failure is None
    assert plant.rows("SELECT kind, order_id FROM alert_history") == [("contamination", "N2")]


def test_news_of_a_line_counts_once(plant):
    tomorrow = [each.replace("-01 ", "-02 ").replace(",C,", "b,C,") for each in DAY]
    plant.write(lines=["L1,1,medical"], orders=tomorrow, shifts=[shift("Ann", day=2)])
    plant.run(now=at("19:00"))
    assert set(plant.trips()) == {"N1", "R", "N2", "Rb", "N2b"}
    plant.run("now", now=at("09:00", day=2))  # The file still says medical, but Rb has loaded since.
    assert ("N2b" in plant.trips(), plant.alerts()) == (True, [])


@pytest.mark.parametrize(("run_after_the_load", "goes"), [(False, False), (True, True)])
@pytest.mark.sample(1)
def test_news_that_a_line_is_regular_counts_only_if_no_truck_has_loaded_since_the_run_before(
    tmp_path, run_after_the_load, goes
):
    orders = [order("M", "07:00", load_type="medical"), order("N", "15:00", load_type="natural")]
    plant = Plant(tmp_path, orders=orders, lines=["L1,1,medical"], pins=["M,1,,,"])
    plant.run(now=at("04:00"))
    if run_after_the_load:
        plant.run(now=at("09:00"))
    plant.write(lines=["L1,1,regular"])
    plant.run("now", now=at("10:00"))
    assert ("N" in plant.trips()) == goes


def test_orders_that_have_not_changed_for_too_long_are_stale_until_they_do(plant):
    plant.write(orders=DAY, shifts=[shift("Ann"), shift("Bob")])  # Saved again, with the same orders.
    plant.run(now=at("05:59"), max_input_age_hours=2)
    assert plant.alerts() == []
    plant.run(now=at("06:00"), max_input_age_hours=2)
    [(kind, detail)] = plant.rows("SELECT kind, detail FROM alerts")
    assert (kind, "since the run of 2037-03-01 04:00" in detail) == ("stale_inputs", True)
    plant.write(orders=[*DAY, order("R2", "15:00")])
    plant.run(now=at("06:10"), max_input_age_hours=2)
    assert plant.alerts() == []


@pytest.mark.parametrize(
    ("change", "last_load_type"),
    [
        ({"orders": [order("R", "09:00", status="cancelled")]}, "medical"),
        ({"orders": [order("R", "09:00", day=2)]}, "medical"),
        ({"shifts": [shift("Ann", "10:00")]}, "medical"),
        ({"line_capacity": [f"L1,{at('08:00')},{at('09:00')},0"]}, "medical"),
        ({"orders": [order("R", "09:00", status="cancelled")]}, "regular"),
    ],
)
@pytest.mark.sample(2)
def test_a_regular_load_that_cannot_go_cleans_nothing(tmp_path, change, last_load_type):
    plant = Plant(tmp_path, orders=DAY[1:], lines=[f"L1,1,{last_load_type}"])
    plant.run(now=at("04:00"))
    plant.write(**change)
    plant.run(now=at("05:00"))
    is_unsafe = last_load_type == "medical"
    assert (("contamination", "N2") in plant.alerts(), bool(plant.report.failure)) == (is_unsafe, is_unsafe)
    plant.run(at("09:30"), now=at("05:10"))
    assert (set(plant.trips()), plant.report.failure) == (set() if is_unsafe else {"R", "N2"}, None)
