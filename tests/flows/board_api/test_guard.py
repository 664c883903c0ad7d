"""Other sites and host names, and the limits of size and rate."""

import http.client
import json
import re
import socket
import time
from pathlib import Path

import httpx
import pytest

from flows.board.preview import preview
from flows.board.web import Hosting, limits
from flows.board.web.limits import CHANGES, MOST_BYTES, PRESSES, PREVIEWS, REQUESTS, Rate
from flows.server.board import serving_board
from tests.flows.board_api.mills import API, LATER, LOOPBACK, NETWORK, PAGES, PROXIED, error_of, press
from tests.flows.board_api.routes import RULES, ask

A_LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document"}


@pytest.mark.parametrize("hosting", [LOOPBACK, NETWORK])
def test_no_route_answers_another_site(board_at, hosting):
    board = board_at(hosting)
    client, token = board.logged_in("ann"), board.access.add_link("Ann", 1).token
    for route in RULES:
        for headers in ({"Origin": "https://evil.example"}, {"Sec-Fetch-Site": "cross-site"}):
            assert "another site" in error_of(ask(client, route, headers, token=token), 403)
    assert board.journal.last_id() == 0


def test_with_no_login_no_route_answers_for_another_host_name(board):
    client = board.client(host="evil.example:4300", origin="http://evil.example:4300")
    for route in RULES:
        assert "--board-url" in error_of(ask(client, route), 403)


@pytest.mark.parametrize(
    ("hosting", "headers", "status"),
    [
        (LOOPBACK, {"Host": "localhost:4300", "Origin": "http://localhost:4300"}, 200),
        (LOOPBACK, {"Host": "[::1]:4300", "Sec-Fetch-Site": "same-origin"}, 200),
        (LOOPBACK, {"Host": "127.0.0.1.evil.example"}, 403),
        (LOOPBACK, {"Host": "localhost.evil.example"}, 403),
        (LOOPBACK, {"Host": "[::1"}, 403),
        (LOOPBACK, {"Host": ""}, 403),
        (LOOPBACK, {"Origin": "http://127.0.0.1:4200"}, 403),
        (LOOPBACK, {"Origin": "null"}, 403),
        (LOOPBACK, {"Sec-Fetch-Site": "same-site"}, 403),
        (LOOPBACK, {"X-Forwarded-For": "192.0.2.1"}, 403),
        (LOOPBACK, {"X-Forwarded-Proto": "https"}, 403),
        (LOOPBACK, {"Forwarded": "for=192.0.2.1"}, 403),
        (LOOPBACK, {"Via": "1.1 proxy"}, 403),
        (NETWORK, {"Origin": "http://mill.example:4300"}, 200),
        (NETWORK, {"Origin": "http://mill.example:4300.evil.example"}, 403),
        (PROXIED, {"Origin": "https://dispatch.example"}, 200),
        (PROXIED, {"Origin": "https://dispatch.example", "Host": "127.0.0.1:4300"}, 200),
        (PROXIED, {"Origin": "https://dispatch.example", "Host": "Dispatch.example:443"}, 200),
        (PROXIED, {"Origin": "http://dispatch.example"}, 403),
        (PROXIED, {"Origin": "https://evil.example", "X-Forwarded-Host": "evil.example"}, 403),
    ],
)
def test_which_names_and_origins_are_the_boards_own(board_at, hosting, headers, status):
    assert board_at(hosting).script("erp").get(f"{API}/version", headers=headers).status_code == status


def test_another_site_may_link_to_a_page_but_not_frame_it_or_post_a_form(board):
    client = board.client(**A_LINK)
    assert client.get(PAGES).status_code == client.get(board.link("Ann")).status_code == 200
    error_of(client.get(PAGES, headers={"Sec-Fetch-Dest": "iframe"}), 403)
    error_of(client.get(f"{API}/plan"), 403)
    error_of(client.post(f"{PAGES}/logout"), 403)


def test_every_answer_forbids_foreign_scripts_frames_and_caches(board):
    client = board.client()
    for answer in (client.get(PAGES), client.get("/none"), client.get(PAGES, headers={"Origin": "null"})):
        policy = set(answer.headers["content-security-policy"].split("; "))
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= policy
        others = [answer.headers[a] for a in ("x-content-type-options", "cache-control", "referrer-policy")]
        assert others == ["nosniff", "no-store", "same-origin"]


def test_a_real_server_limits_a_body_in_chunks_and_refuses_a_bare_proxy(board):
    body = json.dumps(LATER).encode().ljust(MOST_BYTES)
    with (
        serving_board([board.plant], Hosting(port=0), preview) as address,
        httpx.Client(
            base_url=address, headers={"Content-Type": "application/json"}, trust_env=False
        ) as client,
    ):
        assert "64 kB" in error_of(client.post(f"{API}/entries", content=iter([body, b" "])), 413)
        assert board.journal.last_id() == 0
        assert client.post(f"{API}/entries", content=body).status_code == 201
        with socket.create_connection(("127.0.0.1", client.base_url.port)) as nginx:
            nginx.sendall(f"GET {API}/plan HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n".encode())
            with http.client.HTTPResponse(nginx) as answer:
                answer.begin()
                assert answer.status == 403


@pytest.mark.parametrize(
    ("rate", "counted_as", "send"),
    [
        (REQUESTS, "127.0.0.1", lambda client, _: client.get(f"{API}/version")),
        (CHANGES, "127.0.0.1", lambda client, _: client.post(f"{API}/replan")),
        (PRESSES, ("mill", "Ann"), lambda client, link: press(client, link, "left", "A1")),
    ],
    ids=["requests", "changes", "presses"],
)
def test_a_client_has_its_rate_and_then_waits(board, monkeypatch, rate, counted_as, send):
    client, link = board.client(), board.link("Ann")
    for _ in range(rate.most - 1):
        board.limits.count(rate, counted_as)
    assert send(client, link).is_success
    last_id, answer = board.journal.last_id(), send(client, link)
    assert f"Too many {rate.what}" in error_of(answer, 429) and board.journal.last_id() == last_id
    assert board.client("192.0.2.1").get(f"{API}/version").is_success
    monotonic, wait_s = time.monotonic, int(answer.headers["retry-after"])
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + wait_s)
    assert send(client, link).is_success


def test_previews_are_limited_on_both_of_their_routes(board):
    for _ in range(PREVIEWS.most):
        board.limits.count(PREVIEWS, ("mill", "desk"))
    for route in ("POST /api/plants/{name}/preview", "POST /plants/{name}/dialogs/preview/{kind}"):
        assert "Too many previews" in error_of(ask(board.client(), route), 429)


def test_the_manual_states_each_limit_and_each_route_for_scripts():
    manual = (Path(__file__).parents[3] / "docs" / "board-access.md").read_text(encoding="utf-8")
    rates = [each for each in vars(limits).values() if isinstance(each, Rate)]
    periods = {60: "a minute", 900: "in 15 minutes"}
    stated = [f"{MOST_BYTES // 1024} kB", *(f"{a.most:,} {a.what} {periods[a.seconds]}" for a in rates)]
    for route in RULES:
        method, is_for_scripts, path = route.partition(" /api/plants/{name}/")
        stated += [f"`{method} {re.sub('{.*}', 'X', path)}"] * bool(is_for_scripts)
    assert [each for each in stated if each not in re.sub(r"/(ID|KIND)\b", "/X", manual)] == []
