"""A small planned plant, its board, and clients of each kind. The present is 06:10 on its first day."""

import shutil
from contextlib import contextmanager

from starlette.testclient import TestClient

from flows.board.plant import Location
from flows.board.plant import Plant as PlantOnTheBoard
from flows.board.preview import preview
from flows.board.web import Hosting, create_app
from flows.warehouse import open_published
from tests.flows.pipeline.plants import Plant, at, order, shift

NOW, DAY = at("06:10"), "2037-03-01"
PASSWORD = "correct horse"
LOOPBACK, NETWORK = Hosting(), Hosting("0.0.0.0")
PROXIED = Hosting(url="https://dispatch.example")
API, PAGES = "/api/plants/mill", "/plants/mill"
LATER = {"table": "orders", "cells": {"order_id": "LATE", "gate_close": at("15:00")}, "reason": "phoned"}
"""With this entry the order that is left out can go."""


def replan(plant, now=NOW):
    plant.run(now=now, replan="on_change", iteration_limit=100)


def planned_mill(folder):
    """Ann has left with A1 and then takes A2. Bob takes B1. The gate of LATE closes too early for anyone."""
    plant = Plant(
        folder,
        shifts=[shift("Ann"), shift("Bob")],
        orders=[order("A1", "07:00"), order("A2", "10:00"), order("B1", "08:00"), order("LATE", "05:00")],
        pins=["A1,1,Ann,,", "A2,1,Ann,,", "B1,1,Bob,,"],
    )
    replan(plant, at("00:00"))
    return plant


def copy_of(plant, folder):
    copy = Plant(folder)
    shutil.copytree(plant.folder, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.sqlite"))
    return copy


def on_the_board(plant):
    return PlantOnTheBoard(plant.folder.name, Location(plant.folder, plant.db))


@contextmanager
def kept_open(plant):
    """For a plant that is not planned again. Opening its database is most of the time of a request."""
    own = on_the_board(plant)
    with open_published(plant.db) as connection:
        own.database = lambda: connection.cursor().execute("USE dax; SET TimeZone = 'UTC'")
        yield own


class Board:
    """The real app. `plant` is the first of its plants."""

    def __init__(self, *plants, hosting=LOOPBACK, previewer=preview):
        self.plant, self.hosting = plants[0], hosting
        self.access, self.journal = self.plant.access, self.plant.journal
        self.app = create_app(plants, hosting, previewer)
        self.limits = self.app.state.board.limits

    def afresh(self):
        self.journal.path.unlink(missing_ok=True)
        self.access.path.unlink(missing_ok=True)
        self.plant.snapshot().kept.clear()
        self.limits.__init__()
        return self

    def client(self, address="127.0.0.1", **headers):
        """It calls the app in this process, so no name or address is ever looked up or connected to."""
        url = self.hosting.url or f"http://{'mill.example' if self.hosting.needs_login else '127.0.0.1'}:4300"
        return TestClient(self.app, url, headers=headers, follow_redirects=False, client=(address, 50000))

    def logged_in(self, name, role="dispatcher"):
        self.access.add_user(name, role, PASSWORD)
        client = self.client()
        assert log_in(client, name).status_code == 303
        return client

    def script(self, name, role="dispatcher"):
        return self.client(authorization=f"Bearer {self.access.add_script(name, role)}")

    def link(self, driver_id):
        return f"/driver/{self.plant.name}/{self.access.add_link(driver_id, 1).token}"


def press(client, link, what, *order_ids, key=None, **more):
    body = {"what": what, "loads": [[order_id, 1, 1] for order_id in order_ids], **more}
    return client.post(f"{link}/presses", json=body, headers={} if key is None else {"Idempotency-Key": key})


def log_in(client, name, password=PASSWORD, pages=PAGES):
    return client.post(f"{pages}/login", data={"user": name, "password": password})


def error_of(answer, status):
    """The sentence of an answer, which must have that status and the one shape of all errors."""
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/json"), answer.text
    [(name, sentence)] = answer.json().items()
    assert name == "error" and sentence.endswith((".", "?")) and " " in sentence, answer.text
    return sentence
