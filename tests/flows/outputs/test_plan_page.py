import re
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import Line, Shift
from flows.cli import main
from flows.outputs.days import working_days
from flows.outputs.page.plan_page import gantt_svg, write_page
from flows.outputs.page.timeline import Timelines
from flows.outputs.view import load_view
from flows.warehouse import open_published
from flows.warehouse.workspace import open_workspace
from tests.flows.outputs.conftest import later_run
from tests.flows.stored_plans import FILES, write_plant


@pytest.fixture(scope="module")
def view(db):
    return view_of(db)


def view_of(db, **days):
    stretch = {end: datetime(2027, 11, day, tzinfo=ZoneInfo("America/Chicago")) for end, day in days.items()}
    with open_published(db) as connection:
        return load_view(connection, **stretch)


def page_of(view, folder):
    write_page(view, folder / "plan.html")
    return (folder / "plan.html").read_text(encoding="utf-8")


def orders_by_day(view):
    return {day.date.day: [trip.order_id for trip in day.loads] for day in working_days(view)}


def test_the_headline_figures(view, tmp_path):
    # Five trips of 120 minutes, in two shifts of 480: the night is an hour longer than its clock times say.
    figures = dict(re.findall(r'<dd id="([\w-]+)">([^<]*)', page_of(view, tmp_path)))
    on_time = figures.pop("on-time")
    assert on_time == f"{sum(trip.on_time_chance for trip in view.trips) / 5:.0%}"
    assert figures == {"planned": "5", "left-out": "2", "waiting": "1", "busy": "600", "utilisation": "62.5%"}


def test_the_page_says_what_was_left_out_and_what_carries_over(view, tmp_path):
    page = page_of(view, tmp_path)
    assert "Fits if D1 starts 120 minutes earlier" in page
    assert "No shift is long enough" in page
    assert "with N1/1, back Sun 01:30 CDT" in page
    assert "Line L1 is closed" in page


def test_each_load_that_is_left_out_has_its_advice_once(view, tmp_path):
    early = view.left_out[0]
    early = early._replace(detail=f"{early.detail} It is offered again from tomorrow.")
    page = page_of(replace(view, left_out=(early, *view.left_out[1:])), tmp_path)
    assert page.count("if D1 starts 120 minutes earlier") == 1
    assert re.findall(r'<td class="help[^>]*>([^<]*)', page) == [
        "Fits if D1 starts 120 minutes earlier",
        "No one small change is enough",
        "Nothing yet: a later run tries it",
    ]


def test_trips_at_risk_are_marked_and_a_steady_plan_is_advised(view, tmp_path):
    def with_chances(*chances):
        changed = (
            trip._replace(on_time_chance=each, overtime_min=0)
            for trip, each in zip(view.trips, chances, strict=True)
        )
        return page_of(replace(view, trips=tuple(changed)), tmp_path)

    risky = with_chances(0.8, 0.79, 1, 0.2, 1)
    assert set(re.findall(r'at_risk" data-load="([^"]*)', risky)) == {"A2/1", "N1/1"}
    assert "At risk: 79% on time" in risky
    assert "--steady" in risky
    assert "--steady" not in with_chances(1, 0.9, 1, 1, 1)
    assert "simulated" not in with_chances(*[None] * 5)


def test_a_night_shift_stays_whole_on_the_day_that_it_starts(view):
    assert orders_by_day(view) == {5: ["A1", "A2", "=1+1"], 6: ["N1", "N2"]}
    assert [[load.order_id for load in day.left_out] for day in working_days(view)] == [["EARLY"], ["FAR"]]


def test_a_stretch_shows_the_working_days_that_reach_into_it(db):
    assert list(orders_by_day(view_of(db, end=6))) == [5]
    assert orders_by_day(view_of(db, start=7)) == {6: ["N1", "N2"]}
    assert orders_by_day(view_of(db, start=20)) == {}


def test_a_long_history_is_cut_unless_it_is_asked_for(db, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("flows.cli.report._MOST_DAYS", 1)
    out = tmp_path / "plan.html"
    for flags, days in (([], ["06"]), (["--from", "2027-01-01"], ["05", "06"])):
        assert main(["report", "--db", str(db), "--out", str(out), *flags]) == 0
        assert re.findall(r'id="day-2027-11-(..)', out.read_text(encoding="utf-8")) == days
        assert ("Use --from for more" in capsys.readouterr().err) == (not flags)


def test_the_scale_runs_in_real_minutes_through_a_clock_change(view):
    chart = Timelines(view, working_days(view)[1])
    assert [tick.text for tick in chart.ticks][:6] == ["22:00", "23:00", "Sun", "01:00", "01:00", "02:00"]
    hour = chart.ticks[1].x - chart.ticks[0].x
    second_trip = chart.drivers[0].rows[0].bars[1]
    assert second_trip.parts[0].x == pytest.approx(chart.ticks[4].x + hour / 2, abs=0.02)
    assert [part.width for part in second_trip.parts] == pytest.approx([hour / 2] * 4, abs=0.02)


def test_a_shift_of_several_days_is_cut_at_midnight(view):
    start = view.shifts[-1].start
    days = working_days(replace(view, shifts=(Shift("D1", start, start + 9999 * DAY_MIN),), trips=()))
    assert [day.date.day for day in days] == [5, 6, 7]
    assert days[1].duties[0].shifts == [Shift("D1", start + 18 * 60, start + 42 * 60)]


def test_a_hundred_drivers_come_in_bands_and_trucks_that_load_together_in_lanes(view):
    first, shift = view.trips[0], view.shifts[-1]
    crowded = replace(
        view,
        shifts=tuple(replace(shift, driver_id=f"D{number}") for number in range(100)),
        trips=(first, first._replace(driver_id="D2")),
        lines=(Line("L1", capacity=2),),
    )
    chart = Timelines(crowded, working_days(crowded)[0])
    assert [len(band.rows) for band in chart.drivers] == [25] * 4
    assert [row.name for band in chart.drivers for row in band.rows] == [
        f"D{number}" for number in range(100)
    ]
    assert [bar.lane for bar in chart.lines[0].rows[0].bars] == [0, 1]


def test_the_picture_is_well_formed_whatever_the_names(view):
    name = "<a>&\x01"
    trips = tuple(trip._replace(customer_name=name) for trip in view.trips)
    picture = ElementTree.fromstring(gantt_svg(replace(view, trips=trips)))
    assert "A1 \N{MIDDLE DOT} <a>&\ufffd" in picture.itertext()
    drawn = [
        " ".join(group.get("class").split()[:2])
        for group in picture.iter()
        if group.get("class", "").startswith("trip")
    ]
    assert sorted(drawn) == ["trip medical"] * 2 + ["trip natural"] * 2 + ["trip regular"] * 6


def test_a_database_with_no_plan_gives_a_page_that_says_so(tmp_path):
    with open_workspace(tmp_path / "empty.duckdb") as workspace:
        empty = load_view(workspace.connection)
    assert "Nothing is planned yet" in page_of(empty, tmp_path)
    assert "Nothing is planned" in gantt_svg(empty)


def test_a_plan_that_is_out_of_step_with_the_inputs_says_so(db, tmp_path):
    orders = FILES["orders.csv"].replace("09:00,\n", "09:00,cancelled\n")
    changed = later_run(db, write_plant(tmp_path, orders=orders), "2027-11-04 19:00")
    page = page_of(view_of(changed), tmp_path)
    assert "The inputs have changed since this plan was made" in page
    assert re.findall("--from ([^<]*)", page) == ["now"]
    assert "A2/1 (natural, no longer ordered)" in page


def test_a_plant_that_states_no_cost_is_shown_none(db):
    page = db.with_suffix(".html").read_text(encoding="utf-8")
    assert [
        word for word in ('id="cost', "To phone", "Cost\t", ">haulier<", ">overtime<") if word in page
    ] == []
