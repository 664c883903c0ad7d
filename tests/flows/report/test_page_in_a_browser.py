"""The page in headless Chromium, offline and in a time zone far from the plant's."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from flows.cli import main
from tests.flows.stored_plans import FORMULA, MARKUP, plan, write_plant


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = write_plant(tmp_path_factory.mktemp("plant"))
    assert main(["report", "--db", str(plan(folder)), "--out", str(folder / "plan.html")]) == 0
    return (folder / "plan.html").as_uri()


@pytest.fixture
def page(browser, address):
    with browser.new_context(offline=True, timezone_id="Asia/Kathmandu") as context:
        page, trouble, requests = context.new_page(), [], []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
    assert trouble == []
    assert requests == [address]


def trip(page, name):
    return page.locator(f'.by-driver [data-load="{name}/1"]')


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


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


def test_a_driver_sheet_is_printed_on_a_page_of_its_own(page):
    page.evaluate("window.print = () => {}")  # Headless Chromium has no dialog; `pdf` prints instead.
    everything = printed_pages(page)
    page.get_by_role("button", name="Print the day").click()
    assert printed_pages(page) == everything - 1
    page.get_by_role("button", name="Print driver sheets").click()
    assert printed_pages(page) == 1
