"""Sizes of trucks and quantities of orders, from the files to the model's problem."""

import pytest

from tests.flows.plant_files import padding, problems, read, refusal, rows_of, take

ORDERS = "order_id,customer_id,load_type,quantity,loads\n"
PINS = "order_id,load_no,driver_id\n"
FLEET = {
    "trucks": "truck_id,Payload (t),Compartments,skills\nT1,24 t,6,\nT2,16,,blower\n",
    "shifts": "driver_id,shift_start,shift_end,truck_id\n"
    "D1,2027-03-02 06:00,2027-03-02 14:00,T1\nD2,2027-03-02 06:00,2027-03-02 14:00,T2\n",
    "customers": "customer_id,loading_min,drive_min,unloading_min,largest_truck,needs\n"
    "C1,10,30,20,,\nLANE,10,30,20,16,\nSILO,10,30,20,,blower\n",
    "orders": ORDERS + "A,C1,regular,48,\n",
}


def loads(outcome):
    return {load.name: load.quantity for load in outcome.problem.loads}


def test_each_order_is_cut_for_the_trucks_that_may_serve_it(tmp_path):
    orders = "A,C1,regular,48,\nB,LANE,regular,32,\nC,SILO,regular,20,\nD,C1,regular,30,3\nE,C1,regular,,\n"
    outcome = take(tmp_path, **FLEET | {"orders": ORDERS + orders})
    assert loads(outcome) == (
        {"A/1": 24, "A/2": 24, "B/1": 16, "B/2": 16, "C/1": 10, "C/2": 10}
        | {"D/1": 10, "D/2": 10, "D/3": 10, "E/1": None}
    )
    assert outcome.problem.divisible == {(name, number) for name in "ABC" for number in (1, 2)}
    assert [(truck.capacity, truck.compartments) for truck in outcome.problem.trucks] == [(24, 6), (16, None)]
    assert (outcome.tables.orders["loads"].tolist(), outcome.warnings) == ([2, 2, 2, 3, 1], [])
    assert not read(tmp_path, outcome.tables).changed


def test_an_order_that_is_no_longer_listed_follows_the_trucks(tmp_path):
    first = take(tmp_path, **FLEET)
    smaller = FLEET | {"trucks": FLEET["trucks"].replace("24 t", "12 t"), "orders": ORDERS}
    outcome = take(tmp_path, first.tables, **smaller)
    assert loads(outcome) == {"A/1": 16, "A/2": 16, "A/3": 16}
    assert rows_of(outcome.tables.orders, "loads") == [(3,)]


def test_a_pin_follows_a_gap_in_the_load_numbers(tmp_path):
    first = take(tmp_path, **FLEET, pins=PINS + "A,2,\nA,3,\n")
    assert "The pin of A/3 has no effect, because the order is cut into A/1, A/2" in first.warnings[0]
    less = FLEET | {"orders": ORDERS + "A,C1,regular,20,\n"}
    second = take(tmp_path, first.tables, **less, pins=PINS + "A,2,\n")
    assert loads(second) == {"A/2": 24}
    assert "come to more than is ordered" in second.warnings[0]
    actuals = "order_id,load_start\nA,2027-03-01 17:00\n"
    third = take(tmp_path, second.tables, **less, pins=PINS + "A,,D1\n", actuals=actuals)
    assert rows_of(third.tables.pins, "load_no", "driver_id") == [(2, "D1")]
    assert rows_of(third.tables.actuals, "load_no") == [(2,)]
    assert loads(take(tmp_path, second.tables, **less, pins=None, actuals=None)) == {"A/1": 20}


def test_a_ticket_finds_its_trip_though_the_order_has_just_changed(tmp_path):
    first = take(tmp_path, **FLEET)
    first.tables.add_trips("A", 2, "2027-03-01 12:00-06")
    actuals = "order_id,load_no,load_start\nA,2,2027-03-01 12:00\n"
    outcome = take(
        tmp_path, first.tables, **FLEET | {"orders": ORDERS + "A,C1,regular,24,\n"}, actuals=actuals
    )
    assert (rows_of(outcome.tables.actuals, "load_no"), outcome.warnings) == ([(2,)], [])


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"orders": ORDERS + "A,LANE,regular,40,2\n"}, "can carry the loads of A (20 against 16)"),
        ({"orders": ORDERS + "A,C1,regular,24000,1\n"}, "Is the quantity in the unit"),
        ({"orders": ORDERS.replace("quantity", "Qty (lbs)") + "A,C1,regular,48,\n"}, "is in lb"),
        ({"trucks": "truck_id,capacity\nT1,24000\nT2,16000\n"}, "no quantity fills a hundredth"),
        ({"trucks": "truck_id,capacity\nT1,24000\nT2,16\n"}, "range from 16 to 24,000"),
        ({"trucks": "truck_id,capacity\nT1,24\nT2,\n"}, "No capacity is known for T2"),
        ({"trucks": "truck_id,Size (t)\nT1,24\nT2,16\n"}, "'Size (t)' is not read. Is it capacity?"),
        ({"trucks": "truck_id\nT1\nT2\n", "toml": "combine_loads = true"}, "no truck has a capacity"),
        ({"customers": FLEET["customers"].replace("20,,\n", "20,8,\n")}, "largest_truck of C1 (8)"),
        ({"customers": FLEET["customers"].replace(",16,", ",16000,")}, "LANE (16,000) keeps no truck away"),
        ({"customers": FLEET["customers"].replace("largest_truck", "Max truck (t)")}, "Is it largest_truck?"),
        ({"orders": ORDERS.replace("quantity", "Tonnes") + "A,C1,regular,48,2\n"}, "Is it quantity?"),
        ({"orders": ORDERS + "A,C1,regular,,2\n", "toml": "combine_loads = true"}, "no order has a quantity"),
    ],
)
def test_what_would_spoil_the_plan_is_named(tmp_path, changes, warning):
    assert warning in "\n".join(take(tmp_path, **FLEET | changes).warnings)


def test_a_bad_size_costs_a_row_only_in_a_plant_with_quantities(tmp_path):
    trucks = "truck_id,capacity,compartments\nT1,large,\nT2,0,2.5\n" + padding("X{},24,6")
    plain = take(tmp_path, trucks=trucks)
    assert (len(plain.problem.trucks), plain.rejections, plain.warnings) == (22, [], [])
    assert set(problems(take(tmp_path, **FLEET | {"trucks": trucks}))) == {
        (2, "capacity"),
        (3, "capacity"),
        (3, "compartments"),
    }
    assert "limit of 1,000 loads" in str(
        refusal(tmp_path, **FLEET | {"orders": ORDERS + "A,C1,regular,48000,"})
    )


def test_the_product_of_a_quantity_is_kept_unless_others_are(tmp_path):
    files = FLEET | {"orders": "order_id,customer_id,load_type,quantity,Product,Bin\nA,C1,regular,8,Mash,2\n"}
    assert rows_of(take(tmp_path, **files).tables.orders, "details") == [('{"Product":"Mash"}',)]
    own = take(tmp_path, **files, toml='[columns.orders]\nkeep = ["Bin"]')
    assert rows_of(own.tables.orders, "details") == [('{"Bin":"2"}',)]
