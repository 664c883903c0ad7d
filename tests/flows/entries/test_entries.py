"""Entries, through `dax enter` and the stages of a run. A trip takes two hours, and arrives after one."""

import json

import pytest

from flows.cli import main
from flows.inputs.ingest.config import read_config
from flows.inputs.plant import open_plant
from flows.inputs.sample import write_sample
from flows.inputs.validate.entry import BadEntry, check_entry
from flows.warehouse.journal import Journal
from tests.flows.entries.desk import Desk, planned
from tests.flows.pipeline.plants import at, order, shift

pytestmark = pytest.mark.usefixtures("one_solver_process")


def test_an_entry_outlives_exports_until_it_is_undone(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "05:00", "06:00")])
    number = desk.enter("orders", order_id="A", gate_close="07:00")
    assert desk.replan() == {"A": "Ann 01 06:00"}
    desk.write(orders=[order("A", "05:30", "06:00"), order("B", "12:00")])
    assert desk.replan(strict=True) == {"A": "Ann 01 06:00", "B": "Ann 01 11:00"}
    before = desk.contents()
    desk.replan()
    assert desk.contents() == before
    desk.undo(number)
    assert desk.replan() == {"B": "Ann 01 11:00"}
    assert desk.rows("SELECT strftime(gate_open, '%H:%M') FROM orders WHERE order_id = 'A'") == [("05:30",)]
    assert (desk.statuses(), desk.rows("SELECT max(last_entry_id) FROM runs")) == (["undone"], [(2,)])


def test_a_file_that_changes_the_cell_wins_even_before_any_run_has_seen_the_entry(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "05:00", "06:00"), order("B", "05:00", "06:00")])
    number = desk.enter("orders", order_id="A", gate_close=at("07:00"))
    desk.enter("orders", order_id="B", gate_close=at("07:00"))
    desk.write(orders=[order("A", "05:00", "06:30"), order("B", "05:00", "07:00")])
    assert desk.replan() == {"B": "Ann 01 06:00"}
    [(detail,)] = desk.rows("SELECT detail FROM alerts WHERE kind = 'entry_overtaken'")
    assert "gate_close as 2037-03-01 06:30, in place of 2037-03-01 07:00" in detail  # B's file has caught up.
    desk.write(orders=[order("A", "05:00", "06:00"), order("B", "05:00", "07:00")])
    assert (desk.replan(), desk.statuses()) == ({"B": "Ann 01 06:00"}, ["overtaken"] * 2)
    desk.undo(number)
    desk.replan()
    assert desk.alerts() == []


def test_an_entry_that_no_longer_fits_its_row_is_overtaken(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "07:00", "16:00")])
    desk.enter("orders", order_id="A", gate_close=at("08:00"))
    desk.enter("shifts", driver_id="Ann", shift_start=at("06:00"), shift_end=at("20:00"))
    desk.write(orders=[order("A", "09:00", "16:00")], shifts=[shift("Ann", "07:00")])
    desk.replan()
    details = " ".join(detail for (detail,) in desk.rows("SELECT detail FROM alerts"))
    assert "The gate closes before it opens" in details
    assert "no longer list its row" in details
    assert desk.rows("SELECT hour(shift_start), hour(shift_end) FROM shifts") == [(7, 18)]


def test_entries_add_rows_that_other_entries_and_files_refer_to(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "07:00")])
    desk.enter("customers", customer_id="N", loading_min="20", drive_min="40", unloading_min="20")
    number = desk.enter("orders", order_id="R", customer_id="N", load_type="regular", urgency="rush")
    desk.enter("orders", order_id="R", gate_open=at("10:00"))
    desk.enter("shifts", driver_id="Bob", date="2037-03-01", shift="08:00-12:00")
    desk.enter("lines", line_id="L2")
    desk.enter("line_capacity", line_id="L2", start=at("00:00"), end=at("09:30"), capacity="0")
    desk.enter("pins", order_id="R", driver_id="Bob", line_id="L2")
    desk.write(pins=["A,1,Ann,,"])
    assert desk.replan(strict=True) == {"A": "Ann 01 06:00", "R": "Bob 01 09:30"}

    desk.write(orders=[order("A", "07:00"), "R,N,regular,,,"])  # The office has caught up, but for the hurry.
    desk.replan(strict=True)
    assert desk.rows("SELECT urgency FROM schedule WHERE order_id = 'R'") == [("rush",)]
    desk.undo(number)
    desk.replan()
    assert desk.rows("SELECT urgency FROM schedule WHERE order_id = 'R'") == [("normal",)]


def test_an_undone_order_leaves_nothing_unless_it_has_gone(tmp_path):
    desk = planned(tmp_path, orders=[order("A", "15:00")])
    new = {"customer_id": "C", "load_type": "medical"}
    first, second = (
        desk.enter("orders", order_id=name, gate_open=at(time), gate_close=at(time), **new)
        for name, time in (("R", "07:00"), ("S", "12:00"))
    )
    desk.enter("pins", order_id="S", driver_id="Ann")
    desk.replan()
    desk.undo(first)
    desk.undo(second)
    assert desk.replan("09:00", strict=True) == {"A": "Ann 01 14:00", "R": "Ann 01 06:00"}
    assert desk.rows("SELECT order_id, status FROM orders ORDER BY 1") == [("A", "open"), ("R", "cancelled")]


def test_an_absence_and_a_longer_shift_survive_new_files(tmp_path):
    shifts = [shift("Ann"), shift("Bob", "06:00", "07:00")]
    desk = planned(tmp_path, orders=[order("A", "07:00")], shifts=shifts)
    desk.enter("absences", driver_id="Ann", start="2037-03-01", end="2037-03-01")
    desk.enter("shifts", driver_id="Bob", shift_start=at("06:00"), shift_end="08:00")
    (desk.folder / "absences.csv").write_text("driver_id,start,end\n")
    desk.write(shifts=[*shifts, shift("Cy", "15:00")])
    assert desk.replan(strict=True) == {"A": "Bob 01 06:00"}


def test_a_line_counts_as_cleaned_each_time_that_it_is_said(tmp_path):
    orders = [order(f"M{hour}", f"{hour:02}:00", load_type="medical") for hour in (7, 13)]
    orders += [order(f"N{hour}", f"{hour}:00", load_type="natural") for hour in (10, 16)]
    desk = Desk(tmp_path, orders=orders)
    desk.write(pins=["M7,1,,,", "M13,1,,,"])
    assert desk.replan().keys() == {"M7", "M13"}
    desk.now = at("08:30")
    desk.enter("lines", line_id="L1", last_load_type="regular")
    assert desk.replan().keys() == {"M7", "M13", "N10"}
    desk.now = at("14:30")
    number = desk.enter("lines", line_id="L1", last_load_type="regular")
    assert desk.replan().keys() == {"M7", "M13", "N10", "N16"}
    desk.undo(number)
    assert desk.replan().keys() == {"M7", "M13", "N10"}
    assert [kind for kind, _ in desk.alerts()] == ["unsafe_sheet"]


@pytest.mark.parametrize(
    "cells", [{"outcome": "not_started"}, {"outcome": "refused"}, {"arrival": at("07:10")}]
)
def test_an_undone_report_brings_its_trip_back(tmp_path, cells):
    desk = planned(tmp_path, orders=[order("A", "07:00", "16:00")], pins=[f"A,1,Ann,,{at('06:00')}"])
    desk.write(pins=[])
    desk.now = at("07:30")
    number = desk.enter("actuals", order_id="A", **cells)
    desk.replan()
    assert len(desk.rows("FROM deliveries")) == 1
    desk.undo(number)
    assert desk.replan("07:35") == {"A": "Ann 01 06:00"}
    assert desk.rows("FROM deliveries") == desk.rows("FROM actuals") == []
    has_started_again = cells.get("outcome") == "not_started"  # That trip was planned for 07:30.
    assert desk.alerts() == [("doubtful_report", "A")] * has_started_again


def test_a_ticket_joins_the_trip_that_was_entered_and_stays_when_that_is_undone(tmp_path):
    two_loads = ["order_id,customer_id,load_type,loads", "A,C,regular,2"]
    desk = planned(tmp_path, orders=two_loads, pins=[f"A,1,,,{at('12:00')}", f"A,2,,,{at('06:00')}"])
    desk.now = at("06:30")
    left = desk.enter("actuals", order_id="A", load_no="2", loaded_at=at("06:25"), driver_id="Ann")
    late = desk.enter("actuals", order_id="A", load_no="2", expected_back=at("09:00"))
    desk.replan()
    desk.write(actuals=["order_id,load_start,loaded_at,driver_id", f"A,{at('06:00')},{at('06:22')},Ann"])
    desk.replan()
    cells = "SELECT load_no, minute(load_start), minute(loaded_at), hour(expected_back) FROM actuals"
    assert (desk.rows(cells), desk.alerts()) == ([(2, 0, 22, 9)], [])
    assert desk.statuses() == ["overtaken", "standing"]
    desk.undo(left)
    desk.undo(late)
    desk.replan()
    assert desk.rows(cells) == [(2, 0, 22, None)]


@pytest.fixture(scope="module")
def standing(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("desk"), orders=[order("A", "07:00", "09:00")])


@pytest.mark.parametrize(
    ("table", "cells", "cause"),
    [
        ("order", {"order_id": "A"}, "no input table 'order'"),
        ("orders", {"order_id": "A", "gate_clos": "x"}, "Did you mean 'gate_close'"),
        ("orders", {"order_id": "A", "gate_close": at("06:00")}, "closes before it opens"),
        ("orders", {"order_id": "A", "loads": "-1"}, "loads '-1'"),
        ("orders", {"order_id": "B", "gate_close": at("06:00")}, "customer_id: This is empty"),
        (
            "orders",
            {"order_id": "B", "customer_id": "frm", "load_type": "regular"},
            "frm matches no customer",
        ),
        ("orders", {"order_id": "B", "status": "cancelled"}, "no order B to cancel"),
        ("absences", {"driver_id": "Anne", "start": "2037-03-01", "end": "2037-03-01"}, "Did you mean 'Ann'"),
        ("absences", {"driver_id": "Ann"}, "start: This is empty"),
        ("pins", {"order_id": "A", "load_no": "2"}, "has the loads 1 to 1"),
        (
            "shifts",
            {"driver_id": "Ann", "shift_start": at("07:00"), "truck_id": "T"},
            "shift_end: This is empty",
        ),
        ("shifts", {"driver_id": "Ann", "date": "2037-03-01", "shift": "off"}, "enter an absence"),
        (
            "line_capacity",
            {"line_id": "L9", "start": at("07:00"), "end": "08:00", "capacity": "0"},
            "L9 matches",
        ),
        ("actuals", {"order_id": "A", "arrival": at("07:00")}, "lies in the future"),
        ("lines", {"line_id": " "}, "Give some cells"),
        ("lines", {"line_id": "x" * 1001}, "at most 1,000"),
    ],
)
def test_a_bad_entry_names_its_cause_and_is_not_stored(standing, table, cells, cause):
    with pytest.raises(BadEntry, match=cause):
        standing.enter(table, **cells)
    assert Journal(standing.db).last_id() == 0


def test_an_entry_changes_only_the_cells_that_it_names(tmp_path):
    write_sample(tmp_path)
    config = read_config(tmp_path)
    with open_plant(tmp_path, config) as (connection, valid):

        def changed(table, **cells):
            [change] = check_entry(connection, table, cells, config, valid.now).changes
            return change.cells

        for number in range(1001, 1060, 6):
            assert changed("orders", order_id=f"SO-{number}", priority="2") == {"priority": 2}
        for name in ("C02", "C04", "C07"):
            assert changed("customers", customer_id=name, name="X") == {"name": "X"}
        assert changed("shifts", driver_id="D01", shift_start="2027-03-01 05:00", break_min="") == {
            "break_min": None
        }
        assert changed("trucks", truck_id="T2", capacity="20") == {"capacity": 20}
        assert json.loads(changed("orders", order_id="SO-1001", product="Oats")["details"]) == {
            "product": "Oats"
        }
        monday, tuesday = (
            changed("orders", order_id="SO-1001", delivery_date=f"2027-03-0{day}") for day in "32"
        )
        assert [monday[name] - tuesday[name] for name in ("gate_open", "gate_close")] == [24 * 60] * 2


def test_the_command_needs_no_run_before_it_and_a_lost_journal_loses_nothing(tmp_path, capsys):
    desk = Desk(tmp_path, orders=[order("A", "05:00", "06:00"), order("B", "12:00")])
    enter = ["enter", str(tmp_path), "orders"]
    assert main([*enter, "order_id=A", "gate_close=07:00", "--by", "bo", "--reason", "phoned"]) == 0
    assert main([*enter, "order_id"]) == main(["undo", str(tmp_path), "7"]) == 2
    assert "A" in desk.replan()
    Journal(desk.db).path.unlink()
    (tmp_path / "orders_2.csv").write_text("no,header\n")  # Entries are taken while the files are refused.
    assert main([*enter, "order_id=B", "status=cancelled", "--by", "cy"]) == 0
    assert capsys.readouterr().out.split() == ["1", "2"]
    (tmp_path / "orders_2.csv").unlink()
    assert desk.replan() == {"A": "Ann 01 06:00"}
    assert desk.rows(
        "SELECT entry_id, entered_by, table_name, cells ->> 'order_id', reason FROM entries"
    ) == [
        (1, "bo", "orders", "A", "phoned"),
        (2, "cy", "orders", "B", None),
    ]


def test_a_repair_solves_only_the_horizons_that_the_entries_bear_on(tmp_path):
    days = (1, 2, 3)
    desk = planned(
        tmp_path,
        orders=[*(order(f"A{day}", "07:00", day=day) for day in days), order("Out", "07:00", "07:30", day=2)],
        shifts=[shift("Ann", day=day) for day in days],
    )

    def solved_days():
        desk.replan()
        newest = "SELECT day(horizon_start) FROM horizons WHERE run_id = (SELECT max(run_id) FROM runs)"
        return sorted(day for (day,) in desk.rows(newest))

    desk.now = at("06:20")
    desk.enter("actuals", order_id="A1", loaded_at=at("06:20"))
    assert solved_days() == []
    rush = {"customer_id": "C", "load_type": "regular", "urgency": "rush"}
    number = desk.enter("orders", order_id="R", gate_open=at("07:00", 3), gate_close=at("07:00", 3), **rush)
    assert (solved_days(), "R" in desk.trips(), "A3" in desk.trips()) == ([3], True, False)
    desk.undo(number)
    assert (solved_days(), desk.trips()["A3"]) == ([3], "Ann 03 06:00")
    desk.enter("shifts", driver_id="Bob", shift_start=at("06:00", 2), shift_end=at("09:00", 2))
    assert (solved_days(), len(desk.trips())) == ([2], 4)
    desk.enter("actuals", order_id="A1", expected_back=at("08:30"))
    desk.write(lines=["L1,2,regular"])
    assert solved_days() == [1, 2, 3]
