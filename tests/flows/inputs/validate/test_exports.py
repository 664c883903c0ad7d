"""Orders and customers as ERP systems export them."""

import json

import pandas as pd
import pytest

from dax_model.problem.plant import Period
from flows.inputs.validate import times
from tests.flows.plant_files import padding, problems, read, rows_of, take, write

ITEMS = "Order,Item,Customer,Feed type,Loads,Status\n"
CUSTOMERS = "customer_id,loading_min,drive_min,unloading_min"


def open_orders(outcome):
    orders = outcome.tables.orders
    return rows_of(orders[orders["status"] == "open"], "order_id", "loads")


def later(folder, before, orders, **files):
    outcome = take(folder, before.tables, orders=ITEMS + orders, **files)
    assert not read(folder, outcome.tables).changed
    return outcome


def test_items_under_a_heading_with_subtotals(tmp_path):
    orders = """Order,Customer,Pos,Feed type,Delivery date,Loads
        7,C2,,,2027-03-01,
        ,,000010,regular,,2
        ,,000020,medicated,2027-03-02,
        Total C2,,,,,3
        8,00058,10,natural,2027-03-01,
        *,,,,,4
    """
    outcome = read(write(tmp_path, orders=orders), strict=True)
    assert rows_of(outcome.tables.orders, "order_id", "customer_id", "load_type", "gate_open", "loads") == [
        ("7/10", "C2", "regular", "01 00:00", 2),
        ("7/20", "C2", "medical", "02 00:00", 1),
        ("8/10", "00058", "natural", "01 00:00", 1),
    ]


@pytest.mark.parametrize(
    ("header", "rows", "still_open", "is_doubtful"),
    [
        ("Is cancelled", "7,C2,10,X\n,,20,\n8,C2,10,\n,,20,", ["8/10", "8/20"], True),
        ("Status", "7,C2,10,void\n,,20,\n8,C2,10,\n,,20,", ["8/10", "8/20"], True),
        ("Status", "7,C2,10,void\n,,20,\n8,C2,10,open\n,,20,", ["8/10", "8/20"], False),
        ("Is cancelled", "7,C2,,X\n,,10,\n,,20,\n8,C2,10,\n,,20,", ["8/10", "8/20"], False),
        ("Is cancelled", "7,C2,10,X\n,,20,\n8,C2,10,\n,,20,X", ["7/20", "8/10"], False),
    ],
)
def test_a_cancellation_that_may_be_for_one_item_or_all_gets_a_warning(
    tmp_path, header, rows, still_open, is_doubtful
):
    orders = f"Order,Customer,Item,{header},Feed type\n" + "".join(f"{row},regular\n" for row in rows.split())
    outcome = take(tmp_path, orders=orders)
    assert [order_id for order_id, _ in open_orders(outcome)] == still_open
    assert ["cancelled too (row 3)" in warning for warning in outcome.warnings] == [True] * is_doubtful


def test_an_order_keeps_its_id_whatever_items_later_files_have(tmp_path):
    single = take(tmp_path, orders=ITEMS + "7,20,C2,regular,,\n")
    several = later(tmp_path, single, "7,10,C2,regular,2,\n7,20,C2,regular,,\n8,10,C2,regular,,\n")
    assert open_orders(several) == [("7", 1), ("7/10", 2), ("8/10", 1)]
    assert open_orders(later(tmp_path, several, "8,10,C2,regular,3,\n"))[2:] == [("8/10", 3)]
    whole = later(tmp_path, several, "8,,C2,regular,,\n" + padding("P{},,C2,regular,,"))
    assert "stored as the items 8/10" in problems(whole)[2, "Order"]


@pytest.mark.parametrize(
    ("gone", "expected"), [(0, [("7", 1), ("7/2", 1), ("7/3", 1)]), (2, [("7", 2), ("7/3", 1)])]
)
def test_a_stored_order_is_not_doubled_by_its_items(tmp_path, gone, expected):
    before = take(tmp_path, orders=ITEMS + "7,,C2,regular,3,\n")
    before.tables.add_trips("7", gone, "2027-03-01 12:00Z")
    assert open_orders(later(tmp_path, before, padding("7,{},C2,regular,,", 3))) == expected


def test_a_cancellation_by_the_bare_number_covers_all_items(tmp_path):
    items = "7,10,C2,regular,,\n7,20,C2,regular,,\n8,10,C2,regular,,\n"
    before = take(tmp_path, orders=ITEMS + items)
    cancellation = "order_id,customer_id,load_type,status\n7,,,cancelled\n"
    for outcome in (
        later(tmp_path, before, "7,,,,,cancelled\n"),
        later(tmp_path, before, items, orders_2=cancellation),
    ):
        assert (open_orders(outcome), outcome.warnings) == ([("8/10", 1)], [])


def test_quantities_flags_and_a_default_type(tmp_path):
    orders = (
        "order_id,customer_id,Qty (t),loads,Is cancelled?\nA,C2,48 "
        "t,,\nB,C2,48.1,,no\nC,C2,lots,1,\nD,C2,0,,X\n"
    )
    orders += "E,C2,24000 kg,,\nF,C2,0,,\n" + padding("P{},C2,0.3 t,,")
    outcome = take(tmp_path, orders=orders, toml='truck_capacity = 24\ndefault_load_type = "Medicated"')
    assert open_orders(outcome)[:4] == [("A", 2), ("B", 3), ("C", 1), ("P01", 1)]
    assert set(outcome.tables.ordered_loads["load_type"]) == {"medical"}
    assert "Other quantities are in t" in problems(outcome)[6, "Qty (t)"]
    assert "no quantity" in problems(outcome)[7, "Qty (t)"]
    [warning] = take(tmp_path, orders="order_id,customer_id,load_type,qty\nA,C2,regular,72\n").warnings
    assert "Set truck_capacity" in warning
    [warning] = read(tmp_path, truck_capacity=24_000).warnings
    assert "no quantity fills a hundredth of a truck" in warning


@pytest.mark.parametrize(
    "headers",
    [
        "Verkaufsbeleg;Warenempfänger;Lieferdatum;Auftragsmenge;Angelegt am",
        "N° de commande;Code client;Date de livraison;Quantité (t);Date commande",
        "Nº Pedido;Cód. Cliente;F. Entrega;Cantidad;Fecha pedido",
        "Ordernr;Debiteurnr;Leverdatum;Hoeveelheid;Orderdatum",
        "Nr zamówienia;Kod klienta;Termin dostawy;Ilość [t];Data utworzenia",
    ],
)
def test_headers_in_other_languages(tmp_path, headers):
    toml = 'truck_capacity = 24\ndefault_load_type = "regular"'
    outcome = read(
        write(tmp_path, orders=f"{headers}\n7;C2;02.03.2027;24,5;22.02.2027\n", toml=toml), strict=True
    )
    assert rows_of(outcome.tables.orders, "order_id", "customer_id", "gate_open", "loads") == [
        ("7", "C2", "02 00:00", 2)
    ]


def test_kept_columns_are_text_and_the_orders_win(tmp_path):
    outcome = take(
        tmp_path,
        customers=f"{CUSTOMERS},Phone,Bin\nC2,1,1,1,007 1,east\n",
        orders='order_id,customer_id,load_type,BIN\nA,C2,regular,"=2""a"\nB,C2,regular,\n',
        toml='[columns.orders]\nkeep = ["Bin", "Prodct"]\n[columns.customers]\nkeep = ["Phone", "Bin"]',
    )
    assert list(map(json.loads, outcome.tables.ordered_loads["details"])) == [
        {"Phone": "007 1", "Bin": '=2"a'},
        {"Phone": "007 1", "Bin": "east"},
    ]
    [warning] = outcome.warnings
    assert "'Prodct', but the table has no such column" in warning


def test_gate_hours_by_weekday_and_in_two_columns(tmp_path):
    customers = (
        f"{CUSTOMERS},gate_hours,Opens at,Closes at\n00058,1,1,1,Sat 7-12,,\nC2,1,1,1,,7:30 AM,16:00\n"
    )
    weekly, daily = take(tmp_path, customers=customers).problem.customers
    assert weekly.gate_hours_by_weekday == ((),) * 5 + ((Period(420, 720),), ())
    assert daily.gate_hours == (Period(450, 960),)


def test_a_large_column_of_times_is_read_as_a_small_one_is(tmp_path, monkeypatch):
    cells = [
        *(
            "2027-03-01 08:00",
            "2027-03-01T08:00:30Z",
            "2027-03-01 08:00-05:00",
            "3/13/2027 2:30 PM",
            "2027-03-01",
        ),
        *(
            "2027-03-01 24:00",
            "2027-02-30 08:00",
            "2027-03-01 25:00",
            "Tue 2027-03-02 08:00",
            "2027-03-14 02:30",
        ),
        *("08:00", "", "2027-03-01 08:00 CST", " 2027-03-01  08:00"),
    ]
    rows = "".join(f"O{number},C2,regular,{cell}\n" for number, cell in enumerate(cells))
    orders = "order_id,customer_id,load_type,gate_open\n" + rows + padding("P{},C2,regular,")
    one_by_one = take(tmp_path, orders=orders)
    monkeypatch.setattr(times, "_MANY_ROWS", 0)
    in_halves = read(tmp_path)
    assert in_halves.tables == one_by_one.tables
    pd.testing.assert_frame_equal(in_halves.rejected, one_by_one.rejected)
    assert len(in_halves.rejected) == 4
