"""`dax serve --board`: the seconds until an entry is acknowledged, and until a browser shows its plan."""

import argparse
import os
import random
import shutil
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import chain, cycle, islice
from pathlib import Path
from statistics import median
from typing import Any

import httpx
from playwright.sync_api import Page, sync_playwright

from benchmarks.generate import FIRST_DAY, TIMEZONE
from benchmarks.watch import planned_plant, serving
from dax_model import to_datetime

NOW = to_datetime(FIRST_DAY + 7 * 60, TIMEZONE)
"""An hour after the first plan, so that some trucks are out."""

Row = dict[str, Any]
_SHOWN_RUN = "+document.querySelector('#plan [data-run]').dataset.run"
_SHOWS_A_LATER_RUN = f"""run => new Promise(function look(done) {{
    {_SHOWN_RUN} > run ? requestAnimationFrame(done) : setTimeout(look, 20, done) }})"""


def _later(time_text: str, minutes: int) -> str:
    return (datetime.fromisoformat(time_text) + timedelta(minutes=minutes)).isoformat()


def _key(trip: Row) -> Row:
    return {"order_id": trip["order_id"], "load_no": trip["load_no"]}


def _on_time(trip: Row, _: int) -> tuple[str, Row]:
    return "actuals", _key(trip) | {"driver_id": trip["driver_id"], "load_start": trip["load_start"]}


def _late(trip: Row, _: int) -> tuple[str, Row]:
    return "actuals", _on_time(trip, 0)[1] | {"expected_back": _later(trip["return_time"], 45)}


def _sick(trip: Row, _: int) -> tuple[str, Row]:
    period = {"start": trip["load_start"], "end": _later(trip["load_start"], 240)}
    return "absences", {"driver_id": trip["driver_id"], **period}


def _rush(trip: Row, number: int) -> tuple[str, Row]:
    order = {"order_id": f"RUSH-{number}", "customer_id": trip["customer_id"], "load_type": "regular"}
    return "orders", order | {"loads": 1, "urgency": "rush"}


def _cancelled(trip: Row, _: int) -> tuple[str, Row]:
    return "orders", {"order_id": trip["order_id"], "status": "cancelled"}


NEWS: dict[str, Callable[[Row, int], tuple[str, Row]]] = {
    "a truck has left on time": _on_time,
    "a truck is late": _late,
    "a driver is sick": _sick,
    "a rush order": _rush,
    "a cancellation": _cancelled,
}


def enter(client: httpx.Client, page: Page, table: str, cells: Row) -> tuple[float, float]:
    """The seconds until the answer, and until the page shows the plan. The page's own polling is included."""
    run_id, start = page.evaluate(_SHOWN_RUN), time.perf_counter()
    entry_id = (
        client.post("entries", json={"table": table, "cells": cells}).raise_for_status().json()["entry_id"]
    )
    acknowledged = time.perf_counter() - start
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")  # As after a click on this page.
    page.evaluate(_SHOWS_A_LATER_RUN, run_id)
    on_screen, version = time.perf_counter() - start, client.get("version").json()
    assert (version["run_id"], version["last_entry_id"]) == (page.evaluate(_SHOWN_RUN), entry_id)
    return acknowledged, on_screen


@contextmanager
def other_screens(address: str, count: int) -> Iterator[None]:
    """Each asks for what the page's script would, as often."""
    stop = threading.Event()

    def screen() -> None:
        shown = None
        with httpx.Client(base_url=address, timeout=60) as client:
            while not stop.wait(0.7):
                if (version := client.get("/api/plants/plant/version").json()) != shown:
                    client.get("/plants/plant/parts/desk").raise_for_status()
                if not shown or version["run_id"] != shown["run_id"]:
                    client.get("/plants/plant/parts/plan").raise_for_status()
                shown = version

    threads = [threading.Thread(target=screen) for _ in range(count)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def measure(plant: Path, entries: int, screens: int, picture: Path | None) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, chance = f"http://127.0.0.1:{port}", random.Random(0)
    seconds: dict[str, list[tuple[float, float]]] = {name: [] for name in NEWS}
    with (
        serving(plant, "--board", str(port)),
        sync_playwright() as driver,
        httpx.Client(base_url=f"{address}/api/plants/plant/", timeout=60) as client,
        other_screens(address, screens - 1),
    ):
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        time.sleep(10)  # The process for previews is still loading.
        start = time.perf_counter()
        page.goto(address)
        page.wait_for_selector("#plan .trip")
        opening_s, used = time.perf_counter() - start, set()
        for number, name in enumerate(islice(cycle(NEWS), entries)):
            time.sleep(2)
            trips = [trip for trip in client.get("plan").json()["schedule"] if trip["order_id"] not in used]
            trips = [a for a in trips if (datetime.fromisoformat(a["load_start"]) < NOW) == ("truck" in name)]
            trip = trips[-1] if "truck" in name else chance.choice(trips)
            used.add(trip["order_id"])
            seconds[name].append(enter(client, page, *NEWS[name](trip, number)))
        if picture:
            page.screenshot(path=picture)
    print(f"The page opens in {opening_s:.1f} s.\n")
    print("| entry | acknowledged: median (s) | slowest (s) | on screen: median (s) | slowest (s) |")
    print("|---|--:|--:|--:|--:|")
    for name, own in (seconds | {"all": list(chain(*seconds.values()))}).items():
        acks, plans = zip(*own, strict=True)
        print(f"| {name} | {median(acks):.2f} | {max(acks):.2f} | {median(plans):.1f} | {max(plans):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, default=120, help="in all")
    parser.add_argument("--days", type=int, default=1)
    parser.add_argument("--entries", type=int, default=20)
    parser.add_argument("--screens", type=int, default=1)
    parser.add_argument("--picture", type=Path, help="save the last screen as this PNG")
    args = parser.parse_args()
    with planned_plant(args.loads, args.days, steady=True) as plant:
        os.environ["DAX_NOW"] = NOW.isoformat()
        measure(plant, args.entries, args.screens, args.picture)


if __name__ == "__main__":
    main()
