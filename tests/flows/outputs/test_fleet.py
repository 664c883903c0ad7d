"""Trucks, breaks, flushes and cleanouts on the page, on the sheets and in the workbook.

M is out from 06:00 to 08:00. The natural N loads at 09:00, directly after a flush of 15 minutes and a
cleanout of 30, and is back at 11:00. The break must start by 12:00, and L loads at 11:30.
"""

import re
from datetime import datetime

import openpyxl
import pytest

from flows.outputs.days import working_days
from flows.outputs.export.workbook import write_workbook
from flows.outputs.page.timeline import Timelines
from tests.flows.outputs.test_plan_page import page_of, view_of
from tests.flows.stored_plans import plan, write_plant

FLEET = {
    "orders": """order_id,customer_id,load_type,gate_open,gate_close
M,00042,medical,2027-11-05 07:00,2027-11-05 07:00
N,00042,natural,2027-11-05 10:00,2027-11-05 10:00
L,00042,regular,2027-11-05 12:30,2027-11-05 12:30
""",
    "shifts": """driver_id,shift_start,shift_end,truck_id,break_min
D1,2027-11-05 06:00,2027-11-05 14:00,T1,30
""",
    "trucks": "truck_id,last_load_type,cleanout_min\nT1,regular,30\n",
    "lines": "line_id,last_load_type,flush_min\nL1,regular,15\n",
}


@pytest.fixture(scope="module")
def view(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAX_NOW", "2027-11-04 18:00")
        return view_of(plan(write_plant(tmp_path_factory.mktemp("fleet"), **FLEET)))


def test_each_pause_is_drawn_where_it_happens(view):
    chart = Timelines(view, working_days(view)[0])
    # The day runs from 06:00 to 14:00, so an hour is 12.5%.
    pauses = {row.name: {kind: (box.x, box.end) for box, kind in row.pauses} for row in chart.rows}
    at_the_plant = {"cleanout": (31.25, 37.5), "break": (62.5, 68.75)}
    assert pauses == {"D1": at_the_plant, "T1": at_the_plant, "L1": {"flush": (34.38, 37.5)}}
    assert [bar.trip.first.order_id for bar in chart.trucks[0].rows[0].bars] == ["M", "N", "L"]


def test_the_sheet_has_them_in_order(view, tmp_path):
    before, sheet = (
        " ".join(re.sub("<[^>]*>", " ", part).split())
        for part in page_of(view, tmp_path).split("<h3>Driver sheets</h3>")
    )
    in_order = (
        "in truck T1 .* M/1 .* 08:30 Clean out truck T1 until 09:00 09:00 L1 N/1 .* "
        r"flush of line L1 \(08:45 . 09:00\), which follows M/1 .* 11:00 Break until 11:30 11:30 L1 L/1"
    )
    assert re.search(in_order, sheet)
    assert "Trucks 1 T1 The last load was regular." in before


def test_the_workbook_has_a_sheet_for_trucks_and_one_for_breaks(view, tmp_path):
    write_workbook(view, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    by_truck = {name: values for name, *values in zip(*book["by truck"].values, strict=True)}
    assert by_truck["truck_follows"] == [None, "M/1", None]
    assert by_truck["flush_before"] == by_truck["cleanout_before"] == [False, True, False]
    assert list(book["breaks"].values)[1:] == [
        ("D1", datetime(2027, 11, 5, 11), datetime(2027, 11, 5, 11, 30))
    ]
