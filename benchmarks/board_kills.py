"""Clients make entries while `dax serve --board` is killed. No acknowledged entry may be lost or doubled."""

import argparse
import random
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import psutil

from benchmarks.watch import DAX, planned_plant
from flows.warehouse import open_published
from flows.warehouse.journal import Journal
from flows.warehouse.lock import is_locked

_WAIT_S = 600


class Clients:
    """Each sends an entry again and again, with one key, until it is acknowledged.

    Entry n gives an order the priority n, and has n as its reason. They are let go in batches, so that they
    last for all kills.
    """

    def __init__(self, api: str, order_ids: Sequence[str], count: int) -> None:
        self.acknowledged: dict[int, int] = {}
        """The `entry_id` of each n."""
        self.refusals: list[str] = []
        self.begun = 0
        self.api, self._order_ids = api, order_ids
        self._allowed, self._lock = threading.Semaphore(0), threading.Lock()
        for _ in range(count):
            threading.Thread(target=self._work, daemon=True).start()

    def allow(self, entries: int) -> None:
        for _ in range(entries):
            self._allowed.release()

    def order_of(self, number: int) -> str:
        return self._order_ids[number % len(self._order_ids)]

    def _work(self) -> None:
        with httpx.Client(timeout=60, trust_env=False) as client:
            while self._allowed.acquire():
                with self._lock:
                    self.begun = number = self.begun + 1
                while not self._send(client, number):
                    time.sleep(0.2)

    def _send(self, client: httpx.Client, number: int) -> bool:
        cells = {"order_id": self.order_of(number), "priority": number}
        entry = {"table": "orders", "cells": cells, "reason": str(number)}
        try:
            answer = client.post(f"{self.api}/entries", json=entry, headers={"Idempotency-Key": str(number)})
        except httpx.TransportError:
            return False
        if answer.status_code == 201:
            self.acknowledged[number] = answer.json()["entry_id"]
        else:
            self.refusals.append(f"Entry {number} got {answer.status_code}: {answer.text}")
        return answer.status_code == 201


@contextmanager
def until_killed(plant: Path, port: int) -> Iterator[subprocess.Popen[str]]:
    """`dax serve --board`. At the end it gets SIGKILL, with all its children. No tick falls due."""
    command = [str(DAX), "serve", str(plant), "--board", str(port), "--port", "0", "--cron", "0 5 29 2 *"]
    with (
        (plant.parent / "serve.log").open("a") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            yield process
        finally:
            parent = psutil.Process(process.pid)
            for each in (parent, *parent.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    each.kill()


def wait_until(what: str, condition: Callable[[], object], plant: Path) -> None:
    end = time.monotonic() + _WAIT_S
    while not condition():
        if time.monotonic() > end:
            sys.exit(f"Gave up waiting for {what}.\n{(plant.parent / 'serve.log').read_text()[-3000:]}")
        time.sleep(0.05)


def last_planned(api: str) -> int | None:
    """None while the board does not answer."""
    with suppress(httpx.HTTPError):
        plan = httpx.get(f"{api}/plan", timeout=60, trust_env=False).raise_for_status().json()
        return int(plan["last_entry_id"])
    return None


def rows(plant: Path, query: str) -> list[Any]:
    with open_published(plant / "dax.duckdb") as connection:
        return connection.execute(query).fetchall()


def kill_once(
    plant: Path, port: int, clients: Clients, entries: int, dice: random.Random, waits_for_a_run: bool
) -> bool:
    """The kill comes after a random number of the entries. Gives whether a run was going."""
    db = plant / "dax.duckdb"
    with until_killed(plant, port) as process:
        wait_until("the board", lambda: last_planned(clients.api) is not None, plant)
        if waits_for_a_run:
            assert any("Prefect UI" in line for line in process.stdout or ())
            clients.allow(early := entries // 3)
            entries -= early
            wait_until("a run", lambda: is_locked(db, if_unknown=False), plant)
        before = len(clients.acknowledged)
        clients.allow(entries)
        target = before + dice.randrange(entries // 2 if waits_for_a_run else entries)
        wait_until("entries", lambda: len(clients.acknowledged) >= target, plant)
        time.sleep(dice.uniform(0, 0.2))
        return is_locked(db, if_unknown=False)


def faults(plant: Path, clients: Clients) -> dict[str, int]:
    stored = rows(plant, "SELECT reason::INTEGER, entry_id FROM entries ORDER BY entry_id")
    priorities = dict(rows(plant, "SELECT order_id, priority FROM orders"))
    latest = {clients.order_of(number): number for number, _ in stored}
    return {
        "lost": len(set(clients.acknowledged.items()) - set(stored)),
        "doubled": sum(count - 1 for count in Counter(number for number, _ in stored).values()),
        "orders without their last entry": sum(priorities[key] != last for key, last in latest.items()),
        "error answers": len(clients.refusals),
    }


def measure(plant: Path, client_count: int, entries: int, kills: int, seed: int) -> bool:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    api, dice = f"http://127.0.0.1:{port}/api/plants/{plant.name}", random.Random(seed)
    order_ids = [order_id for (order_id,) in rows(plant, "SELECT order_id FROM orders ORDER BY 1")]
    clients, batch = Clients(api, order_ids, client_count), entries // (kills + 1)
    in_runs = cut_off = unanswered = 0
    for kill in range(1, kills + 1):
        in_runs += kill_once(plant, port, clients, batch, dice, waits_for_a_run=kill % 3 == 0)
        time.sleep(0.3)  # An answer may still be on its way.
        cut_off += clients.begun - len(clients.acknowledged)
        unanswered += Journal(plant / "dax.duckdb").last_id() - len(clients.acknowledged)
        print(f"Kill {kill}: {len(clients.acknowledged)} acknowledged.", file=sys.stderr)
    with until_killed(plant, port):
        clients.allow(entries - batch * kills)
        wait_until("the last entries", lambda: len(clients.acknowledged) == entries, plant)
        last = max(clients.acknowledged.values())
        wait_until("a plan with the last entry", lambda: (last_planned(api) or 0) >= last, plant)
    found = faults(plant, clients)
    figures = {
        "acknowledged": len(clients.acknowledged),
        "kills": kills,
        "kills during a run": in_runs,
        "requests without an answer": cut_off,
        "of them already stored": unanswered,
    } | found
    print(
        f"| {' | '.join(figures)} |\n|{'--:|' * len(figures)}\n| {' | '.join(map(str, figures.values()))} |"
    )
    for refusal in clients.refusals[:10]:
        print(refusal, file=sys.stderr)
    return not any(found.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=10)
    parser.add_argument("--entries", type=int, default=500)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--loads", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.entries < 3 * (args.kills + 1):
        parser.error("Give at least 3 entries for each start of the server.")
    with planned_plant(args.loads, days=1, steady=False) as plant:
        holds = measure(plant, args.clients, args.entries, args.kills, args.seed)
    sys.exit(not holds)


if __name__ == "__main__":
    main()
