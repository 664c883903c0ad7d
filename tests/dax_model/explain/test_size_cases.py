"""The reasons that sizes of truck and shared trips give, with the trips of `test_fleet_cases`."""

from dataclasses import replace

import pytest

from dax_model import Customer, Pin, Problem, Trip, Truck, explain, shared_trip
from tests.dax_model.explain.plants import SETTINGS, at, load
from tests.dax_model.explain.test_fleet_cases import CLEAN, shift, why

TRUCKS = (Truck("T16", capacity=16), Truck("T24", capacity=24))
SMALL, LARGE, UNKNOWN = shift(truck_id="T16"), shift("D2", truck_id="T24"), shift("D3")
SHARING = SETTINGS.replace(combine_loads=True)


@pytest.mark.parametrize(
    ("quantity", "largest", "shifts", "detail"),
    [
        (
            30,
            None,
            [SMALL, LARGE],
            "Its quantity is 30, but the largest truck of any shift carries 24. "
            "It fits if it carries 24 in place of 30.",
        ),
        (
            20,
            18,
            [SMALL, LARGE],
            "Its quantity is 20, but customer C1 takes no truck above 18, and the largest such truck of any "
            "shift carries 16. It fits if it carries 16 in place of 20.",
        ),
        (
            None,
            12,
            [SMALL, LARGE],
            "Customer C1 takes no truck above 12, and the smallest truck of any shift carries 16. "
            "It fits if customer C1 takes a truck of 16.",
        ),
        (
            5,
            12,
            [UNKNOWN],
            "Customer C1 takes no truck above 12, and no truck of any shift has a known capacity.",
        ),
    ],
)
def test_a_load_that_no_allowed_truck_carries(quantity, largest, shifts, detail):
    customers = [Customer("C1", largest_truck=largest)]
    left = why(load("A", quantity=quantity), *shifts, trucks=TRUCKS, customers=customers)
    assert (left.reason, left.detail) == ("no_truck_large_enough", detail)


def test_a_pin_to_a_driver_with_a_small_truck():
    left = why(load("A", quantity=20), SMALL, LARGE, trucks=TRUCKS, pins=[Pin("A", driver_id="D1")])
    assert "breaks rule 12" in left.detail
    assert "the largest truck of D1 carries 16. It fits if the pin leaves its driver open." in left.detail


def test_a_free_driver_with_a_small_truck_does_not_count():
    out = Trip(load("B", drive_min=220), "D2", "L1", at("06:00"))
    left = why(load("A", gate=(None, "08:00"), quantity=20), SMALL, LARGE, trips=[out], trucks=TRUCKS)
    assert left.reason == "no_free_driver"
    assert "every driver with a truck that can carry it is out then" in left.detail


@pytest.mark.parametrize(("quantity", "joins"), [(8, True), (9, False)])
def test_a_load_that_a_planned_trip_has_room_for(quantity, joins):
    aboard = [load(name, quantity=8) for name in "BC"]
    trips = shared_trip(Problem(aboard, [], []), aboard, "D2", "L1", at("06:00"))
    one = load("A", gate=(None, "07:00"), quantity=quantity)
    left = why(one, LARGE, trips=trips, trucks=TRUCKS, settings=SHARING)
    assert left.reason == ("fits_now" if joins else "no_free_driver")
    assert left.detail.startswith("It fits on the trip of B/1, C/1 as that stands, with D2") == joins


def test_an_order_is_accounted_for_as_the_trips_cut_it():
    ordered = [load("A", gate=(None, "07:00"), load_no=number, quantity=20) for number in (1, 2)]
    divisible = frozenset(one.key for one in ordered)
    plant = Problem(ordered, [SMALL, LARGE], [CLEAN], trucks=TRUCKS, divisible=divisible)
    left = explain(plant, [Trip(replace(ordered[0], quantity=16), "D1", "L1", at("06:00"))], SETTINGS)
    assert [(each.load.name, each.load.quantity, each.reason) for each in left] == [
        ("A/2", 24, "no_free_line")
    ]
