"""The page in headless Chromium, offline and in a time zone far from the plant's."""

import json
import os
import re
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import Error, expect

from flows.cli import main
from flows.outputs.page.plan_page import gantt_svg, write_page
from tests.flows.outputs.test_plan_page import view_of
from tests.flows.server.waiting import eventually
from tests.flows.stored_plans import FORMULA, MARKUP


def report(db, out):
    assert main(["report", "--db", str(db), "--out", str(out)]) == 0


@pytest.fixture
def file(db, tmp_path):
    report(db, tmp_path / "the plan #1.html")
    return tmp_path / "the plan #1.html"


@pytest.fixture
def page(browser, file):
    address = file.as_uri()
    with browser.new_context(offline=True, timezone_id="Asia/Kathmandu") as context:
        page, trouble, requests = context.new_page(), [], []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
    assert trouble == []
    assert {url.partition("?")[0] for url in requests} == {address}


def trip(page, name):
    return page.locator(f'.by-driver [data-load="{name}/1"]')


def printed_pages(page, **paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True, **paper)))


def test_hovering_a_trip_and_changing_the_day(page):
    details = page.get_by_role("tooltip")
    expect(details).to_be_hidden()
    trip(page, "A1").hover()
    expect(details).to_contain_text(re.compile("A1/1.*Oak Dairy.*D1.*06:00.*06:30, line L1"))
    expect(page.locator(".by-line .pointed")).to_have_attribute("data-load", "A1/1")
    expect(trip(page, "N2")).to_be_hidden()

    page.get_by_role("button", name="Sat 6 Nov").click()
    expect(trip(page, "A1")).to_be_hidden()
    expect(page.get_by_text("The clocks go back 60 minutes")).to_be_visible()
    trip(page, "N2").hover()
    expect(details).to_contain_text("Sun 01:30 CST")


def test_a_users_markup_stays_text(page):
    trip(page, FORMULA).hover()
    expect(page.get_by_role("tooltip")).to_contain_text(MARKUP)
    expect(page.locator(".sheet:visible")).to_contain_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)


def test_finding_an_order_fades_the_others(page):
    page.get_by_role("searchbox").fill("a2")
    expect(trip(page, "A2")).to_have_css("opacity", "1")
    expect(trip(page, "A1")).not_to_have_css("opacity", "1")
    expect(page.locator(".left-out .findable:visible")).to_have_count(0)


def test_a_search_names_the_day_of_its_match_or_says_that_there_is_none(page):
    found = page.get_by_role("status")
    page.get_by_role("searchbox").fill("nothing like it")
    expect(found).to_have_text("No match.")
    page.get_by_role("searchbox").fill("n2/")
    expect(found).to_contain_text("No match on this day")
    expect(trip(page, "A1")).to_have_css("opacity", "1")
    found.get_by_role("link", name="Sat 6 Nov").click()
    expect(trip(page, "N2")).to_be_visible()
    expect(trip(page, "N1")).not_to_have_css("opacity", "1")
    expect(found).to_be_hidden()


def test_going_back_ends_on_the_day_that_the_page_opened_on(page, file, unsafe_db):
    report(unsafe_db, file)
    page.reload()
    page.get_by_role("link", name="1 alert").click()
    page.get_by_role("button", name="Sat 6 Nov").click()
    page.go_back()
    expect(trip(page, "A1")).to_be_visible()


def test_a_sheet_on_screen_has_its_date_and_each_window(page):
    sheet = page.locator(".sheet:visible")
    expect(sheet.get_by_text("Friday 5 November 2027")).to_be_visible()
    expect(sheet.locator(".due:visible")).to_have_text(["07:00", "09:00", "11:00"])


def write_long_details(db, file, columns):
    view = view_of(db)
    details = json.dumps({f"Column {n}": "Use the second gate, by the silo. " * 3 for n in range(columns)})
    write_page(replace(view, trips=tuple(each._replace(details=details) for each in view.trips)), file)


@pytest.mark.parametrize("columns", [5, 20])
def test_a_trips_details_can_be_read_whole_on_a_phone(page, file, db, columns):
    write_long_details(db, file, columns)
    page.set_viewport_size({"width": 375, "height": 667})
    page.reload()
    trip(page, "A2").focus()
    details = page.get_by_role("tooltip")
    expect(details).to_be_in_viewport(ratio=1)
    if columns == 20:
        details.hover()
        page.mouse.wheel(0, 5000)
    expect(details.locator("span").last).to_be_in_viewport(ratio=0.95)


def test_each_page_of_a_long_sheet_has_the_driver_the_date_and_its_number(page, file, db):
    write_long_details(db, file, columns=11)
    page.reload()
    page.evaluate("window.print = () => {}")
    page.evaluate(
        """addEventListener("beforeprint", () => {
            window.printed = [...document.querySelectorAll(".page")].map((each) => each.textContent);
        })"""
    )
    for size in ("Letter", "A4"):
        page.get_by_role("button", name="Print driver sheets").click()
        assert printed_pages(page, format=size, landscape=True) == 2
        first, second = page.evaluate("printed")
        assert re.search("D1.*Friday 5 November 2027.*page 1 of 2.*A1/1.*A2/1", first, re.S)
        assert re.search(r"D1.*Friday 5 November 2027.*page 2 of 2.*=1\+1/1", second, re.S)


def test_a_driver_sheet_is_printed_on_a_page_of_its_own(page):
    page.evaluate("window.print = () => {}")  # Headless Chromium has no dialog; `pdf` prints instead.
    everything = printed_pages(page)
    page.get_by_role("button", name="Print the day").click()
    assert printed_pages(page) == everything - 1
    page.get_by_role("button", name="Print driver sheets").click()
    assert printed_pages(page) == 1


def test_an_open_page_shows_a_new_plan_and_keeps_the_readers_place(page, file, unsafe_db):
    page.set_viewport_size({"width": 1200, "height": 300})
    page.get_by_role("button", name="Sat 6 Nov").click()
    page.get_by_role("link", name="Left out").click()
    page.get_by_role("searchbox").fill("n2")
    carried = page.locator("#carried-2027-11-06")
    carried.evaluate("part => part.scrollIntoView()")
    before = carried.bounding_box()["y"]
    page.evaluate("window.isTheOldPage = true")
    for _ in range(2):  # By the second question, the first has been answered.
        page.wait_for_event("request")
    assert page.evaluate("window.isTheOldPage")

    report(unsafe_db, file)
    expect(page.get_by_role("link", name="1 alert")).to_be_in_viewport(timeout=30_000)
    page.wait_for_load_state()
    expect(page.get_by_role("searchbox")).to_have_value("n2")
    expect(page.get_by_role("searchbox")).to_be_focused()
    expect(trip(page, "N1")).not_to_have_css("opacity", "1")
    assert carried.bounding_box()["y"] == pytest.approx(before, abs=1)


@contextmanager
def served(browser, file, headers):
    """The page from a web server that sends these headers. The page's clock is the test's to move."""

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            for name, value in headers.items():
                self.send_header(name, value)
            super().end_headers()

        def translate_path(self, _):
            return str(file)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, browser.new_context() as context:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        page = context.new_page()
        page.clock.install()
        page.goto(f"http://127.0.0.1:{server.server_port}/plan.html")
        yield page
        server.shutdown()


def let_time_pass(page, until):
    def has_happened():
        with suppress(Error):  # The page may be loading again.
            page.clock.run_for(4000)
            return until()

    eventually(has_happened, 60)


@pytest.mark.parametrize(
    "headers",
    [
        {"X-Frame-Options": "DENY"},
        {"Content-Security-Policy": "frame-ancestors 'none'"},
        {"Content-Security-Policy": "connect-src 'none'"},
    ],
)
def test_a_served_page_shows_a_new_plan(browser, file, unsafe_db, headers):
    """Both pages seem to be written in one second."""
    with served(browser, file, headers) as page:
        written = file.stat().st_mtime
        report(unsafe_db, file)
        os.utime(file, (written, written))
        let_time_pass(page, until=page.get_by_role("link", name="1 alert").is_visible)


def test_a_page_says_so_for_as_long_as_it_cannot_check(browser, file):
    headers = {"Content-Security-Policy": "frame-ancestors 'none'; connect-src 'none'"}
    with served(browser, file, headers) as page:
        notice = page.get_by_text("cannot check for a newer plan")
        let_time_pass(page, until=notice.is_visible)
        page.get_by_role("contentinfo").scroll_into_view_if_needed()
        expect(notice).to_be_in_viewport()
        headers.clear()
        let_time_pass(page, until=notice.is_hidden)


def test_the_picture_has_readable_labels_at_the_width_that_the_prefect_ui_gives_it(browser, db):
    view = view_of(db)
    trips = tuple(trip._replace(order_id=f"ORDER-OF-A-VERY-LONG-NAME-{trip.order_id}") for trip in view.trips)
    with browser.new_page() as page:
        page.set_content(gantt_svg(replace(view, trips=trips)))
        assert page.locator("svg.chart").bounding_box()["width"] <= 726
        labels = page.locator(".label:visible").all_text_contents()
    assert all(any(label.endswith(f"-{trip.order_id}") for label in labels) for trip in view.trips)


def test_the_line_for_now_moves_with_the_real_clock(page, file, db):
    view = view_of(db)
    write_page(replace(view, last_run=view.last_run._replace(started_at=view.last_run.as_of)), file)
    page.clock.install(time=datetime(2027, 11, 5, 10, tzinfo=UTC))  # An hour before the shift of eight hours.
    page.reload()
    line = page.locator("#by-driver-2027-11-05 .now")
    expect(line).to_be_hidden()
    page.clock.fast_forward("05:00:00")
    expect(line).to_be_visible()
    assert float(line.get_attribute("x").rstrip("%")) == pytest.approx(50, abs=0.5)


def test_nothing_is_cut_off_on_a_phone(page, file, reported_db):
    report(reported_db, file)
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    expect(trip(page, "A1")).to_be_visible()
    too_wide = (
        "parts => parts.filter(part => part.getBoundingClientRect().right > 360).map(part => part.outerHTML)"
    )
    assert page.locator("body *").evaluate_all(too_wide) == []


def test_a_shared_trip_is_found_by_any_load_and_goes_on_over_pages(page, db, file):
    view = view_of(db)
    first = view.trips[0]._replace(quantity=1.0)
    others = (
        first._replace(order_id=f"PART-{n}", customer_id=f"F{n // 2}", stop_no=n // 2) for n in range(4, 34)
    )
    write_page(replace(view, trips=(first, *others, *view.trips[1:])), file)
    page.reload()
    page.get_by_role("searchbox").fill("part-33")
    expect(trip(page, "A1")).to_have_css("opacity", "1")
    expect(trip(page, "A2")).not_to_have_css("opacity", "1")
    expect(trip(page, "A1").locator(".gates")).to_be_hidden()
    trip(page, "A1").focus()
    expect(page.get_by_role("tooltip")).to_contain_text(re.compile("31 loads, 16 stops.*Stop 16.*PART-33/1"))
    expect(trip(page, "A1").locator(".gates")).to_be_visible()

    page.evaluate("document.body.dataset.printing = 'sheets'; dispatchEvent(new Event('beforeprint'))")
    pages = page.locator(".page").all_text_contents()
    assert re.findall(r"PART-(\d+)", "".join(pages)) == list(map(str, range(4, 34)))
    assert "The same trip, continued" in pages[1]
    assert printed_pages(page) == len(pages)
