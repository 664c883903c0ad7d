"""Each route against each kind of caller."""

from unittest.mock import patch

import pytest

from flows.board.preview import Preview
from flows.inputs import desk
from tests.flows.board_api.mills import (
    API,
    LOOPBACK,
    NETWORK,
    PAGES,
    Board,
    copy_of,
    error_of,
    log_in,
    on_the_board,
)
from tests.flows.board_api.routes import ANYONE, DISPATCHERS, LINK, RULES, VIEWERS, ask, routes_of


@pytest.fixture(scope="module")
def boards(board_at):
    """Every caller sends the same, so each entry is validated only once, and no preview is solved."""
    plant, check_entry, checked = board_at(LOOPBACK).plant, desk.check_entry, {}

    def check_once(connection, table, cells, *more):
        if (key := (table, *cells.items())) not in checked:
            checked[key] = check_entry(connection, table, cells, *more)
        return checked[key]

    with patch.object(desk, "check_entry", check_once):
        yield {a: Board(plant, hosting=a, previewer=lambda _: Preview()) for a in (LOOPBACK, NETWORK)}


def test_every_route_has_a_rule(board):
    assert routes_of(board.app) == set(RULES)


def caller(board, who, link_token):
    """A client, and the secret that it tries in the place of a driver's link."""
    role, _, means = who.partition(" by ")
    if means == "session":
        client = board.logged_in("pat", role)
        return client, next(iter(client.cookies.values()))
    if means == "token":
        client = board.script("pat", role)
        return client, client.headers["authorization"].split()[1]
    client = board.client()
    if means == "link as a token":
        client.headers["authorization"] = f"Bearer {link_token}"
    elif means == "link as a cookie":
        [name] = board.logged_in("pat").cookies
        client.cookies.set(name, link_token)
    return client, link_token if role == "driver" else "none"


@pytest.mark.parametrize(
    ("hosting", "who", "may_use", "refusal"),
    [
        (NETWORK, "dispatcher by session", {VIEWERS, DISPATCHERS}, None),
        (NETWORK, "dispatcher by token", {VIEWERS, DISPATCHERS}, None),
        (NETWORK, "viewer by session", {VIEWERS}, 403),
        (NETWORK, "viewer by token", {VIEWERS}, 403),
        (NETWORK, "driver by link as a token", {LINK}, 401),
        (NETWORK, "driver by link as a cookie", {LINK}, 401),
        (NETWORK, "nobody", set(), 401),
        (LOOPBACK, "dispatcher by session", {VIEWERS, DISPATCHERS}, None),
        (LOOPBACK, "dispatcher by token", {VIEWERS, DISPATCHERS}, None),
        (LOOPBACK, "viewer by session", {VIEWERS}, 403),
        (LOOPBACK, "viewer by token", {VIEWERS}, 403),
        (LOOPBACK, "driver by link as a token", {LINK}, 401),
        (LOOPBACK, "nobody", {VIEWERS, DISPATCHERS}, None),
    ],
    ids=lambda value: value if isinstance(value, str) else getattr(value, "host", ""),
)
def test_each_route_answers_only_those_whom_its_rule_names(boards, hosting, who, may_use, refusal):
    board = boards[hosting].afresh()
    board.link("Bob")
    client, token = caller(board, who, board.access.add_link("Ann", 1).token)

    def stored():
        return board.journal.last_id(), board.access.path.read_bytes()

    for route, rule in RULES.items():
        before, answer = stored(), ask(client, route, token=token)
        if rule.who in {ANYONE, *may_use}:
            assert answer.status_code == rule.status, (route, answer.text)
        else:
            assert answer.status_code == (403 if rule.who == LINK else refusal), route
            assert stored() == before and "A1" not in answer.text, route


def test_a_browser_is_sent_to_the_login_and_a_script_is_told_of_tokens(guarded):
    answer = guarded.client(accept="text/html").get(PAGES)
    assert (answer.status_code, answer.headers["location"]) == (303, f"{PAGES}/login")
    answer = guarded.client().get(f"{API}/plan")
    assert "token" in error_of(answer, 401) and answer.headers["www-authenticate"] == "Bearer"


def test_a_viewer_gets_no_link_and_no_button_also_from_a_part_that_was_drawn_for_a_dispatcher(guarded):
    link, dispatcher, viewer = guarded.link("Ann"), guarded.script("dee"), guarded.script("vic", "viewer")
    for part in ("parts/plan", "parts/desk", "dialogs/driver?id=Ann"):
        for_dispatcher, for_viewer = (each.get(f"{PAGES}/{part}").text for each in (dispatcher, viewer))
        assert "data-post" in for_dispatcher and "data-post" not in for_viewer
    assert link in for_dispatcher and link not in for_viewer and "<img" not in for_viewer


def test_the_users_and_links_of_one_plant_open_nothing_of_another(guarded, first_plan, tmp_path):
    other = on_the_board(copy_of(first_plan, tmp_path / "other"))
    board = Board(guarded.plant, other, hosting=NETWORK)
    other.access.add_user("pat", "dispatcher", "another password")
    other.access.add_script("erp", "dispatcher")
    other.access.add_link("Ann", 1)
    session, script, link = board.logged_in("pat"), board.script("erp"), board.access.add_link("Ann", 1)
    assert log_in(board.client(), "pat", pages="/plants/other").status_code == 401
    there = board.client()
    assert log_in(there, "pat", "another password", "/plants/other").status_code == 303
    [name_there], [secret] = there.cookies, session.cookies.values()
    session.cookies.set(name_there, secret)
    for client in (session, script):
        assert client.get(f"{API}/version").status_code == 200
        for route, rule in RULES.items():
            if rule.who != ANYONE:
                answer = ask(client, route, name="other", token=link.token)
                assert answer.status_code == (403 if rule.who == LINK else 401), route
    assert other.journal.last_id() == 0
