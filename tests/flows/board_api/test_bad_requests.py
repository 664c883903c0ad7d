"""Whatever is sent, a refusal is a 4xx with one sentence, and stores nothing."""

import json

import pytest
from starlette.testclient import TestClient

from flows.board.news import KINDS
from tests.flows.board_api.mills import API, DAY, LATER, PAGES, Board, error_of, on_the_board, press
from tests.flows.board_api.routes import RULES, address_of
from tests.flows.pipeline.plants import Plant, at

JSON = {"Content-Type": "application/json"}
NO_OBJECTS = [
    b"{",
    b"[]",
    b"7",
    b'"text"',
    b"\xff\xfe\x00",
    b"[" * 20_000,
    b"9" * 5000,
    b'{"\\ud800": 1}',
    b"",
]


@pytest.fixture
def client(board):
    yield board.client()
    assert board.journal.last_id() == 0


@pytest.mark.parametrize("route", [route for route, rule in RULES.items() if rule.body])
def test_a_body_that_is_not_what_its_route_takes(board, client, route):
    address, good = address_of(route, token=board.access.add_link("Ann", 1).token), RULES[route].body
    odd = [good | {name: value} for name in good for value in ([[None]], float("nan"), {"\ud800": "\ud800"})]
    for body in [*NO_OBJECTS, *map(json.dumps, odd), json.dumps(good | {"more": 1})]:
        error_of(client.request(*address, content=body, headers=JSON), 400)
    error_of(client.request(*address, content=json.dumps(good), headers={"Content-Type": "text/plain"}), 400)


@pytest.mark.parametrize(
    ("table", "cells", "cause"),
    [
        ("runs", {"run_id": 1}, "no input table"),
        ("orders; DROP TABLE orders", {"order_id": "A2"}, "no input table"),
        ("orders", {}, "Give some cells"),
        ("orders", {"order_id": "A2", 'x" = 1; --': 1}, "no column"),
        ("orders", {"order_id": None, "priority": 2}, "order_id"),
        ("orders", {"order_id": "A2", "priority": float("inf")}, "priority"),
        ("orders", {"order_id": "A2", "loads": 10**30}, "loads"),
        ("orders", {"order_id": "A2", "loads": True}, "loads"),
        ("orders", {"order_id": "A2", "gate_close": "2037-02-30 10:00"}, "gate_close"),
        ("orders", {"order_id": "\ud800"}, "cells"),
        ("orders", {"order_id": "x" * 1001}, "cells"),
        ("orders", {"order_id": "N", "customer_id": "frm", "load_type": "regular"}, "frm"),
        ("actuals", {"order_id": "A1", "expected_back": "2073-03-01 10:00"}, "7 days ahead"),
        ("absences", {"driver_id": "Anne", "start": DAY, "end": DAY}, "Ann"),
    ],
)
def test_a_bad_entry_names_its_cause(client, table, cells, cause):
    body = json.dumps({"table": table, "cells": cells})
    assert cause in error_of(client.post(f"{API}/entries", content=body, headers=JSON), 400)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/none", 404),
        ("GET", "/docs", 404),
        ("GET", "/static/..%2Faccess.py", 404),
        ("GET", "/api/plants/none/plan", 404),
        ("PUT", f"{API}/plan", 405),
        ("DELETE", f"{API}/entries/one", 400),
        ("DELETE", f"{API}/entries/-1", 404),
        ("DELETE", f"{API}/entries/{10**30}", 404),
        ("POST", f"{API}/entries/{10**30}/again", 404),
        ("GET", f"{API}/entries?most=0", 400),
        ("GET", f"{API}/search", 400),
        ("GET", f"{API}/search?q={'x' * 201}", 400),
        ("GET", f"{API}/to-tell?day=2037-02-30", 400),
        ("GET", f"{PAGES}/dialogs/news/none", 404),
        ("GET", f"{PAGES}/dialogs/load?load=A1", 400),
        ("GET", f"{PAGES}/dialogs/load?load=%00/1", 409),
        ("GET", f"{PAGES}/dialogs/places?load=A1/one", 400),
        ("GET", f"{PAGES}/dialogs/equipment?noun=__class__&id=1", 400),
    ],
)
def test_a_bad_address(client, method, path, status):
    error_of(client.request(method, path), status)


@pytest.mark.parametrize("kind", KINDS)
def test_news_with_no_answers_or_of_something_unknown(client, kind):
    unknown = dict.fromkeys(["load", "order_id", "driver_id", "truck_id", "line_id", "customer_id"], "\0'/1")
    for answers in ({}, unknown | {"until": "9999-12-31", "at": "25:61", "start": "9" * 30}):
        answer = client.post(f"{API}/news/{kind}", json={"answers": answers})
        error_of(answer, 409 if answer.status_code == 409 else 400)


def test_odd_values_for_links_notes_and_presses(board, client):
    link = board.link("Ann")
    for answer in (
        client.post(f"{API}/links", json={"driver_id": "none"}),
        client.post(f"{API}/links", json={"driver_id": "Ann", "days": 32}),
        client.post(f"{API}/told", json={"day": DAY, "seen_run": 1}),
        client.post(f"{API}/told", json={"day": "9999-12-31", "seen_run": 1, "driver_ids": ["Ann"]}),
        client.post(f"{API}/told", json={"day": DAY, "seen_run": 2**63, "driver_ids": ["Ann"]}),
        client.post(f"{API}/entries", json=LATER, headers={"Idempotency-Key": "k" * 201}),
        client.post(f"{API}/preview", json=LATER | {"cells": {"order_id": "A2", "gate_close": at("01:00")}}),
        press(client, link, "left"),
        press(client, link, "confirmed"),
        press(client, link, "left", "A1", age_s=-1),
        press(client, link, "left", *["A1"] * 41),
    ):
        error_of(answer, 400)


def test_a_plant_with_no_plan_says_so(tmp_path):
    board = Board(on_the_board(Plant(tmp_path / "mill")))
    assert "no plan yet" in error_of(board.client().get(f"{API}/plan"), 503)
    assert "no plan yet" in error_of(board.client().post(f"{API}/entries", json=LATER), 503)


def test_a_fault_of_dax_has_the_same_shape_and_shows_no_detail(board, monkeypatch):
    monkeypatch.setattr(board.plant, "plan_json", lambda: {}["a secret"])
    answer = TestClient(board.app, "http://127.0.0.1", raise_server_exceptions=False).get(f"{API}/plan")
    assert "secret" not in error_of(answer, 500) and answer.headers["cache-control"] == "no-store"
