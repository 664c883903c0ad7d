"""Held, finished and partly delivered orders, from run to run."""

from tests.flows.pipeline.plants import Plant, at, order

TONNES = "order_id,customer_id,load_type,quantity,delivered_quantity"


def test_a_held_order_loses_its_trip_until_it_is_open_and_a_done_one_keeps_what_has_gone(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00"), order("B", "12:00")])
    plant.run(now=at("05:00"))
    plant.write(orders=[order("A", "07:00", status="done"), order("B", "12:00", status="held")])
    plant.run(now=at("09:00"), replan="on_change")
    assert plant.trips() == {"A": "Ann 01 06:00"}
    assert plant.rows("SELECT order_id, reason FROM unassigned") == [("B", "on_hold")]
    assert (plant.rows("FROM loads WHERE withdrawn"), plant.alerts()) == ([], [])
    plant.write(orders=[order("B", "12:00")])
    plant.run(now=at("09:30"), replan="on_change")
    assert plant.trips() == {"A": "Ann 01 06:00", "B": "Ann 01 11:00"}


def test_a_delivery_counts_once_whether_the_order_or_a_report_tells_of_it_first(tmp_path):
    def sums_at(time_of_day, delivered):
        plant.write(orders=[TONNES, f"A,C,regular,96,{delivered}"])
        plant.run(now=at(time_of_day), replan="on_change", truck_capacity=24)
        return plant.rows("SELECT delivered_elsewhere, planned, left_out, difference FROM order_quantities")

    plant = Plant(tmp_path)
    assert sums_at("05:00", 48) == [(48, 48, 0, 0)]
    # A figure that was read before this trip cannot include it.
    plant.write(actuals=[f"A,{at('06:00')},,{at('08:00')},"])
    assert sums_at("08:00", 48) == [(48, 48, 0, 0)]
    assert sums_at("08:00", 72) == [(48, 48, 0, 0)]
    # The ticket of a delivery that the first figure included comes late.
    plant.write(actuals=["order_id,ticket_id,load_no,load_start,quantity", f"A,7,3,{at('01:00')},24"])
    assert sums_at("08:00", 72) == [(24, 72, 0, 0)]
