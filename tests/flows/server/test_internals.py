import ast
import asyncio
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import httpx

import flows
from flows.server import internals
from flows.server.internals import use_bundled_catalogues

PRIVATE = re.compile(r"prefect\.(server|events\.worker|logging\.handlers\.APILogWorker)\b|prefect.*\._")


def imported_names(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_one_file_uses_prefects_private_modules():
    sources = Path(flows.__file__).parent.rglob("*.py")
    users = [source for source in sources if any(map(PRIVATE.match, imported_names(source)))]
    assert users == [Path(internals.__file__)]


def test_without_the_private_modules_events_are_awaited_and_a_schedule_is_trusted(monkeypatch):
    for name in ("events.worker", "server.utilities.messaging.memory", "_vendor.croniter"):
        monkeypatch.setitem(sys.modules, f"prefect.{name}", None)
    waits = []
    monkeypatch.setattr(internals, "time", SimpleNamespace(sleep=waits.append))
    internals.send_queued_events()
    internals.await_recorded_events([])
    assert waits == [internals.BLIND_WAIT_S] * 2
    assert internals.has_next_tick("0 5 * * *")


def test_the_server_downloads_no_catalogue(monkeypatch):
    from prefect.server.api.collections import get_collection_view

    hosts = []

    async def refuse(_, request, **__):
        hosts.append(request.url.host)
        raise httpx.ConnectError("There is no network in this test.")

    monkeypatch.setattr(httpx.AsyncClient, "send", refuse)
    use_bundled_catalogues()

    assert "prefect" in asyncio.run(get_collection_view("aggregate-worker-metadata"))
    assert not any(hosts)
