"""No order vanishes, and a replan thinks of the days after it."""

import pytest

from tests.flows.pipeline.plants import Plant, assert_valid, at, order, shift

WITH_LOADS = "order_id,customer_id,load_type,gate_open,gate_close,status,loads"
TWO_DAYS = [shift("Ann", end="10:00"), shift("Ann", end="10:00", day=2)]
EITHER_DAY = f"C,regular,{at('07:00')},{at('17:00', day=2)},"


@pytest.mark.parametrize(
    ("again", "words"),
    [
        (f"{order('A', '07:00', day=2)},2", "now has a later date"),
        (f"A,{EITHER_DAY.replace('C', 'D')},2", "another customer"),
        (f"A,{EITHER_DAY},1", "now asks for 1 load, not 2"),
    ],
)
@pytest.mark.sample(1)
def test_an_order_that_changes_after_its_trip_is_named(tmp_path, again, words):
    customers = ["C,20,40,20", "D,20,40,20"]
    plant = Plant(tmp_path, orders=[WITH_LOADS, f"A,{EITHER_DAY},2"], customers=customers)
    plant.run(now=at("00:00"))
    plant.write(orders=[WITH_LOADS, again], shifts=TWO_DAYS[1:])
    plant.run(now=at("19:00"))
    [(kind, order_id, detail)] = plant.rows("SELECT kind, order_id, detail FROM alerts")
    assert (kind, order_id, words in detail) == ("order_changed", "A", True)


def test_an_order_that_drops_out_of_a_full_export_is_named_until_it_is_listed_again(tmp_path):
    a, b, c = order("A", "07:00"), order("B", "09:00"), order("C", "11:00")
    plant = Plant(tmp_path, orders=[a, b])
    for orders, missing in [([a, b], []), ([a], ["B"]), ([a, b], []), ([c], [])]:
        plant.write(orders=orders)
        plant.run(now=at("00:00"))
        assert plant.alerts() == [("order_missing", order_id) for order_id in missing]
    assert set(plant.trips()) == {"A", "B", "C"}


def test_a_freed_slot_is_filled_from_a_later_day(tmp_path):
    plant = Plant(
        tmp_path, orders=[order("A", "07:00"), order("B", "09:00"), f"X,{EITHER_DAY}"], shifts=TWO_DAYS
    )
    plant.run(now=at("00:00"))
    plant.write(orders=[order("B", "09:00", status="cancelled")])
    plant.run(now=at("07:00"), replan="on_change")
    assert plant.trips() == {"A": "Ann 01 06:00", "X": "Ann 01 08:00"}
    assert_valid(plant.db)


def test_after_a_replan_a_plain_run_plans_tomorrows_orders_and_leaves_the_past_alone(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")], shifts=TWO_DAYS)
    plant.run(now=at("00:00"))
    plant.run("now", now=at("07:00"))
    plant.write(orders=[order("Past", "09:00"), order("B", "07:00", day=2), order("C", "09:00", day=2)])
    assert "To plan again" not in dict(plant.run(now=at("18:00")).lines)
    assert plant.trips() == {"A": "Ann 01 06:00", "B": "Ann 02 06:00", "C": "Ann 02 08:00"}
    assert_valid(plant.db)
