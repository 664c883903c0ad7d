"""Alerts and reported trips on the page, in the picture and in the exports."""

import csv
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from flows.cli import main
from flows.outputs.days import working_days
from flows.outputs.page.plan_page import gantt_svg
from flows.outputs.page.timeline import Timelines
from flows.outputs.rows import AlertRow
from flows.outputs.trip_words import notes_on
from tests.flows.outputs.test_plan_page import page_of, view_of
from tests.flows.warehouse.format_1 import build_format_1


def notes(view):
    """Without the forecast: each gate of this plant closes as its truck arrives."""
    trips = (trip._replace(on_time_chance=None) for trip in view.trips)
    return {trip.order_id: [note.sentence for note in notes_on(trip, view)] for trip in trips}


def exported(db, out):
    assert main(["export", "--db", str(db), "--out", str(out)]) == 0
    return out


def test_a_natural_load_names_the_load_before_it(db, tmp_path):
    view = view_of(db)
    assert notes(view) == {
        "A1": [],
        "A2": ["Load only after A1/1 on line L1"],
        "=1+1": [],
        "N1": [],
        "N2": [],
    }
    first_on_its_line = replace(view, trips=(view.trips[1]._replace(follows=None),))
    assert notes(first_on_its_line) == {"A2": ["Check the last load on line L1"]}
    rows = csv.DictReader(exported(db, tmp_path / "plan.csv").read_text().splitlines())
    assert [row["follows"] for row in rows] == ["", "A1/1", "", "", ""]


def test_a_load_that_missed_its_day_says_so(db):
    view = view_of(db)
    assert notes(replace(view, trips=(view.trips[0]._replace(days_late=2),))) == {"A1": ["2 days late"]}


@pytest.mark.parametrize(
    ("days_late", "late_min", "words"),
    [
        (1, 1440, "1 day late"),
        (1, 1300, "1 day late"),  # Early in the window of the later day.
        (1, 1465, "1 day 25 min late"),
        (0, 135, "2 h 15 min late"),
    ],
)
def test_lateness_is_said_once(db, days_late, late_min, words):
    view = view_of(db)
    trip = view.trips[0]._replace(days_late=days_late, late_min=late_min)
    assert notes(replace(view, trips=(trip,))) == {"A1": [words]}


def test_urgent_loads_say_so_and_lead_those_that_are_left_out(db, tmp_path):
    view = view_of(db)
    assert notes(replace(view, trips=(view.trips[0]._replace(urgency="rush"),))) == {"A1": ["Rush"]}
    early = view.left_out[0]
    page = page_of(
        replace(view, left_out=(early, early._replace(order_id="HUNGRY", urgency="must"))), tmp_path
    )
    assert page.index("HUNGRY/1") < page.index(">must go<") < page.index("EARLY/1")


def test_an_unsafe_load_is_never_told_to_follow(unsafe_db):
    assert notes(view_of(unsafe_db))["A2"] == ["Contamination", "Do not load", "Follows A1/1 on line L1"]


def test_an_alert_is_on_the_sheets_that_it_concerns_and_no_others(unsafe_db):
    view = view_of(unsafe_db)
    about_an_order = AlertRow("order_missing", "N2", None, None, None, "It is no longer listed.")
    about_no_trip = AlertRow("stale_inputs", None, None, None, None, "The orders are old.")
    days = working_days(replace(view, alerts=(*view.alerts, about_an_order, about_no_trip)))
    kinds = {duty.driver_id: [alert.kind for alert in duty.alerts] for day in days for duty in day.duties}
    assert kinds == {"D1": ["contamination"], "@night": ["order_missing"]}


def test_an_alert_about_a_load_that_is_left_out_is_not_put_on_its_refused_attempt(reported_db):
    view = replace(
        view_of(reported_db), alerts=(AlertRow("must_go_left_out", "A2", 1, None, None, "It must go."),)
    )
    assert "A2" in [trip.order_id for trip in view.trips]
    assert not [alert for day in working_days(view) for duty in day.duties for alert in duty.alerts]


def test_alerts_lead_the_page_whichever_days_it_shows(unsafe_db, tmp_path):
    for start in (5, 7, 20):
        page = page_of(view_of(unsafe_db, start=start), tmp_path)
        assert page.index("Natural load A2/1") < page.index("<header>")


def test_the_workbook_opens_on_its_alerts(unsafe_db, tmp_path, capsys):
    book = openpyxl.load_workbook(exported(unsafe_db, tmp_path / "plan.xlsx"))
    assert "1 alert" in capsys.readouterr().err
    assert book.active.title == book.sheetnames[0] == "alerts"
    assert [cell.value for cell in book.active[2][:4]] == ["contamination", "A2", 1, "D1"]
    for name in ("plan", "by driver", "by line"):
        rows = [dict(zip(next(book[name].values), row, strict=True)) for row in book[name].values][1:]
        assert {row["order_id"]: row["alert"] for row in rows if row["alert"]} == {"A2": "contamination"}


def test_each_trip_has_its_state(reported_db, tmp_path):
    assert notes(view_of(reported_db)) == {
        "A1": ["Delivered", "10 min late"],
        "A2": ["Refused"],
        "=1+1": ["Not started"],
        "N1": ["Assumed"],
        "N2": ["On the road"],
    }
    rows = csv.DictReader(exported(reported_db, tmp_path / "plan.csv").read_text().splitlines())
    assert [(row["order_id"], row["state"], row["late_min"]) for row in rows] == [
        ("A1", "delivered", "10"),
        ("N1", "assumed", ""),
        ("N2", "on_the_road", ""),
    ]


def test_what_happened_is_drawn_over_what_was_planned(reported_db):
    # Friday runs from 06:00 to 14:00, so two hours are 25%. A1 was out from 06:10 to 08:05.
    view = view_of(reported_db)
    friday = working_days(view)[0]
    chart = Timelines(view, friday)
    [driver], [line] = chart.drivers[0].rows, chart.lines[0].rows
    assert [(box.x, box.width) for box, _ in driver.planned] == [(0, 25), (25, 25), (50, 25)]
    assert driver.bars[0].whole[:2] == pytest.approx((10 / 4.8, 115 / 4.8), abs=0.02)
    assert [bar.trip.first.order_id for bar in line.bars] == ["A1", "A2"]
    assert ([trip.order_id for trip in friday.loads], friday.used_min) == (["A1"], 115 + 95)


def test_the_line_for_now_is_at_the_present_of_a_replay_or_of_the_command(reported_db, monkeypatch):
    def lines_for_now():
        picture = ElementTree.fromstring(gantt_svg(view_of(reported_db)))
        return {
            (each.get("x"), "".join(each.itertext())) for each in picture.iter() if each.get("class") == "now"
        }

    assert lines_for_now() == {("62.5%", "02:00")}  # Five of the night's eight hours.
    monkeypatch.setenv("DAX_NOW", "2027-11-05 12:00")
    assert lines_for_now() == {("75.0%", "12:00")}


def test_service_is_shown_for_the_days_that_have_begun(db, reported_db, tmp_path):
    assert "Service by day" not in page_of(view_of(db), tmp_path)
    view = view_of(reported_db, start=7)
    assert [(row.day.day, *row[1:]) for row in view.service] == [
        (5, 4, 1, 0, 1, 0, 0),
        (6, 1, 0, 0, 0, 0, 0),
        (7, 2, 0, 0, 0, 1, 0),
    ]
    assert "Service by day" in page_of(view, tmp_path)


def test_a_database_of_format_1_is_shown_and_exported_and_left_as_it_is(tmp_path):
    old = build_format_1(tmp_path / "old.duckdb")
    before = old.read_bytes()
    assert main(["report", "--db", str(old), "--out", str(tmp_path / "old.html")]) == 0
    assert 'data-load="A/1"' in (tmp_path / "old.html").read_text(encoding="utf-8")
    [row] = csv.DictReader(exported(old, tmp_path / "old.csv").read_text().splitlines())
    assert (row["driver_id"], row["load_start"], row["state"]) == (
        "Ann",
        "2027-03-01T06:00:00-06:00",
        "planned",
    )
    assert old.read_bytes() == before
