"""Each action of the board in Chromium, at a desk and on a phone."""

import pytest
from playwright.sync_api import expect

from tests.flows.board.clicks import fits_the_screen, open_news, open_trip, press, store
from tests.flows.pipeline.plants import at

pytestmark = pytest.mark.parametrize("size", ["desk", "phone"])


def moment(time_of_day):
    return at(time_of_day).replace(" ", "T")


def test_news_of_trips_and_orders_and_whom_to_tell(mill, size):
    mill.serve()
    page = mill.open(size)
    store(page, "They have them", "Gave Ann, Bob, Cy", page)
    store(page, "Left", "Ann left with A/1 at 06:20", page.locator(".due li", has_text="Ann"))
    open_trip(page, "M")
    page.get_by_label("Is late, and back at").fill("10:30")
    store(page, "Late", "Bob is late with M/1")

    page.locator('.unplanned [data-load="Early/1"]').click()
    page.get_by_label("The farm accepts until").fill(moment("08:00"))
    press(page.locator('[data-kind="accepts_later"]'), "Preview")
    expect(page.locator(".preview")).to_contain_text("Early/1 new")
    assert mill.rows("FROM entries") == []
    store(page, "Accepts later", "Cedar Dairy accepts Early until 08:00")
    open_news(page, "An order is cancelled", "D")
    store(page, "Cancel the order", "D for Cedar Dairy is cancelled")
    expect(page.locator("#status")).to_have_text("Planning…")
    trips = mill.replan(page)
    assert (trips["C"], trips["Early"][:2], "D" in trips) == ("Cy 01 10:00", "Cy", False)

    expect(page.locator('[data-to-tell="Bob"]')).to_contain_text("C/1 taken off")
    store(page, "Told", "Gave Bob the sheet", page.locator('[data-to-tell="Bob"]'))
    with page.expect_popup() as printing:
        page.locator('[data-to-tell="Cy"]').get_by_role("link", name="Print").click()
    expect(printing.value.locator("#noted")).to_contain_text("Printed the sheet")
    assert printing.value.evaluate("wasPrinted") and "Early" in printing.value.locator("main").inner_text()
    printing.value.close()
    expect(page.locator("[data-to-tell]")).to_have_count(0)
    assert fits_the_screen(page)

    mill.set_clock("08:10")
    open_news(page, "A truck has arrived", "M/1")
    store(page, "Arrived", "Bob arrived with M/1 at 08:10")
    open_trip(page, "A")
    store(page, "Refused", "A/1 with Ann was refused")
    open_news(page, "A truck is back", "A/1")
    store(page, "Back", "Ann was back from A/1 at 08:10")
    press(page, "Rush order")
    page.get_by_role("combobox", name="Farm").select_option(label="Cedar Dairy (C)")
    page.get_by_role("combobox", name="Feed").select_option("regular")
    press(page, "Show places")
    expect(page.locator(".places li").first).to_contain_text("could load at")
    store(page, "Give to Bob", "New order DESK-0301-1 for Cedar Dairy, with Bob")
    press(page.locator(".log"), "Undo: D for Cedar Dairy is cancelled")
    expect(page.locator("#toast")).to_contain_text("Undone")
    trips = mill.replan(page)
    assert (trips["DESK-0301-1"], "D" in trips, "A" in trips) == ("Bob 01 10:30", True, False)
    expect(page.locator(".log .undone")).to_contain_text("06:20 · desk")

    page.locator("#search").fill("cedar medicated")
    expect(page.locator("#results li")).to_have_count(1)
    expect(page.locator("#results")).to_contain_text("In truck T2, followed by DESK-0301-1/1")
    page.locator("#results li").click()
    expect(page.locator("dialog")).to_contain_text("arrives 08:10")
    assert fits_the_screen(page)


def test_news_of_drivers_trucks_and_lines_and_moving_a_load(mill, size):
    mill.serve()
    page = mill.open(size)
    store(page, "They have them", "Gave", page)
    open_trip(page, "C")
    page.get_by_label("Give it to").select_option("Cy")
    store(page, "Move", "C/1 goes with Cy")
    open_news(page, "A driver is sick", "Ann")
    store(page, "Sick", "Ann is sick or away from 08:00 until 18:00")
    open_news(page, "A line is down", "L1")
    page.get_by_label("Is down from").fill(moment("09:30"))
    page.get_by_role("textbox", name="until").fill(moment("11:00"))
    store(page, "Down", "Line L1 is down from 09:30 until 11:00")
    press(page, "Truck T2")
    store(page, "Down", "Truck T2 is down from 08:00")
    press(page, "Driver Bob")
    page.get_by_label("Takes the spare truck").fill("Spare")
    store(page, "Change truck", "Bob takes truck Spare from 08:00")
    open_news(page, "A driver can stay longer", "Cy")
    store(page, "Stays", "Cy can stay until 19:00")
    trips = mill.replan(page)
    assert (trips["C"], trips["B"][:3]) == ("Cy 01 10:00", "Bob")
    assert mill.rows("SELECT line_id FROM schedule WHERE order_id = 'C'") == [("L2",)]
    assert mill.rows(
        "SELECT truck_id, skills FROM schedule JOIN trucks USING (truck_id) WHERE order_id = 'B'"
    ) == [("Spare", "blower")]
    assert mill.rows("SELECT hour(shift_end) FROM shifts WHERE driver_id = 'Cy'") == [(19,)]
    farm = page.locator('[data-to-tell="C"]')
    expect(farm).to_contain_text("B/1 11:00 →")
    store(page, "Told", "Told Cedar Dairy the new arrival", farm)
    expect(farm).to_have_count(0)

    open_trip(page, "D")
    page.get_by_label("Give it to").select_option("Ann")
    press(page, "Move")
    expect(page.locator("dialog .problem")).to_contain_text("D/1 cannot go with Ann")
    assert mill.take_refusals() == [400]
    press(page, "Close")

    mill.set_clock("09:10")
    mill.write(actuals=["order_id,load_start,return_time,truck_id", f"M,{at('06:00')},{at('08:00')},T2"])
    open_news(page, "A line was cleaned", "L2")
    store(page, "Cleaned", "Line L2 was cleaned")
    open_news(page, "A truck was cleaned", "T2")
    store(page, "Cleaned", "Truck T2 was cleaned")
    mill.replan(page)
    cleaned = mill.rows("SELECT coalesce(line_id, truck_id) FROM last_load_news WHERE hour(reported_at) = 9")
    assert sorted(cleaned) == [("L2",), ("T2",)]
