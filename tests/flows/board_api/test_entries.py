"""The routes for scripts: the plan, entries, undoing, previews, and their description."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from flows.server.new_entries import NewEntries
from tests.flows.board_api.mills import API, DAY, LATER, Board, error_of, on_the_board, replan
from tests.flows.board_api.routes import RULES, ask, routes_of

KEY = {"Idempotency-Key": "k"}


def orders(rows):
    return sorted(row["order_id"] for row in rows)


def test_an_entry_is_previewed_stored_planned_and_undone(mill):
    board, watched = Board(on_the_board(mill)), NewEntries(mill.db)
    client, published = board.script("erp"), mill.db.read_bytes()
    plan = client.get(f"{API}/plan").json()
    assert (plan["run_id"], plan["last_entry_id"], plan["alerts"]) == (1, 0, [])
    assert (orders(plan["schedule"]), orders(plan["unassigned"])) == (["A1", "A2", "B1"], ["LATE"])
    assert list(plan["schedule"][0]) == [name for name, *_ in mill.rows("DESCRIBE schedule")]
    assert plan["schedule"][0]["load_start"] == f"{DAY}T06:00:00-06:00"

    changes = client.post(f"{API}/preview", json=LATER).json()["plan_changes"]
    assert [(row["order_id"], row["change"]) for row in changes] == [("LATE", "added")]
    assert not watched.are_due() and mill.db.read_bytes() == published

    answer = client.post(f"{API}/entries", json=LATER, headers=KEY)
    assert (answer.status_code, answer.json()["entry_id"], watched.are_due()) == (201, 1, True)
    client.post(
        f"{API}/entries", json={"table": "orders", "cells": {"order_id": "B1", "status": "cancelled"}}
    )
    undone = [client.delete(f"{API}/entries/2").json()["last_entry_id"] for _ in range(2)]
    assert undone == [3, 3] and "itself an undoing" in error_of(client.delete(f"{API}/entries/3"), 404)
    assert client.get(f"{API}/plan").json() == plan

    replan(mill)
    plan = client.get(f"{API}/plan").json()
    assert (plan["run_id"], plan["last_entry_id"], plan["unassigned"]) == (2, 3, [])
    assert orders(plan["schedule"]) == ["A1", "A2", "B1", "LATE"]
    stored = mill.rows("SELECT entered_by, reason, status FROM entries")
    assert stored == [("erp", "phoned", "standing"), ("erp", None, "undone")]

    # The journal is lost while the board is up. No number is given twice, and no key is forgotten.
    for route, number in (
        ("POST /api/plants/{name}/replan", 4),
        ("POST /api/plants/{name}/told", 4),
        ("DELETE /api/plants/{name}/entries/{entry_id}", 4),
    ):
        client.get(f"{API}/version")
        board.journal.path.unlink()
        assert ask(client, route).json()["entry_id"] == number, route
    board.journal.path.unlink()
    assert client.post(f"{API}/entries", json=LATER, headers=KEY).json()["entry_id"] == 1


@pytest.mark.parametrize("path", ["entries", "entries/{entry_id}/again", "news/{kind}", "replan", "told"])
def test_a_repeat_with_the_same_key_adds_nothing(board, path):
    client, route = board.client(), f"POST /api/plants/{{name}}/{path}"
    client.post(f"{API}/entries", json=LATER)
    first, again = (ask(client, route, KEY) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()) == (201, 201, first.json())
    assert board.journal.last_id() == 2


def test_repeats_that_arrive_together_at_two_servers_add_one_entry(board, first_plan):
    clients = [board.client(), Board(on_the_board(first_plan)).client()] * 2
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda client: client.post(f"{API}/entries", json=LATER, headers=KEY), clients)
    assert ([each.json()["entry_id"] for each in answers], board.journal.last_id()) == ([1] * 4, 1)


def test_a_key_belongs_to_one_user_and_one_route(board):
    ann, bob = board.script("ann"), board.script("bob")
    assert [a.post(f"{API}/entries", json=LATER, headers=KEY).json()["entry_id"] for a in (ann, bob)] == [
        1,
        2,
    ]
    other = {"table": "orders", "cells": {"order_id": "A2", "priority": 2}}
    assert "entry 1" in error_of(ann.post(f"{API}/entries", json=other, headers=KEY), 409)
    for path in ("news/{kind}", "replan", "told"):
        assert ask(ann, f"POST /api/plants/{{name}}/{path}", KEY).status_code == 201
    assert [line.kind for line in board.journal.after(2)] == ["entry", "replan", "told"]


def test_an_empty_key_is_no_key(board):
    client = board.client(**{"Idempotency-Key": ""})
    assert [client.post(f"{API}/replan").json()["entry_id"] for _ in range(2)] == [1, 2]


def test_the_description_has_every_route_with_its_errors(board):
    description = board.client().get("/api/openapi.json").json()
    described = {
        f"{method.upper()} {path}": about
        for path, methods in description["paths"].items()
        for method, about in methods.items()
    }
    assert set(described) == routes_of(board.app)
    for route, about in described.items():
        assert about["description"] and "4XX" in about["responses"] and "422" not in about["responses"], route
        assert ("requestBody" in about) == (RULES[route].body is not None), route
    assert list(description["components"]["schemas"]["Error"]["properties"]) == ["error"]
