"""A small mill with its board. The test says when a replan runs, and what time it is."""

import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from flows.board.plant import Location
from flows.board.plant import Plant as BoardPlant
from flows.board.preview import preview
from flows.board.web import Hosting
from flows.server.board import serving_board
from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

QUICKLY = {"iteration_limit": 300}
SIZES = {
    "desk": {"viewport": {"width": 1440, "height": 900}},
    "phone": {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True},
}

expect.set_options(timeout=60_000)


class Mill(Plant):
    """A trip takes two hours, and arrives after one. `errors` has what the browsers' consoles have shown."""

    def __init__(self, folder, browser, monkeypatch, stack):
        self.folder, self.db, self.errors = folder, folder / "dax.duckdb", []
        self._browser, self._monkeypatch, self._stack, self._server = browser, monkeypatch, stack, ExitStack()
        self.plant = BoardPlant("mill", Location(folder, self.db, QUICKLY))
        stack.push(self._server)
        self.set_clock("06:20")

    def serve(self, **hosting):
        self.address = self._server.enter_context(
            serving_board([self.plant], Hosting(**{"port": 0} | hosting), preview)
        )

    def stop(self):
        self._server.close()

    def set_clock(self, time_of_day):
        self._monkeypatch.setenv("DAX_NOW", at(time_of_day))

    def open(self, size="desk", address=None):
        context = self._stack.enter_context(self._browser.new_context(**SIZES[size]))
        context.add_init_script("window.print = () => { window.wasPrinted = true }")
        context.on("console", lambda line: self.errors.append(f"{line.text} {line.location['url']}"))
        context.on("weberror", lambda error: self.errors.append(str(error.error)))
        page = context.new_page()
        page.goto(address or self.address)
        return page

    def replan(self, *pages):
        """Gives the trips, once these pages show them."""
        self.run(replan="on_change", **QUICKLY)
        assert_whole(self.db)
        for page in pages:
            self.wait_for(page)
        return self.trips()

    def wait_for(self, page):
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        run_id, line_id = self.plant.snapshot().run_id, self.plant.journal.last_id()
        expect(page.locator(f'#plan [data-run="{run_id}"]')).to_be_attached()
        expect(page.locator(f'#desk [data-entry="{line_id}"]')).to_be_attached()
        expect(page.locator("#status")).to_have_text("Up to date")

    def take_refusals(self):
        """The statuses of the refused requests, which a browser logs as errors. Any other error fails."""
        statuses = [int(text.partition("status of ")[2][:3] or text) for text in self.errors]
        self.errors.clear()
        return statuses


@pytest.fixture(scope="session")
def planned_mill(tmp_path_factory):
    places = {"A": "Ann,L1,06:00", "M": "Bob,L2,06:00", "B": "Ann,L1,10:00", "C": "Bob,L2,10:00"}
    places |= {"N": "Cy,L1,14:00", "D": "Bob,L2,16:00"}
    mill = Plant(
        tmp_path_factory.mktemp("board") / "mill",
        customers=["customer_id,loading_min,drive_min,unloading_min,name", "C,20,40,20,Cedar Dairy"],
        lines=["L1,1,regular", "L2,1,regular"],
        trucks=["truck_id,last_load_type,skills", *(f"T{number},regular,blower" for number in "123")],
        shifts=[
            "driver_id,shift_start,shift_end,truck_id",
            *(f"{shift(name)},T{number}" for number, name in enumerate(("Ann", "Bob", "Cy"), 1)),
        ],
        orders=[
            order("A", "07:00"),
            order("M", "07:00", load_type="medical"),
            order("B", "11:00", "12:00"),
            order("C", "11:00"),
            order("N", "15:00", load_type="natural"),
            order("D", "17:00"),
            order("Early", "05:00"),
        ],
        pins=[f"{name},1,{place[:-5]}{at(place[-5:])}" for name, place in places.items()],
    )
    mill.run(now=at("04:00"), **QUICKLY)
    mill.write(pins=[])
    mill.run(now=at("04:00"), **QUICKLY)
    return mill.folder


@pytest.fixture
def mill(planned_mill, tmp_path, browser, monkeypatch, one_solver_process):
    with ExitStack() as stack:
        mill = Mill(shutil.copytree(planned_mill, tmp_path / "mill"), browser, monkeypatch, stack)
        yield mill
        assert mill.errors == []
