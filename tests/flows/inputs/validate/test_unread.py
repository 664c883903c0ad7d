"""An unread column gets a warning unless it is plainly harmless or dax.toml names it."""

import pandas as pd
import pytest

from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.validate.findings import InvalidInput
from flows.inputs.validate.unread import doubts_about
from schemas.tables import TABLES
from tests.flows.plant_files import read, take, write

READ = {
    "orders": {"order_id": "A|B|C", "load_type": "regular|regular|natural"},
    "dated orders": {"order_id": "A|B|C", "delivery_date": "2027-03-01|2027-03-01|2027-03-02"},
    "shifts": {"driver_id": "A|B|C", "shift_start": "06:00|06:00|06:00"},
    **{table: {"id": "A|B|C"} for table in ("customers", "lines", "trucks", "pins", "actuals")},
}


def doubts(kind, header, cells):
    read = pd.DataFrame({name: text.split("|") for name, text in READ[kind].items()}, dtype="str")
    headers = Headers(TABLES[kind.split()[-1]], PlantConfig())
    assert not headers.knows(header)
    found = doubts_about({header: pd.Series(cells.split("|"), dtype="str")}, read, headers, [*read, header])
    return [doubt.column for doubt in found]


@pytest.mark.parametrize(
    ("table", "header", "cells", "meant"),
    [
        ("orders", "Stage", "Open|Storniert|Open", "status"),
        ("orders", "Doc. status", "Open|Delivered|Open", "status"),
        ("orders", "Remarks", "|cancelled by phone|", None),
        ("orders", "Deletion flag", "|L|", "is_cancelled"),
        ("orders", "Active", "Y|N|Y", None),
        ("orders", "Wunschtermin", "01.03.2027|01.03.2027|", "delivery_date"),
        ("orders", "Req. date", "20270301|20270301|20270302", "delivery_date"),
        ("orders", "Promised", "Mon 1 Mar|Mon 1 Mar|Tue 2 Mar", "delivery_date"),
        ("orders", "Appointment", "2027-03-01 09:30||", "gate_close"),
        ("dated orders", "ETA", "0930|1100|1600", "gate_close"),
        ("dated orders", "Slot", "08:00-10:00|AM|", None),
        ("dated orders", "Revised date", "|2027-03-05|", "delivery_date"),
        ("dated orders", "Feed", "regular|medicated|regular", "load_type"),
        ("orders", "Medicated?", "N|Y|N", None),
        ("orders", "Net weight (kg)", "72,000|24,000|23,500", "quantity"),
        ("orders", "Total tons", "72|24|24", "quantity"),
        ("orders", "Ordered", "72|24|23.5", "quantity"),
        ("orders", "Size", "72 t|24 t|24 t", "quantity"),
        ("orders", "No. of trucks", "3|1|1", "loads"),
        ("orders", "Ord Sts", "10|90|10", "status"),
        ("orders", "État", "Validée|Supprimée|Validée", "status"),
        ("orders", "Liefersperre", "|01|", "is_cancelled"),
        ("orders", "Fully shipped", "No|Yes|No", None),
        ("orders", "Ship via", "Own truck|Customer pickup|", None),
        ("orders", "Producto", "Cebo|Cebo medicado|Cebo", None),
        ("orders", "Aantal", "30|60|30", "quantity"),
        ("orders", "Run", "Monday|Tuesday|", None),
        ("dated orders", "Créneau", "8h-12h|14h30-17h|", None),
        ("dated orders", "Note", "|Not before 10am please|", None),
        ("shifts", "Abwesenheit", "|U|", None),
        ("shifts", "Status", "Published|Draft|Published", None),
        ("shifts", "Days", "Mon-Fri|Sat|", "weekdays"),
        ("customers", "Ruhetag", "|Mittwoch|", None),
        ("trucks", "Zustand", "bereit|TÜV fällig|bereit", None),
        ("actuals", "Time out", "06:35|07:40|", "loaded_at"),
        ("shifts", "Absence", "|Annual leave|", "shift"),
        ("shifts", "Comment", "|called in sick|", None),
        ("shifts", "Available", "yes|no|yes", None),
        ("shifts", "Meal (min)", "30|30|45", "break_min"),
        ("shifts", "Start 2", "15:00||", None),
        ("customers", "Receiving", "07:00-12:00|6am-5pm|", "gate_hours"),
        ("customers", "Last delivery by", "12:00|17:00|", "closes_at"),
        ("customers", "Closed on", "Sat, Sun||", None),
        ("lines", "State", "OK|Out of service|OK", None),
        ("trucks", "Carried", "regular|medicated|", "last_load_type"),
        ("orders", "Order type", "Standard|Returns|Standard", None),
        ("orders", "Price hold", "a||", "is_cancelled"),
        ("dated orders", "Period", "08:00-10:00||", None),
        ("dated orders", "Reference", "a|b|8am-10am", None),
        ("dated orders", "08:00-10:00", "x||", None),
        ("shifts", "Max hours", "8|8|8", None),
        ("customers", "Max vehicle (t)", "16||", "largest_truck"),
        ("trucks", "In workshop until", "2027-03-02||", None),
        ("actuals", "Ticket result", "OK|Refused|OK", "outcome"),
        ("actuals", "Weighed", "2027-03-01 06:10|2027-03-01 07:10|", "load_start"),
    ],
)
def test_a_column_that_may_change_the_plan(table, header, cells, meant):
    assert doubts(table, header, cells) == [meant]


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("orders", "Price per ton", "412|455|530"),
        ("orders", "Amount", "9900.00|10920.50|530.25"),
        ("orders", "Created on", "2027-02-22 08:10|2027-02-24 09:00|"),
        ("orders", "Order date", "2027-02-22|2027-02-24|"),
        ("orders", "PO number", "45001|45002|45003"),
        ("orders", "Postcode", "50001|50002|50003"),
        ("orders", "Bin", "21|2|35"),
        ("orders", "Distance (km)", "72|24|23.5"),
        ("orders", "Payment status", "Closed|Open|Open"),
        ("orders", "Cancelled by", "||"),
        ("orders", "Product", "Non-medicated grower|Layer 16%|25 kg bags"),
        ("orders", "Ship-to address", "12 May Road|3 Mill Lane|"),
        ("dated orders", "Confirmed on", "2027-02-22|2027-02-24|"),
        ("orders", "Prix", "112|98|101"),
        ("orders", "Aangemaakt op", "22-02-2027 10:11|22-02-2027 10:15|"),
        ("orders", "Last delivery", "2027-02-01|2027-02-03|"),
        ("orders", "State", "Iowa|OK|Ohio"),
        ("orders", "Ship To Name", "Medical School Farm|Hill|Dale"),
        ("orders", "Parent", "A|B|"),
        ("orders", "Doc. status", "Open|Released|Open"),
        ("orders", "Block", "A|B|C"),
        ("dated orders", "Note", "|Call before 8am|"),
        ("shifts", "Leave days left", "12|3|20"),
        ("shifts", "Employment status", "Full-time|Seasonal|Full-time"),
        ("shifts", "Hours", "8:00|8:00|7:30"),
        ("shifts", "Holiday balance", "12|3|20"),
        ("shifts", "Licence expires", "2029-01-01|2028-01-01|"),
        ("trucks", "Status", "Active|Active|OK"),
        ("customers", "State", "AL|IA|MO"),
        ("customers", "Phone", "555-0100|555-0101|"),
        ("customers", "Last updated", "2027-02-22 08:10||"),
        ("trucks", "Axles", "3|5|3"),
    ],
)
def test_a_harmless_column(table, header, cells):
    assert doubts(table, header, cells) == []


def test_rows_that_differ_only_in_an_unread_column_until_it_is_ignored(tmp_path):
    orders = "order_id,customer_id,load_type,Item\nA,C2,regular,Starter\nA,C2,regular,Grower\n"
    orders += "B,C2,regular,Layer\n"
    outcome = take(tmp_path, orders=orders)
    [warning] = outcome.warnings
    assert "'Item' is not read, but row 2, 3 differ in nothing that is read" in warning
    assert outcome.tables.orders["order_id"].tolist() == ["A", "B"]
    assert take(tmp_path, orders=orders, toml='[columns.orders]\nignore = ["Item"]').warnings == []


def test_a_column_that_is_merely_unknown_stops_strict_only_where_the_plant_refuses_it(tmp_path):
    orders = "order_id,customer_id,load_type,Zone,Kind\nA,C2,regular,North,{}\n"
    [warning] = read(write(tmp_path, orders=orders.format("Z1")), strict=True).warnings
    assert 'ignore = ["Zone", "Kind"]' in warning
    with pytest.raises(InvalidInput, match="'Zone', 'Kind' are not read"):
        read(tmp_path, strict=True, unread_columns="refuse")
    named = {"orders": {"ignore": ["Zone"], "keep": ["Kind"]}}
    assert read(tmp_path, strict=True, unread_columns="refuse", columns=named).warnings == []
    with pytest.raises(InvalidInput, match="values such as 'Cancelled'"):
        read(write(tmp_path, orders=orders.format("Cancelled")), strict=True)
