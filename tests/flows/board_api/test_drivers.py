"""A driver's link, page and presses."""

import time
from urllib.parse import urlsplit

import pytest

from tests.flows.board_api.mills import (
    API,
    DAY,
    PROXIED,
    error_of,
    press,
)
from tests.flows.pipeline.plants import at


def works(client, link):
    statuses = {client.get(link).status_code, client.get(f"{link}/trips").status_code}
    if statuses != {200}:
        assert statuses == {403} and "ask the desk" in error_of(press(client, link, "left", "A1"), 403)
    return statuses == {200}


def new_link(dispatcher, **body):
    return urlsplit(dispatcher.post(f"{API}/links", json={"driver_id": "Ann"} | body).json()["url"]).path


def reports(board):
    return [(a.entered_by, a.given["order_id"], a.given["attempt"]) for a in board.journal.after(0)]


def test_a_link_ends_when_it_is_replaced_revoked_or_expired(guarded, monkeypatch):
    dispatcher, phone, bobs = guarded.script("dee"), guarded.client(), guarded.link("Bob")
    first, second = new_link(dispatcher), new_link(dispatcher)
    assert (works(phone, first), works(phone, second)) == (False, True)
    assert "no link" in error_of(dispatcher.delete(f"{API}/links?driver_id=ann"), 404)
    assert dispatcher.delete(f"{API}/links?driver_id=Ann").status_code == 200
    assert (works(phone, second), works(phone, bobs)) == (False, True)
    third, made = new_link(dispatcher, days=2), time.time()
    for hours, is_valid in ((47, True), (49, False)):
        monkeypatch.setattr(time, "time", lambda hours=hours: made + hours * 3600)
        assert works(phone, third) == is_valid
    assert guarded.journal.last_id() == 0


def test_an_altered_link_opens_nothing(guarded):
    number, expiry, signature = guarded.access.add_link("Ann", 1).token.split(".")
    bobs_number, bobs_expiry, _ = guarded.access.add_link("Bob", 1).token.split(".")
    for token in (
        f"{bobs_number}.{bobs_expiry}.{signature}",
        f"{number}.{int(expiry) + 1}.{signature}",
        f"{number}.{expiry}.{signature.swapcase()}",
        f"{number}.{expiry}.{signature[:-1]}",
        f"{number}.{expiry}.",
        f"0{number}.{expiry}.{signature}",
        f"{number}.{expiry}.{signature}é",
        f"{'9' * 30}.{expiry}.{signature}",
    ):
        assert not works(guarded.client(), f"/driver/mill/{token}"), token


def test_behind_a_proxy_a_link_has_the_public_address(board_at):
    dispatcher = board_at(PROXIED).script("dee")
    answer = dispatcher.post(f"{API}/links", json={"driver_id": "Ann"}, headers={"Host": "127.0.0.1:4300"})
    assert answer.json()["url"].startswith("https://dispatch.example/driver/mill/")


def test_a_driver_sees_and_reports_only_own_trips(guarded):
    phone, link = guarded.client(), guarded.link("Ann")
    page = phone.get(link).text + phone.get(f"{link}/trips").text
    assert [word for word in ("A1/1", "A2/1", "B1", "Bob", "LATE") if word in page] == ["A1/1", "A2/1"]
    for order_ids in (["B1"], ["A1", "B1"], ["LATE"], ["none"]):
        assert "not on your sheet" in error_of(press(phone, link, "left", *order_ids), 410)
    error_of(press(phone, link, "left", loads=[["A1", 1, 2]]), 410)
    error_of(press(phone, link, "left", "A1", driver_id="Bob"), 400)
    assert reports(guarded) == []
    assert press(phone, link, "left", "A1", age_s=300).json() == {"summary": "Ann left with A1/1 at 06:05"}
    assert reports(guarded) == [("driver Ann", "A1", "1")]
    assert "✓ Left the plant" in phone.get(f"{link}/trips").text


@pytest.mark.parametrize("keys", [("k", "k"), ("k", None)])
def test_a_repeated_press_adds_nothing(guarded, keys):
    phone, link = guarded.client(), guarded.link("Ann")
    for number, (what, *loads) in enumerate([("left", "A1"), ("refused", "A1"), ("confirmed",)], 1):
        first, again = (
            press(phone, link, what, *loads, key=key and key + what, age_s=age_s, day=DAY, seen_run=1)
            for key, age_s in zip(keys, (300, 0), strict=True)
        )
        assert (first.status_code, again.json(), guarded.journal.last_id()) == (201, first.json(), number)


def test_each_load_of_a_press_is_entered_once(guarded):
    phone, link = guarded.client(), guarded.link("Ann")
    press(phone, link, "refused", "A1", "A1", key="")
    press(phone, link, "refused", "A1", "A2", key="")
    assert reports(guarded) == [("driver Ann", "A1", "1"), ("driver Ann", "A2", "1")]


def test_two_drivers_may_use_the_same_key(guarded):
    for driver_id, order_id in (("Ann", "A1"), ("Bob", "B1")):
        press(guarded.client(), guarded.link(driver_id), "left", order_id, key="k")
    assert reports(guarded) == [("driver Ann", "A1", "1"), ("driver Bob", "B1", "1")]


def test_a_press_does_not_overwrite_a_report_of_another_driver_that_no_run_has_seen(guarded):
    cells = {"order_id": "A1", "driver_id": "Bob", "load_start": at("06:00")}
    assert guarded.script("dee").post(f"{API}/entries", json={"table": "actuals", "cells": cells}).is_success
    assert press(guarded.client(), guarded.link("Ann"), "left", "A1").status_code == 201
    assert guarded.journal.last(1)[0].given["attempt"] == "2"
