"""Entries on held, partly delivered and standing orders, and on orders that come from a query."""

import pytest

from flows.cli import main
from flows.inputs.validate.entry import BadEntry
from tests.flows.entries.desk import Desk, planned
from tests.flows.pipeline.plants import at, order, shift
from tests.flows.remote.servers import SALES, Sqlite, sell, source

pytestmark = pytest.mark.usefixtures("one_solver_process")

STANDING = "order_id,customer_id,load_type,delivery_date,end_date,weekdays,gate_open,gate_close"
TWO_DAYS = [shift("Ann"), shift("Ann", day=2)]


def statuses(desk):
    return dict(desk.rows("SELECT order_id, status FROM orders"))


def test_an_order_or_all_its_items_are_held_until_that_is_undone(tmp_path):
    items = ["order_id,item,customer_id,load_type", "A,,C,regular", "I,1,C,regular", "I,2,C,regular"]
    desk = planned(tmp_path, orders=items)
    numbers = [desk.enter("orders", order_id=name, status="held") for name in "AI"]
    assert desk.replan(strict=True) == {}
    assert desk.rows("SELECT reason FROM unassigned") == [("on_hold",)] * 3
    for number in numbers:
        desk.undo(number)
    assert desk.replan(strict=True).keys() == {"A", "I/1", "I/2"}
    with pytest.raises(BadEntry, match="no order B to hold"):
        desk.enter("orders", order_id="B", status="held")


def test_an_entered_delivery_is_taken_off_until_it_is_undone(tmp_path):
    def sums():
        desk.replan(truck_capacity=24)
        return desk.rows("SELECT delivered_elsewhere, planned FROM order_quantities")

    desk = Desk(tmp_path, orders=["order_id,customer_id,load_type,quantity", "A,C,regular,72"])
    desk.replan(truck_capacity=24)
    number = desk.enter("orders", order_id="A", delivered_quantity="48")
    assert sums() == [(48, 24)]
    desk.undo(number)
    assert sums() == [(0, 72)]


def test_one_date_of_a_standing_order_is_changed_and_all_are_held(tmp_path):
    row = "ST,C,regular,2037-03-01,2037-03-02,daily,07:00,07:00"
    desk = planned(tmp_path, orders=[STANDING, row], shifts=TWO_DAYS)
    desk.enter("orders", order_id="ST/2037-03-02", gate_open="09:00", gate_close="09:00")
    moved = {"ST/2037-03-01": "Ann 01 06:00", "ST/2037-03-02": "Ann 02 08:00"}
    assert desk.replan(strict=True) == moved
    with pytest.raises(BadEntry, match="name one date, such as ST/2037-03-01"):
        desk.enter("orders", order_id="ST", priority="2")
    with pytest.raises(BadEntry, match="needs a new order_id and an end_date"):
        desk.enter("orders", order_id="N", customer_id="C", load_type="regular", weekdays="Mon")
    number = desk.enter("orders", order_id="ST", status="held")
    assert (desk.replan(strict=True), set(statuses(desk).values())) == ({}, {"held"})
    desk.undo(number)
    assert desk.replan(strict=True) == moved


def test_a_standing_order_is_entered_and_undone(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "12:00")], shifts=TWO_DAYS)
    cells = "ST,C,regular,2037-03-01,2037-03-02,daily,07:00,07:00"
    number = desk.enter("orders", **dict(zip(STANDING.split(","), cells.split(","), strict=True)))
    assert desk.replan(strict=True).keys() == {"A", "ST/2037-03-01", "ST/2037-03-02"}
    desk.undo(number)
    assert desk.replan(strict=True).keys() == {"A"}


def test_an_entry_lies_over_a_source_until_the_source_changes_the_cell(tmp_path, monkeypatch):
    erp = Sqlite(tmp_path / "erp.db")
    monkeypatch.setenv("ERP_URL", erp.url())
    sell(erp, "A")
    desk = Desk(tmp_path)
    with (tmp_path / "dax.toml").open("a") as settings:
        settings.write(source("orders", SALES))
    cells = ["order_id=A", f"gate_open={at('08:00')}", f"gate_close={at('08:00')}"]
    assert main(["enter", str(tmp_path), "orders", *cells, "--now", desk.now]) == 0
    assert desk.replan(strict=True) == {"A": "Ann 01 07:00"}
    erp.sql("ALTER TABLE sales RENAME TO away")
    assert (desk.replan(), desk.statuses()) == ({"A": "Ann 01 07:00"}, ["standing"])
    erp.sql("ALTER TABLE away RENAME TO sales")
    erp.sql(f"UPDATE sales SET due = '{at('07:00')}'")
    assert (desk.replan(), desk.statuses()) == ({"A": "Ann 01 06:00"}, ["overtaken"])
