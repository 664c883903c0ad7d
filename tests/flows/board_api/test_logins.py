"""Passwords, sessions and tokens, and `dax user`."""

import io
import runpy
import socket
import sys
import time

import httpx
import pytest

from flows.board import access
from flows.board.access import SESSION_S
from flows.board.preview import preview
from flows.board.web import Hosting
from flows.cli import main
from flows.server.board import serving_board
from tests.flows.board_api.mills import API, LATER, NETWORK, PAGES, PASSWORD, PROXIED, error_of, log_in


def is_in(client):
    return {200: True, 401: False}[client.get(f"{API}/version").status_code]


def test_the_file_has_salted_hashes_and_no_secret(guarded):
    session, script = guarded.logged_in("ann"), guarded.script("erp")
    guarded.logged_in("bob")
    link = guarded.access.add_link("Ann", 1)
    secrets = [PASSWORD, *session.cookies.values(), script.headers["authorization"][7:], link.token[-24:]]
    assert [each for each in secrets if each.encode() in guarded.access.path.read_bytes()] == []
    hashes = guarded.access._read("SELECT password_hash FROM users WHERE password_hash NOT NULL")
    assert len({stored.rpartition("$")[2] for (stored,) in hashes}) == 2
    assert sys.platform == "win32" or guarded.access.path.stat().st_mode & 0o077 == 0


def test_a_real_hash_is_costly_and_outlives_a_change_of_the_cost(guarded):
    as_released = runpy.run_path(access.__file__)["Access"](guarded.plant.location.db)
    as_released.add_user("ann", "viewer", PASSWORD)
    assert b"scrypt$32768$8$3$" in guarded.access.path.read_bytes()
    assert log_in(guarded.client(), "ann").status_code == 303


def test_a_wrong_name_and_a_wrong_password_look_the_same(guarded):
    guarded.logged_in("ann")
    token, client = guarded.access.add_script("erp", "viewer"), guarded.client()
    tries = [("ann", "wrong"), ("ann", ""), ("who", PASSWORD), ("erp", ""), ("erp", token), ("\0", "\0")]
    for name, password in tries:
        answer = log_in(client, name, password)
        assert answer.status_code == 401 and "The name or the password is wrong." in answer.text
    assert client.post(f"{PAGES}/login", content=b"\xff=%ff&&==;user=%ed%a0%80").status_code == 401
    assert not client.cookies


def test_five_failures_stop_that_name_at_that_address_and_nobody_else(guarded):
    for name in ("ann", "bob"):
        guarded.access.add_user(name, "dispatcher", PASSWORD)
    client = guarded.client("192.0.2.1")
    assert {log_in(client, "ann").status_code for _ in range(21)} == {303}
    assert [log_in(client, "ann", "wrong").status_code for _ in range(25)] == [401] * 5 + [429] * 20
    answer = log_in(client, "ann")
    assert answer.status_code == 429 and "15 minutes" in answer.text
    assert 0 < int(answer.headers["retry-after"]) <= 900 and "set-cookie" not in answer.headers
    assert log_in(client, "bob").status_code == log_in(guarded.client("192.0.2.2"), "ann").status_code == 303


def test_twenty_failures_stop_an_address_whatever_the_names(guarded):
    client = guarded.client()
    assert [log_in(client, f"user{n}").status_code for n in range(21)] == [401] * 20 + [429]


@pytest.mark.parametrize("hosting", [NETWORK, PROXIED])
def test_the_cookie_is_hidden_from_scripts_and_keeps_to_tls(board_at, hosting):
    board = board_at(hosting)
    board.access.add_user("ann", "viewer", PASSWORD)
    flags = set(log_in(board.client(), "ann").headers["set-cookie"].lower().split("; "))
    assert {"httponly", "samesite=lax"} <= flags and ("secure" in flags) == (hosting is PROXIED)


def test_logging_out_ends_that_session_also_for_a_copy_of_its_cookie(guarded):
    client, elsewhere, copy = guarded.logged_in("ann"), guarded.client(), guarded.client()
    log_in(elsewhere, "ann")
    copy.cookies.update(client.cookies)
    assert is_in(copy)
    client.post(f"{PAGES}/logout")
    assert (is_in(copy), is_in(elsewhere), len(client.cookies)) == (False, True, 0)


def test_a_session_expires_and_a_token_does_not(guarded, monkeypatch):
    [secret], script = guarded.logged_in("ann").cookies.values(), guarded.script("erp")
    session = guarded.client(authorization=f"Bearer {secret}")  # A jar would drop the cookie by itself.
    assert is_in(session)
    later = time.time() + SESSION_S + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert (is_in(session), is_in(script)) == (False, True)


@pytest.mark.parametrize("is_removed", [True, False], ids=["removed", "renewed"])
def test_a_user_who_is_removed_or_renewed_is_out_at_once(guarded, is_removed):
    session, script = guarded.logged_in("ann"), guarded.script("erp")
    assert is_in(session) and is_in(script)
    if is_removed:
        guarded.access.remove_user("ann")
        guarded.access.remove_user("erp")
    else:
        guarded.access.add_user("ann", "dispatcher", "another password")
        guarded.access.add_script("erp", "dispatcher")
    assert not (is_in(session) or is_in(script) or is_in(guarded.client()))
    assert log_in(session, "ann").status_code == 401


def test_a_password_that_is_changed_while_it_is_checked_opens_nothing(guarded, monkeypatch):
    guarded.access.add_user("ann", "dispatcher", PASSWORD)
    hashed = access._hashed

    def while_it_is_changed(*arguments):
        monkeypatch.setattr(access, "_hashed", hashed)
        guarded.access.add_user("ann", "dispatcher", "another password")
        return hashed(*arguments)

    monkeypatch.setattr(access, "_hashed", while_it_is_changed)
    log_in(client := guarded.client(), "ann")
    assert not is_in(client)


def test_a_damaged_file_of_users_lets_nobody_in(guarded):
    script = guarded.script("erp")
    guarded.access.path.write_bytes(b"not a database" * 100)
    assert "cannot be used" in error_of(script.get(f"{API}/plan"), 503)
    assert not is_in(guarded.client())


@pytest.mark.parametrize("flag", ["--board-host=0.0.0.0", "--board-host=::", f"--board-url={PROXIED.url}"])
def test_dax_serve_does_not_listen_for_a_network_without_a_user(board, flag, monkeypatch, capsys):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("It listens."))
    assert main(["serve", str(board.plant.location.folder), "--board", flag]) == 2
    assert "dax user add" in capsys.readouterr().err


def test_behind_a_proxy_attempts_are_counted_by_the_address_that_it_forwards(board, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    monkeypatch.delenv("FORWARDED_ALLOW_IPS", raising=False)
    board.access.add_user("ann", "dispatcher", PASSWORD)
    headers = {"Host": "dispatch.example", "Origin": PROXIED.url, "X-Forwarded-For": "192.0.2.1"}
    with (
        serving_board([board.plant], Hosting(port=port, url=PROXIED.url), preview),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, trust_env=False) as proxy,
    ):
        error_of(proxy.post(f"{API}/entries", json=LATER), 401)
        assert [log_in(proxy, "ann", "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
        proxy.headers["X-Forwarded-For"] = "192.0.2.2, 192.0.2.1"  # The client has made up the first.
        assert log_in(proxy, "ann").status_code == 429
        proxy.headers["X-Forwarded-For"] = "192.0.2.2"
        assert log_in(proxy, "ann").status_code == 303


@pytest.fixture
def dax_user(guarded, monkeypatch, capsys):
    """Gives the exit status, and what was printed."""

    def dax_user(action, *words, password=PASSWORD):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"{password}\n"))
        status = main(["user", action, str(guarded.plant.location.folder), *words])
        printed = capsys.readouterr()
        return status, printed.err if status else printed.out

    return dax_user


def test_dax_user_adds_lists_and_removes(guarded, dax_user):
    assert dax_user("list") == (0, "")
    assert dax_user("add", "ann")[0] == 0
    script = guarded.client(
        authorization=f"Bearer {dax_user('add', 'erp', '--token', '--role', 'viewer')[1]}".strip()
    )
    assert dax_user("list") == (0, "ann\tdispatcher\tpassword\nerp\tviewer\ttoken\n")
    assert log_in(guarded.client(), "ann").status_code == 303 and is_in(script)
    assert dax_user("remove", "erp")[0] == 0
    assert dax_user("list") == (0, "ann\tdispatcher\tpassword\n") and not is_in(script)


def test_a_new_password_does_not_make_a_viewer_a_dispatcher(dax_user):
    dax_user("add", "vic", "--role", "viewer")
    assert dax_user("add", "vic", password="another password")[0] == 0
    assert dax_user("list") == (0, "vic\tviewer\tpassword\n")
    dax_user("add", "vic", "--role", "dispatcher")
    assert dax_user("list") == (0, "vic\tdispatcher\tpassword\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["add", "bob"], "at least 10 characters"),
        (["add", "<b>'; DROP TABLE users"], "is no user name"),
        (["add", "driver Ann"], "is no user name"),
        (["add", "ann", "--token"], "has a password"),
        (["add"], "Name the user"),
        (["remove", "bob"], "no user 'bob'"),
    ],
)
def test_a_mistake_with_dax_user_changes_nothing(dax_user, words, cause):
    dax_user("add", "ann")
    status, said = dax_user(*words, password="short")
    assert status == 2 and cause in said
    assert dax_user("list") == (0, "ann\tdispatcher\tpassword\n")
