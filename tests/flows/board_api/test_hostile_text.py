"""Every id, name and reason of this plant tries to end its element, attribute, template or SQL string."""

import csv
import io
import json
from html.parser import HTMLParser
from urllib.parse import quote

import pytest

from flows.board.news import KINDS
from flows.board.preview import Preview
from flows.board.snapshot import json_rows
from flows.board.telling import Told
from tests.flows.board_api.mills import DAY, Board, error_of, kept_open, log_in, on_the_board, press, replan
from tests.flows.board_api.routes import RULES, address_of
from tests.flows.pipeline.plants import Plant, at


def hostile(word):
    return f"""{word}"' evil=1><evil>{{{{7*7}}}}{{0}}%s&lt;$now') --\\"""


ANN, BOB, FARM, NAME, LINE, TRUCK, GONE, NEXT, LATE, WHY, WHO = map(
    hostile, ["Ann", "Bob", "C", "Farm", "L", "T", "A1", "A2", "Z", "why", "who"]
)
PLANT = "it's &amp; {0} #1%"
API, PAGES = (f"{start}/{quote(PLANT, safe='')}" for start in ("/api/plants", "/plants"))


def table(header, *rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return [header, *text.getvalue().splitlines()]


class Page(HTMLParser):
    """`text` has what a browser would take for text or for the value of an attribute."""

    def __init__(self, answer):
        super().__init__()
        assert answer.headers["content-type"].startswith("text/html"), answer.text
        self.text = ""
        self.feed(answer.text)

    def handle_starttag(self, tag, attributes):
        assert tag != "evil" and not [name for name, _ in attributes if "evil" in name], (
            self.get_starttag_text()
        )
        for name, value in attributes:
            if name in ("data-body", "data-answers", "data-press", "data-note"):
                json.loads(value)
            self.text += f" {value} "

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    """Ann has her sheet, and then a load is taken off it. Every preview shows that change."""
    plant = Plant(
        tmp_path_factory.mktemp("hostile") / PLANT,
        customers=table("customer_id,name,loading_min,drive_min,unloading_min", [FARM, NAME, 20, 40, 20]),
        lines=table("line_id,capacity,last_load_type", [LINE, 1, "regular"]),
        shifts=table(
            "driver_id,shift_start,shift_end,truck_id",
            [ANN, at("06:00"), at("18:00"), TRUCK],
            [BOB, at("07:00"), at("18:00"), "T2"],
        ),
        orders=table(
            "order_id,customer_id,load_type,gate_open,gate_close,urgency",
            [GONE, FARM, "medical", at("07:00"), at("07:00"), ""],
            [NEXT, FARM, "regular", at("10:00"), at("12:00"), ""],
            [LATE, FARM, "regular", at("05:00"), at("05:00"), "must"],
        ),
        pins=table("order_id,load_no,driver_id", [NEXT, 1, ANN]),
    )
    replan(plant, at("00:00"))
    board = Board(on_the_board(plant))
    client, token = board.client(), board.access.add_link(ANN, 1).token
    link = f"/driver/{quote(PLANT, safe='')}/{token}"
    pin = {"table": "pins", "cells": {"order_id": NEXT, "load_no": 1, "driver_id": BOB}, "reason": WHY}
    down = {"answers": {"truck_id": TRUCK, "from": "16:00", "until": "17:00", "reason": WHY}}
    for answer in (
        press(client, link, "confirmed", day=DAY, seen_run=1),
        client.post(f"{API}/entries", json=pin, headers={"Idempotency-Key": WHY}),
        client.post(f"{API}/news/truck_down", json=down),
    ):
        assert answer.status_code == 201, answer.text
    board.journal.undo(client.post(f"{API}/replan").json()["entry_id"], board.plant.now, WHO)
    replan(plant)
    with kept_open(plant) as on_it, on_it.database() as connection:
        snapshot = on_it.snapshot()
        drivers = Told(snapshot, on_it.journal, on_it.now).drivers(snapshot.days[0])
        found = Preview(
            changes=drivers[0].changes + drivers[1].changes, left_out=json_rows(connection, "FROM unassigned")
        )
        yield plant, Board(on_it, previewer=lambda _: found).client(), token


PAGES_TO_SEE = [
    ("GET /plants/{name}", {}, [PLANT]),
    ("GET /plants/{name}/login", {}, [PLANT]),
    ("GET /plants/{name}/parts/plan", {}, [ANN, LINE, TRUCK, NAME, GONE, LATE]),
    ("GET /plants/{name}/parts/desk", {}, [ANN, NEXT, LATE, WHY, WHO]),
    ("GET /plants/{name}/parts/search", {"q": NAME}, [NAME, GONE, ANN, TRUCK]),
    ("GET /plants/{name}/sheets", {"day": DAY, "driver_id": ANN}, [ANN, GONE, NAME, LINE]),
    ("GET /plants/{name}/dialogs/news", {}, []),
    ("GET /plants/{name}/dialogs/load", {"load": f"{GONE}/1"}, [GONE, NAME, ANN, LINE]),
    ("GET /plants/{name}/dialogs/load", {"load": f"{NEXT}/1"}, [NEXT, ANN, BOB]),
    ("GET /plants/{name}/dialogs/load", {"load": f"{LATE}/1", "start": WHY}, [LATE, NAME]),
    ("GET /plants/{name}/dialogs/places", {"load": f"{NEXT}/1"}, [ANN]),
    ("GET /plants/{name}/dialogs/driver", {"id": ANN}, [ANN, TRUCK]),
    ("GET /plants/{name}/dialogs/driver", {"id": WHO}, [WHO]),
    ("GET /plants/{name}/dialogs/equipment", {"noun": "truck", "id": TRUCK}, [TRUCK, GONE, ANN]),
    ("GET /driver/{name}/{token}", {}, [ANN, PLANT]),
    ("GET /driver/{name}/{token}/trips", {}, [GONE, NEXT, NAME, LINE]),
]


@pytest.mark.parametrize(("route", "query", "shown"), PAGES_TO_SEE, ids=[a[0] for a in PAGES_TO_SEE])
def test_a_page_shows_it_as_text(morning, route, query, shown):
    _, client, token = morning
    page = Page(client.request(*address_of(route, name=quote(PLANT, safe=""), token=token), params=query))
    assert [text for text in shown if text not in page.text] == []


def test_a_driver_is_shown_a_change_but_not_who_has_the_load_now(morning):
    _, client, token = morning
    link = f"/driver/{quote(PLANT, safe='')}/{token}"
    page = client.get(f"{link}/trips").text
    assert "taken off" in page and "Bob" not in page
    assert "changed again" in error_of(press(client, link, "confirmed", day=DAY, seen_run=1), 409)


def test_no_page_is_left_out():
    pages = {route for route in RULES if route.startswith(("GET /plants", "GET /driver"))}
    assert pages - {route for route, *_ in PAGES_TO_SEE} == {"GET /plants/{name}/dialogs/news/{kind}"}


def test_the_form_of_each_kind_of_news_shows_it_as_text(morning):
    _, client, _ = morning
    subjects = {"load": f"{GONE}/1", "order_id": NEXT, "driver_id": ANN, "truck_id": TRUCK, "line_id": LINE}
    for name, kind in KINDS.items():
        page = Page(client.get(f"{PAGES}/dialogs/news/{name}", params=subjects | {WHY: WHO}))
        assert subjects.get(kind.subject, NAME) in page.text, name


def test_a_preview_the_login_and_the_list_of_plants_show_it_as_text(morning, board):
    plant, client, _ = morning
    preview = client.post(f"{PAGES}/dialogs/preview/cancel", json={"answers": {"order_id": NEXT}})
    assert NEXT in (text := Page(preview).text) and ANN in text and LATE in text
    assert WHO in Page(log_in(client, WHO, pages=PAGES)).text
    assert PLANT in (text := Page(Board(on_the_board(plant), board.plant).client().get("/")).text)
    assert PAGES in text


def test_json_and_the_database_have_it_as_it_was_given(morning):
    plant, client, _ = morning
    plan = client.get(f"{API}/plan").json()
    assert [(a["order_id"], a["driver_id"]) for a in plan["schedule"]] == [(GONE, ANN), (NEXT, BOB)]
    assert plant.rows("SELECT reason FROM entries") == [(WHY,)] * 2
    assert plant.rows("SELECT truck_id, reason FROM absences") == [(TRUCK, WHY)]
    actions = client.get(f"{API}/entries").json()["actions"]
    assert (actions[0]["entered_by"], actions[2]["reason"]) == (WHO, WHY)
    assert [each["driver_id"] for each in client.get(f"{API}/to-tell").json()["drivers"]] == [ANN]
    assert WHO in error_of(client.post(f"{API}/links", json={"driver_id": WHO}), 400)


@pytest.mark.parametrize(("words", "found"), [(NEXT, [NEXT]), ("' OR '1'='1", []), ("A_", []), ("\0", [])])
def test_a_search_takes_its_words_as_they_are(morning, words, found):
    loads = morning[1].get(f"{API}/search", params={"q": words}).json()["loads"]
    assert [(a["order_id"], a["customer_name"]) for a in loads] == [(order_id, NAME) for order_id in found]
