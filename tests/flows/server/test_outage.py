"""`dax serve` and a run against a server that fails."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from datetime import UTC, datetime

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from flows.pipeline.flow import plan_plant
from flows.pipeline.job import read_job
from flows.server import runner, service
from flows.server.deployments import served_plants
from tests.flows.pipeline.plants import Plant, order
from tests.flows.server.relay import Relay
from tests.flows.server.waiting import eventually


def test_serving_goes_on_after_an_outage(tmp_path, prefect_server, monkeypatch, said, capsys):
    plants = served_plants([read_job(Plant(tmp_path / "outage").folder)], "0 5 29 2 *")
    monkeypatch.setattr(runner, "_POLL_S", 0.2)
    monkeypatch.setattr(service, "_CHECK_S", 0.2)
    ready, poll = threading.Event(), runner.PlantRunner._poll

    # Other calls need their retries: the server refuses a pause that meets a poll's write.
    async def poll_without_retries(*arguments):
        with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
            await poll(*arguments)

    monkeypatch.setattr(runner.PlantRunner, "_poll", poll_without_retries)

    def deployment():
        return httpx.get(f"{prefect_server}/deployments/name/plan-plant/outage", trust_env=False).json()

    def await_a_poll():
        now = datetime.now(UTC)
        eventually(lambda: (last := deployment()["last_polled"]) and datetime.fromisoformat(last) > now, 60)

    def cause_an_outage(relay):
        try:
            assert ready.wait(60)
            await_a_poll()
            relay.switch(on=False)
            eventually(lambda: "Runner of outage" not in [each.name for each in threading.enumerate()], 60)
            relay.switch(on=True)
            await_a_poll()
            assert not deployment()["paused"]
        finally:
            signal.raise_signal(signal.SIGTERM)

    with closing(Relay(prefect_server)) as relay, ThreadPoolExecutor(1) as pool:
        monkeypatch.setenv("PREFECT_API_URL", relay.url)
        outage = pool.submit(copy_context().run, cause_an_outage, relay)
        service.serve(plants, 0, lambda *_: ready.set())
        outage.result()

    log = said()
    assert "does not answer" in log
    assert "is back" in log
    assert "Traceback" not in "".join(capsys.readouterr())
    assert deployment()["paused"]


def test_a_pause_that_is_refused_is_reported(tmp_path, prefect_server, monkeypatch, said):
    def refuse(client, deployment_id):
        httpx.Response(503, request=httpx.Request("POST", prefect_server)).raise_for_status()

    monkeypatch.setattr(SyncPrefectClient, "pause_deployment", refuse)
    plants = served_plants([read_job(Plant(tmp_path / "refused").folder)], "0 5 29 2 *")
    service.serve(plants, 0, lambda *_: signal.raise_signal(signal.SIGTERM))
    assert "The schedule of refused is not paused: Server error '503" in said()


def test_an_artifact_that_is_refused_does_not_fail_the_run(tmp_path, prefect_server, monkeypatch, said):
    create, created = SyncPrefectClient.create_artifact, []

    def refuse_the_chart(client, artifact):
        if artifact.key.endswith("gantt"):
            httpx.Response(413, request=httpx.Request("POST", prefect_server)).raise_for_status()
        created.append(artifact.description)
        return create(client, artifact)

    monkeypatch.setattr(SyncPrefectClient, "create_artifact", refuse_the_chart)
    plant = Plant(tmp_path, orders=[order("A", "07:00")])
    plan_plant(str(tmp_path))
    assert "did not take the artifact 'Gantt chart': Client error '413" in said()
    assert "Summary" in created
    assert plant.rows("SELECT status FROM runs") == [("completed",)]
