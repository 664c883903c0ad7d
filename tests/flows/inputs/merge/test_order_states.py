"""Orders that are held, done, partly delivered or standing."""

import pytest

from flows.inputs.ingest.config import read_config
from tests.flows.plant_files import ORDERS, problems, read, refusal, rows_of, take, write

TONNES = "order_id,customer_id,load_type,quantity,loads,Delivered Qty\n"
STANDING = "Contract,customer_id,load_type,Valid from,Valid to,Weekdays,gate_open,status\n"


def statuses(outcome):
    return dict(rows_of(outcome.tables.orders, "order_id", "status"))


def test_a_bare_id_holds_or_finishes_an_order_and_neither_is_offered_to_a_solve(tmp_path):
    stored = take(tmp_path).tables
    outcome = take(tmp_path, stored, orders=ORDERS + "A,,,,,,On hold\nB,,,,,,Delivered\nC,C2,regular,,,,\n")
    assert statuses(outcome) == {"A": "held", "B": "done", "C": "open"}
    assert outcome.tables.ordered_loads["order_id"].tolist() == ["A", "A", "C"]
    assert [load.order_id for load in outcome.problem.loads] == ["C"]


def test_a_hold_of_an_order_covers_its_items_but_revives_none(tmp_path):
    header = "order_id,item,customer_id,load_type,status\n"
    stored = take(tmp_path, orders=header + "A,1,C2,regular,\nA,2,C2,regular,cancelled\n").tables
    assert statuses(take(tmp_path, stored, orders=header + "A,,,,held\n")) == {
        "A/1": "held",
        "A/2": "cancelled",
    }


def test_older_settings_that_use_the_new_names_keep_their_meaning(tmp_path):
    toml = '[statuses]\ncancelled = "held"\ndone = "cancelled"\n[columns.orders]\ngate_close = "end_date"\n'
    config = read_config(write(tmp_path, toml=toml))
    assert config.words["statuses"] == {"held": "cancelled", "done": "cancelled"}
    assert config.columns["orders"] == {"enddate": "gate_close"}


def test_what_is_delivered_is_taken_off_the_loads_and_not_off_the_stored_order(tmp_path):
    rows = "A,C2,regular,72,,48\nB,C2,regular,60,3,20\nC,C2,regular,24,,23.5\nD,C2,regular,48,2,50\n"
    outcome = take(tmp_path, orders=TONNES + rows, toml="truck_capacity = 24\nquantity_tolerance = 0.05\n")
    assert rows_of(outcome.tables.ordered_loads, "order_id", "quantity") == [("A", 24), ("B", 20), ("B", 20)]
    assert rows_of(outcome.tables.orders, "quantity", "loads", "delivered_quantity")[1] == (60, 3, 20)
    assert (outcome.warnings, outcome.problem.forgiven) == ([], {})
    assert not read(tmp_path, outcome.tables).changed


def test_a_standing_order_has_its_dates_from_today_at_the_same_time_on_the_clock(tmp_path):
    write(tmp_path, orders=STANDING + 'ST,C2,regular,2027-01-04,2027-03-15,"Mon, Fri",08:00,\n')
    orders = read(tmp_path, now="2027-03-01 05:00").tables.orders
    assert orders["order_id"].tolist() == [f"ST/2027-03-{day:02}" for day in (1, 5, 8, 12, 15)]
    assert rows_of(orders, "gate_open", "gate_close")[-1] == ("15 08:00", "15 23:59")  # Summer time by then.


def test_a_standing_order_begins_with_the_roster(tmp_path):
    write(tmp_path, orders=STANDING + "ST,C2,regular,2027-01-04,,Mon,,\n")
    orders = read(tmp_path, now="2027-01-01 05:00").tables.orders
    assert orders["order_id"].tolist() == [f"ST/2027-03-{day:02}" for day in (1, 8, 15, 22)]


def test_a_standing_order_is_changed_as_a_whole_or_for_one_date(tmp_path):
    row = "ST,C2,regular,2027-03-01,2027-03-04,{},,\n"
    stored = take(tmp_path, orders=STANDING + row.format("Mon-Thu")).tables
    write(tmp_path, orders=STANDING + row.format("Wed-Thu") + "ST/2027-03-04,,,,,,,held\n")
    changed = read(tmp_path, stored, now="2027-03-02 05:00")
    assert list(statuses(changed).values()) == ["open", "cancelled", "open", "held"]
    assert not read(tmp_path, changed.tables, now="2027-03-02 05:00").changed
    write(tmp_path, orders=STANDING + "ST,,,,,,,cancelled\n")
    ended = read(tmp_path, changed.tables, now="2027-03-02 05:00")
    assert (list(statuses(ended).values()), ended.warnings) == (["open", *["cancelled"] * 3], [])


@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [("2027-02-01,Mon", "Valid to", "before delivery_date"), ("2027-04-01,often", "Weekdays", "not days")],
)
def test_a_bad_standing_order_is_rejected_once(tmp_path, cells, column, cause):
    found = problems(refusal(tmp_path, orders=STANDING + f"ST,C2,regular,2027-03-01,{cells},,\n"))
    assert list(found) == [(2, column)] and cause in found[2, column]


def test_nothing_is_taken_off_a_quantity_that_is_already_the_rest(tmp_path):
    orders = "order_id,customer_id,load_type,Open Qty,Delivered Qty\nA,C2,regular,24,48\n"
    outcome = take(
        tmp_path, orders=orders, toml='truck_capacity = 24\n[columns.orders]\nquantity = "Open Qty"'
    )
    assert outcome.tables.ordered_loads["quantity"].tolist() == [24]
