import asyncio

import httpx

from flows.server.process import use_bundled_catalogues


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
