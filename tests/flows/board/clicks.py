"""What a dispatcher does with the mouse or a finger."""

from playwright.sync_api import expect


def press(place, label):
    place.get_by_role("button", name=label, exact=True).first.click()


def store(page, label, says, place=None):
    """Press a button that stores something, and see that the board says so."""
    press(place or page.locator("dialog"), label)
    expect(page.locator("#toast")).to_contain_text(says)
    expect(page.locator("dialog")).to_be_hidden()


def open_trip(page, order_id):
    page.locator(f'.by-driver [data-load="{order_id}/1"]').last.click()
    expect(page.locator("dialog h2")).to_contain_text(f"{order_id}/1")


def open_news(page, title, about=None):
    press(page, "Tell DAX")
    press(page.locator("dialog"), title)
    expect(page.locator("dialog h2")).to_have_text(title)
    if about:
        page.get_by_label("Which?").select_option(about)
        expect(page.locator(f"form[data-answers*='\"{about}\"']")).to_be_visible()


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
