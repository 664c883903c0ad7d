"""Quantities never go missing, whatever changes from run to run."""

from random import Random

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at

ORDERS = "order_id,customer_id,load_type,quantity,loads"
SHIFTS = "driver_id,shift_start,shift_end,truck_id"
SETTINGS = {"goal": "cost", "replan": "on_change", "quantity_tolerance": 0.05, "iteration_limit": 200}
SUMS = "SELECT ordered, planned, left_out, forgiven, difference FROM order_quantities ORDER BY order_id"


def fleet(large=24, small=16, large_until="14:00"):
    return {
        "trucks": ["truck_id,capacity", f"T1,{large}", f"T2,{small}"],
        "shifts": [SHIFTS, f"Ann,{at('06:00')},{at(large_until)},T1", f"Bob,{at('06:00')},{at('14:00')},T2"],
    }


def loads(plant):
    rows = plant.rows("SELECT order_id, load_no, quantity FROM loads WHERE NOT withdrawn")
    return {(order_id, load_no): quantity for order_id, load_no, quantity in rows}


def test_the_cut_of_a_plan_is_kept(tmp_path):
    """The large truck has no time for a trip, so the small one takes 48 in three."""
    plant = Plant(tmp_path, orders=[ORDERS, "A,C,regular,48.5,"], **fleet(large_until="07:00"))
    plant.run(now=at("05:00"), **SETTINGS)
    assert loads(plant) == {("A", 1): 16, ("A", 2): 16, ("A", 3): 16}
    assert plant.rows("SELECT loads FROM orders UNION SELECT order_loads FROM loadings") == [(3,)]
    before = plant.contents(["orders", "ordered_loads", "schedule_history"])
    plant.run(now=at("05:10"), **SETTINGS)
    assert plant.contents(["orders", "ordered_loads", "schedule_history"]) == before
    [(_, *sums)] = plant.rows(SUMS)
    assert sum(sums) == 48.5 and sums[:2] == [48, 0]


def test_a_new_cut_does_not_use_the_tolerance_again(tmp_path):
    """49.2 are two loads of 24, which uses it all. The trucks have time for 24 and 23."""
    shifts = [SHIFTS, f"Ann,{at('06:00')},{at('08:30')},T1", f"Bob,{at('06:00')},{at('08:30')},T2"]
    plant = Plant(tmp_path, orders=[ORDERS, "A,C,regular,49.2,"], **fleet(small=23) | {"shifts": shifts})
    plant.run(now=at("05:00"), **SETTINGS)
    assert plant.rows(SUMS) == [pytest.approx((49.2, 47, 1, 1.2, 0))]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sample(1)
def test_each_order_adds_up(tmp_path, seed):
    rng, orders, pins = Random(seed), {}, []
    plant = Plant(tmp_path, **fleet())
    settings = SETTINGS | {"combine_loads": rng.random() < 0.5}
    for run, now in enumerate(("05:00", "06:10", "08:10", "10:10")):
        before = loads(plant) if run else {}
        started = f"SELECT order_id, load_no FROM schedule WHERE load_start < '{at(now)}'"
        gone = plant.rows(started) if run else []
        for name in rng.sample("ABCD", rng.choice([0, 1, 2]) if run else 4):
            orders[name] = rng.choice([5, 11, 24.5, 40, 48, 61]), rng.choice(["", "", "", 3])
        if run and rng.random() < 0.5:
            pins = rng.sample(sorted(before), 1)
        plant.write(
            orders=[ORDERS, *(f"{name},C,regular,{quantity},{n}" for name, (quantity, n) in orders.items())],
            pins=[f"{name},{number}" for name, number in pins if orders[name][1] == ""],
            **fleet(
                rng.choice([24, 24, 20]), rng.choice([16, 16, 12]), rng.choice([max(now, "08:00"), "14:00"])
            ),
        )
        plant.run(now=at(now), **settings)
        assert_whole(plant.db)

        after = loads(plant)
        held = [key for key in {*gone, *pins} if key in before and orders[key[0]][1] == ""]
        assert {key: after.get(key) for key in held} == {key: before[key] for key in held}
        carried = dict(plant.rows("SELECT order_id, sum(quantity) FROM schedule GROUP BY ALL"))
        counts = dict(plant.rows("SELECT order_id, loads FROM orders"))
        for name, sums in zip(sorted(orders), plant.rows(SUMS), strict=True):
            ordered, planned, left_out, forgiven, difference = sums
            assert (ordered, planned) == pytest.approx((orders[name][0], carried.get(name, 0)))
            assert planned + left_out + forgiven + difference == pytest.approx(ordered)
            assert 0 <= forgiven <= 0.05 * 24 + 1e-6
            assert counts[name] == sum(key[0] == name for key in after)
            if orders[name][1] == "":  # Only what has gone or is pinned can exceed the order.
                kept = sum(after[key] for key in held if key[0] == name)
                assert difference == pytest.approx(min(ordered - kept, 0), abs=1e-5)
    plant.run(now=at(now), **settings)
    assert loads(plant) == after


def test_tickets_for_smaller_loads_than_planned_add_up_to_the_order(tmp_path, said):
    """48 were to go in two loads, and go in three that are 0.4 short. B's stated loads stay as they are."""
    plant = Plant(tmp_path, orders=[ORDERS, "A,C,regular,48,", "B,C,regular,40,2"], **fleet(16, 24))
    settings = SETTINGS | {"replan": "on_request"}
    tickets = [("A", "05:00", 16), ("A", "07:00", 15.6), ("A", "09:00", 16), ("B", "11:00", 19.5)]
    rows = [f"{name},{n},{at(start)},Ann,{weight}" for n, (name, start, weight) in enumerate(tickets, 1)]
    plant.write(actuals=["order_id,ticket_id,load_start,driver_id,quantity", *rows])
    for now in ("11:30", "11:35"):
        plant.run(now=at(now), **settings)
        assert plant.rows("FROM alerts WHERE order_id = 'A'") == []
        assert plant.rows(SUMS) == [pytest.approx((48, 47.6, 0, 0.4, 0)), (40, 39.5, 0, 0, 0.5)]
    plant.db.unlink()
    plant.run(now=at("11:40"), **settings | {"quantity_tolerance": 0})
    assert loads(plant)["A", 4] == pytest.approx(0.4)
    assert "small rest of A (0.4)" in said()
