"""A load is said to be offered again only if that may help it."""

from tests.flows.outputs.test_plan_page import view_of
from tests.flows.stored_plans import plan, write_plant

CUSTOMERS = """customer_id,loading_min,drive_min,unloading_min,gate_hours
far,30,600,30,
mornings,30,30,30,06:00-09:00
saturdays,30,30,30,Fri 06:00-09:00; Sat 06:00-18:00
"""
ORDERS = "order_id,customer_id,load_type,gate_open,gate_close\n" + "".join(
    f"{name},{name},regular,2027-11-05 10:00,2027-11-05 11:00\n" for name in ("far", "mornings", "saturdays")
)
SHIFTS = "driver_id,shift_start,shift_end\nD1,2027-11-05 06:00,2027-11-05 14:00\n"


def test_a_load_that_later_days_bar_too_is_not_said_to_be_offered_again(tmp_path, monkeypatch):
    monkeypatch.setenv("DAX_NOW", "2027-11-04 18:00")
    folder = write_plant(tmp_path, customers=CUSTOMERS, orders=ORDERS, shifts=SHIFTS)
    left_out = view_of(plan(folder, settings={"carry_days": 1})).left_out
    assert {load.order_id: load.detail.rpartition(". ")[2] for load in left_out} == {
        "far": "The same bars it on later days, unless the inputs change.",
        "mornings": "The same bars it on later days, unless the inputs change.",
        "saturdays": "It is offered again from 2027-11-06 10:00.",
    }
