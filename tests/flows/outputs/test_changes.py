"""What a replan has changed, on the page and on the sheets. Each window allows one start."""

import html
import re
from dataclasses import replace

import openpyxl
import pytest

from flows.outputs.days import working_days
from flows.outputs.export.workbook import write_workbook
from flows.outputs.page.change_lists import change_lists
from flows.outputs.page.timeline import Timelines
from flows.outputs.revisions import Revision, Revisions
from flows.outputs.rows import AlertRow
from tests.flows.outputs.test_plan_page import page_of, view_of
from tests.flows.stored_plans import FILES, plan, write_plant

ORDERS = """order_id,customer_id,load_type,gate_open,gate_close
FIRST,00042,{first},2027-11-05 07:00,2027-11-05 07:00
PURE,00042,natural,2027-11-05 09:00,2027-11-05 09:00
NOON,00042,regular,2027-11-05 {noon},2027-11-05 {noon}
SAT,00042,regular,2027-11-06 07:00,2027-11-06 07:00
"""
SHIFTS = """driver_id,shift_start,shift_end
A,2027-11-05 10:00,2027-11-05 18:00
Z,2027-11-05 06:00,2027-11-05 10:00
Y,2027-11-06 06:00,2027-11-06 10:00
"""
NO_OUTAGE = FILES["line_capacity.csv"].replace("11-05", "11-01")
ABSENCES = "driver_id,start,end,reason\nA,2027-11-05 17:00,2027-11-05 18:00,dentist\n"


@pytest.fixture(scope="module")
def views(tmp_path_factory):
    """The plan after each run, by the run's time."""
    folder, views = tmp_path_factory.mktemp("changing"), {}
    runs = {
        "04:00": ("regular", "11:00"),
        "05:00": ("medical", "13:15"),  # PURE cannot follow FIRST any more, and goes after SAT.
        "05:10": ("medical", "13:15"),
        "09:30": ("medical", "15:00"),
    }
    with pytest.MonkeyPatch.context() as patch:
        for now, (first, noon) in runs.items():
            patch.setenv("DAX_NOW", f"2027-11-05 {now}")
            orders = ORDERS.format(first=first, noon=noon)
            write_plant(folder, orders=orders, shifts=SHIFTS, absences=ABSENCES, line_capacity=NO_OUTAGE)
            views[now] = view_of(plan(folder, start="now", settings={"carry_days": 1}))
    return views


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def section(view, name, folder):
    found = re.search(rf'<section [^>]*id="{name}".*?</section>', page_of(view, folder), re.S)
    return found and words(found[0])


def duties(view):
    return {duty.driver_id: duty for day in working_days(view) for duty in day.duties}


def test_a_first_plan_has_no_list_of_changes(views, tmp_path):
    assert section(views["04:00"], "changes", tmp_path) is None


def test_the_page_names_the_drivers_with_the_unsafe_sheet_first_and_the_farms(views, tmp_path):
    drivers, farms = section(views["05:00"], "changes", tmp_path).split("Farms to tell")
    assert drivers.startswith("Changed on Fri 5 Nov 05:00 Drivers to tell 3 Z Old sheet is unsafe")
    assert "PURE/1 L1 at 08:00 → Y on L1 at Sat 08:00 (1 day late) dropped" in drivers
    assert "A NOON/1 L1 at 10:00; due 11:00 to 11:00 → L1 at 12:15; due 13:15 to 13:15" in drivers
    assert (
        "Oak Dairy 00042 PURE/1 09:00 → Sat 09:00 1 day later NOON/1 11:00 → 13:15 2 h 15 min later" in farms
    )


def test_changed_trips_are_marked_in_the_chart_and_on_the_sheets(views, tmp_path):
    view = views["05:00"]
    marked = re.findall(r'class="trip [^"]*revised" data-load="(\w+)', page_of(view, tmp_path))
    assert set(marked) == {"FIRST", "NOON", "PURE"}
    assert "Changed 05:00, was: L1 at 10:00" in section(view, "sheet-A-2027-11-05", tmp_path)
    sheet = section(view, "sheet-Z-2027-11-05", tmp_path)
    assert "Taken off 05:00: PURE/1, was: L1 at 08:00" in sheet
    assert "Instructions changed 05:00" in sheet
    assert "regular" not in sheet  # What FIRST was before.


def test_a_load_that_goes_on_a_later_day_is_shown_on_its_own(views, tmp_path):
    view = views["05:00"]
    assert [[trip.order_id for trip in day.postponed] for day in working_days(view)] == [["PURE"], []]
    assert "09:00 Sat 6 Nov 09:00 Y" in section(view, "postponed-2027-11-05", tmp_path)


def test_a_run_that_changes_nothing_keeps_the_list(views):
    assert change_lists(views["05:10"]) == change_lists(views["05:00"]) != []


def test_earlier_changes_stay_while_their_trips_are_to_come(views):
    latest, earlier = change_lists(views["09:30"])
    assert [item[:3] for item in latest.farms[0].items] == [("NOON/1", "13:15", "15:00")]
    still_listed = {item.subject: item.is_superseded for each in earlier.drivers for item in each.items}
    assert still_listed == {"PURE/1": False, "NOON/1": True}


def test_the_list_ends_with_the_last_day_that_it_concerns(views):
    view = views["05:00"]
    saturday = view.clock.day(view.trips[-1].load_start)
    for now, count in ((view.clock.day_end(saturday) - 1, 1), (view.clock.day_end(saturday), 0)):
        assert len(Revisions.that_matter(view.revisions.all, now, view.clock).all) == count


def test_a_long_list_is_folded_but_for_unsafe_sheets(views, tmp_path):
    view = views["05:00"]
    [(run_id, at, changes)] = view.revisions.all
    unsafe = next(each for each in changes if each.unsafe_until)
    many = [unsafe._replace(driver_id=f"D{n}", unsafe_until=at if n >= 90 else None) for n in range(100)]
    page = page_of(replace(view, revisions=Revisions((Revision(run_id, at, many),))), tmp_path)
    in_sight, folded = page.split(f'<details id="more-drivers-{run_id}">')
    assert in_sight.count("Old sheet is unsafe") == 10
    assert folded.startswith("<summary>90 more: D0, D1,")


def test_a_load_that_another_driver_has_delivered_is_not_called_unplanned(db, tmp_path, monkeypatch):
    actuals = "order_id,driver_id,load_start,return_time\nA1,@night,2027-11-05 06:00,2027-11-05 07:50\n"
    (write_plant(tmp_path, actuals=actuals) / db.name).write_bytes(db.read_bytes())
    monkeypatch.setenv("DAX_NOW", "2027-11-05 07:55")
    listed = section(view_of(plan(tmp_path)), "changes", tmp_path)
    assert "A1/1 L1 at 06:00 → gone with @night" in listed
    assert listed.endswith("Farms to tell of a new arrival 0 None")


def test_an_unsafe_sheet_is_an_alert_of_its_driver_and_not_of_the_new_trip(views, tmp_path):
    view = views["05:00"]
    assert {name: [a.kind for a in duty.alerts] for name, duty in duties(view).items() if duty.alerts} == {
        "Z": ["unsafe_sheet"]
    }
    assert not [trip for trip in view.trips if view.alerts_about(trip)]
    write_workbook(view, tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["by driver"].values
    [row] = [cells for row in rows if (cells := dict(zip(header, row, strict=True)))["alert"]]
    assert [row[name] for name in ("driver_id", "order_id", "state")] == ["Z", "PURE", "not on this sheet"]


@pytest.mark.parametrize(
    ("kind", "driver_id", "sheet"),
    [("unsafe_sheet", "A", "A"), ("doubtful_report", "Z", "Z"), ("doubtful_report", "Sick", "Sick")],
)
def test_an_alert_about_an_old_trip_leaves_a_new_one_with_the_same_start_alone(
    views, tmp_path, kind, driver_id, sheet
):
    noon = next(trip for trip in views["04:00"].trips if trip.order_id == "NOON")
    view = replace(views["04:00"], alerts=(AlertRow(kind, "NOON", 1, driver_id, noon.load_start, "Ask."),))
    assert view.alerts_about(noon) == []
    assert [name for name, duty in duties(view).items() if duty.alerts] == [sheet]
    assert "Ask." in section(view, f"sheet-{sheet}-2027-11-05", tmp_path)


def test_a_load_that_has_become_too_risky_is_an_alert_of_the_driver_who_had_it(views):
    view = views["05:00"]
    without = tuple(trip for trip in view.trips if trip.order_id != "PURE")
    view = replace(view, trips=without, alerts=(AlertRow("too_risky", "PURE", 1, None, None, "Pin it."),))
    assert [name for name, duty in duties(view).items() if duty.alerts] == ["Z"]


def test_absences_are_drawn_in_the_rows_of_drivers_and_trucks(views):
    view = views["04:00"]
    [dentist] = view.absences
    brakes = replace(
        dentist, driver_id=None, truck_id="T1", reason=None, start=dentist.start - 60, end=dentist.start
    )
    shifts = tuple(replace(shift, truck_id="T1") for shift in view.shifts)
    view = replace(view, shifts=shifts, absences=(dentist, brakes))
    rows = Timelines(view, working_days(view)[0]).rows
    drawn = {row.name: [(round(box.x * 0.12), label) for box, label in row.absences] for row in rows}
    # Friday runs for 12 hours from 06:00.
    assert drawn == {
        "A": [(11, "absent: dentist"), (10, "T1 absent")],
        "Z": [],
        "L1": [],
        "T1": [(10, "T1 absent")],
    }
