"""What made the memory of `dax serve --watch` grow. benchmarks/watch_memory.py measures the whole."""

import subprocess
import sys

from prefect.events.worker import EventsWorker

from flows.server import watching
from flows.server.memory import SQLITE_CACHE_KIB
from tests.flows.pipeline.plants import Plant, order

CACHE_OF_THE_SERVER = """
import asyncio
from prefect.server.database import provide_database_interface
from flows.server.memory import limit_sqlite_caches

async def main():
    engine = await provide_database_interface().engine()
    async with engine.connect() as connection:
        print((await connection.exec_driver_sql("PRAGMA cache_size")).scalar())
    await engine.dispose()

limit_sqlite_caches()
asyncio.run(main())
"""


def test_replans_share_one_sender_of_events_and_need_no_deployment(tmp_path, prefect_server):
    plant, senders = Plant(tmp_path), []
    for name in "AB":
        plant.write(orders=[order(name, "07:00")])
        assert watching.replan(prefect_server, "not-deployed", tmp_path, False, {})
        senders.append(EventsWorker.instance())
    assert plant.rows("SELECT status FROM runs") == [("completed",)] * 2
    assert senders[0] is senders[1]


def test_the_servers_connections_have_a_small_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    size = subprocess.check_output([sys.executable, "-c", CACHE_OF_THE_SERVER], text=True, timeout=120)
    assert int(size) == -SQLITE_CACHE_KIB
