"""The mouse and the keyboard, two dispatchers at once, alerts, and what is seen when something fails."""

import pytest
from playwright.sync_api import expect

from dax_model import InputError
from tests.flows.board.clicks import open_news, open_trip, press, store
from tests.flows.pipeline.plants import at, order


def drag(page, order_id, driver_id):
    page.locator(f'.by-driver [data-load="{order_id}/1"]').hover()
    page.mouse.down()
    page.get_by_role("button", name=f"Driver {driver_id}").hover()
    page.mouse.up()


def test_a_load_moves_by_dragging_or_keys_and_a_second_dispatcher_is_told(mill):
    mill.serve()
    page, other = mill.open(), mill.open()
    open_trip(other, "C")
    drag(page, "C", "Cy")
    expect(page.locator("#toast")).to_contain_text("C/1 goes with Cy")
    expect(other.locator(".log")).to_contain_text("C/1 goes with Cy")
    other.get_by_label("Give it to").select_option("Ann")
    press(other, "Move")
    expect(other.locator("dialog .problem")).to_contain_text("desk has just entered this: C/1 goes with Cy")

    page.locator('.by-driver [data-load="D/1"]').press("m")
    expect(page.get_by_label("Give it to")).to_be_focused()
    page.keyboard.type("Ann\n")
    expect(page.locator("#toast")).to_contain_text("D/1 goes with Ann")
    trips = mill.replan(page)
    assert (trips["C"], trips["D"]) == ("Cy 01 10:00", "Ann 01 16:00")

    drag(page, "A", "Cy")
    expect(page.locator("#toast.refused")).to_contain_text("has gone")
    assert mill.take_refusals() == [409, 400]
    assert len(mill.rows("FROM entries")) == mill.plant.journal.last_id() == 2


def test_each_alert_offers_its_end_and_an_unsafe_sheet_comes_first(mill):
    mill.serve()
    page = mill.open()
    store(page, "They have them", "Gave", page)
    store(page, "Left", "Ann left", page.locator(".due li", has_text="Ann"))
    open_trip(page, "D")
    store(page, "Accepts later", "accepts D until 18:00")
    mill.set_clock("09:30")
    orders = (mill.folder / "orders.csv").read_text().splitlines()
    orders = [row for row in orders if row[:2] not in ("B,", "D,")]
    mill.write(orders=[*orders, order("B", "11:00", load_type="medical"), order("D", "17:00", "17:30")])
    mill.replan(page)

    assert [each.get_attribute("data-to-tell") for each in page.locator(".whom .unsafe").all()] == ["Cy"]
    expect(page.locator("[data-to-tell]").first).to_contain_text("old sheet is unsafe")
    store(page, "Told", "Gave Cy", page.locator('[data-to-tell="Cy"]'))
    expect(page.locator(".alarms")).not_to_contain_text("actuals")
    store(page, "It is back", "Ann was back", page.locator('[data-alert="overdue_truck"]'))
    store(page, "The file is right", "Undone", page.locator('[data-alert="entry_overtaken"]'))
    mill.replan(page)
    assert mill.alerts() == []
    expect(page.locator(".alarms")).to_have_count(0)


def test_a_sick_driver_is_told_of_lost_trips_but_not_of_a_break(mill):
    header, *shifts = (mill.folder / "shifts.csv").read_text().splitlines()
    mill.write(shifts=[f"{header},break_min", *(f"{row},30" for row in shifts)])
    mill.replan()
    mill.serve()
    page = mill.open()
    store(page, "They have them", "Gave", page)
    breaks = "SELECT break_start FROM breaks WHERE driver_id = 'Ann'"
    before = mill.rows(breaks)
    open_news(page, "A driver is sick", "Ann")
    page.locator("dialog input[type=datetime-local]").first.fill(at("09:40").replace(" ", "T"))
    store(page, "Sick", "Ann is sick")
    mill.replan(page)
    assert mill.rows(breaks) != before
    expect(page.locator('[data-to-tell="Ann"]')).to_contain_text("B/1 taken off")
    expect(page.locator('[data-to-tell="Ann"]')).not_to_contain_text("Break")


def test_a_failed_run_and_a_lost_server_are_plain_to_see(mill):
    mill.serve()
    page = mill.open()
    (mill.folder / "orders_2.csv").write_text("no,header\n")
    with pytest.raises(InputError):
        mill.replan()
    expect(page.locator("#status")).to_have_text("Last run failed")
    expect(page.locator("#plan .old-plan")).to_contain_text("orders_2.csv")
    (mill.folder / "orders_2.csv").unlink()
    store(page, "Try again", "Plan again", page)
    mill.replan(page)

    mill.stop()
    expect(page.locator("#status")).to_have_text("No connection")
    expect(page.locator("#trouble")).to_contain_text("This plan may be old")
    mill.serve(port=int(mill.address.rpartition(":")[2]))
    expect(page.locator("#trouble")).to_be_hidden()
    assert all("net::ERR_" in text for text in mill.errors)
    mill.errors.clear()


def test_a_viewer_logs_in_and_has_no_buttons(mill):
    mill.plant.access.add_user("vi", "viewer", "a long password")
    mill.serve()
    mill.stop()
    mill.serve(port=int(mill.address.rpartition(":")[2]), url=mill.address)
    page = mill.open("phone")
    page.get_by_label("Name").fill("vi")
    page.get_by_label("Password").fill("a long password")
    press(page, "Log in")
    open_trip(page, "B")
    assert page.locator("[data-post], [data-delete], form.news, [data-open^=news]").count() == 0
    press(page, "Close")
    press(page, "Log out vi (viewer)")
    expect(page.get_by_label("Password")).to_be_visible()


def test_a_drivers_press_without_signal_is_stored_once_and_a_revoked_link_shows_nothing(mill):
    mill.serve()
    desk = mill.open()
    press(desk, "Driver Bob")
    press(desk, "Make a link")
    phone = mill.open("phone", desk.locator(".link a").get_attribute("href"))
    press(phone, "Got it")
    expect(phone.locator(".changes")).to_have_count(0)
    assert [each.get_attribute("aria-label")[5:] for each in phone.locator(".trip-card").all()] == [
        "M/1",
        "C/1",
        "D/1",
    ]

    phone.context.set_offline(True)
    press(phone, "Left the plant")
    expect(phone.locator("#trouble")).to_contain_text("Your press is saved on this phone")
    # The first try reaches DAX, but its answer is lost.
    phone.route("**/presses", lambda route: (route.fetch(), route.abort()), times=1)
    with phone.expect_event("requestfailed"):
        phone.context.set_offline(False)
    phone.reload()
    expect(phone.locator(".pressed")).to_have_text("✓ Left the plant")
    mill.set_clock("07:05")
    press(phone, "Arrived")
    expect(phone.locator(".pressed")).to_have_count(2)
    phone.once("dialog", lambda question: question.accept())
    press(phone, "Refused")
    expect(phone.locator(".pressed")).to_have_count(3)
    mill.set_clock("08:00")
    press(phone, "Back")
    expect(phone.locator(".pressed")).to_have_count(4)
    desk.get_by_label("Is sick or away from").fill(at("15:00").replace(" ", "T"))
    desk.get_by_label("until").first.fill(at("18:00").replace(" ", "T"))
    store(desk, "Sick", "Bob is sick")
    mill.replan()
    assert mill.rows("SELECT count(*) FROM entries WHERE entered_by = 'driver Bob'") == [(4,)]
    times = "SELECT outcome, minute(loaded_at), minute(arrival), hour(return_time) FROM deliveries"
    assert mill.rows(times) == [("refused", 20, 5, 8)]

    phone.reload()
    expect(phone.locator(".changes")).to_contain_text("D/1 taken off")
    expect(desk.locator('[data-to-tell="Bob"]')).to_be_visible()
    press(phone, "Got it")
    expect(desk.locator('[data-to-tell="Bob"]')).to_have_count(0)
    press(desk, "Driver Bob")
    press(desk, "Revoke")
    expect(desk.locator(".link")).to_have_count(0)
    phone.reload()
    expect(phone.locator(".trip-card")).to_have_count(0)
    expect(phone.locator(".old-plan")).to_contain_text("link")
    assert [text for text in mill.errors if "net::ERR_" not in text and "403" not in text] == []
    mill.errors.clear()


def test_a_trip_in_doubt_is_settled_from_its_alert(mill):
    mill.serve()
    page = mill.open("phone")
    mill.set_clock("11:00")
    absences = [f"{name},{at('09:00')},{at('12:00')}" for name in ("Ann", "Bob")]
    (mill.folder / "absences.csv").write_text("\n".join(["driver_id,start,end", *absences, ""]))
    mill.replan(page)
    doubts = page.locator('[data-alert="doubtful_report"]')
    store(page, "It did not go", "B/1 did not go", doubts.filter(has_text="B/1"))
    press(doubts.filter(has_text="C/1"), "It went…")
    page.get_by_role("combobox", name="with").select_option("Cy")
    store(page, "It went", "C/1 was loaded at 10:00 (Cy)")
    assert mill.replan(page)["C"] == "Cy 01 10:00"
    expect(doubts).to_have_count(0)
