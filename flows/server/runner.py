"""A plant's Prefect runner, which starts the runs of its deployment, in a thread of its own."""

import asyncio
import logging
import signal
import threading
from contextlib import suppress
from contextvars import copy_context
from typing import cast
from uuid import UUID

from httpx import HTTPError
from prefect.client.orchestration import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner

from flows.server.api import first_line
from flows.server.deployments import Served, cancel_missed_ticks

_POLL_S = 3

log = logging.getLogger("dax.prefect")


class PlantRunner:
    def __init__(self, plant: Served) -> None:
        self._plant = plant
        self._deployment_id: UUID | None = None
        self._runner: Runner | None = None
        self._thread = threading.Thread()
        self._stop = threading.Event()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        """Register the deployment, and start a runner unless one is running, as after an outage."""
        if self._runner is None or not self.is_running:
            # Room for one run. Unlike a concurrency limit in the server, this leaves no slot taken by a kill.
            self._runner = Runner(
                name=self._plant.name, limit=1, query_seconds=_POLL_S, pause_on_shutdown=False
            )
        deployment = self._plant.deployment()
        deployment.paused = self._was_paused_by_hand()
        self._deployment_id = cast(UUID, self._runner.add_deployment(deployment))
        cancel_missed_ticks(self._deployment_id)
        if not self.is_running:
            # In the main thread, a runner would take the signals for itself alone.
            polling = (asyncio.run, self._poll(self._runner))
            self._thread = threading.Thread(
                target=copy_context().run, args=polling, name=f"Runner of {self._plant.name}", daemon=True
            )
            self._thread.start()

    def cancel_runs(self) -> None:
        """Ask the runner to cancel the run under way and to end."""
        self._stop.set()

    def wait(self, seconds: float) -> None:
        if self.is_running:
            self._thread.join(seconds)

    def pause_schedule(self) -> None:
        if self._deployment_id:
            try:
                with get_client(sync_client=True) as client, suppress(ObjectNotFound):
                    client.pause_deployment(self._deployment_id)
            except HTTPError as error:
                log.warning(f"The schedule of {self._plant.name} is not paused: {first_line(error)}")

    def _was_paused_by_hand(self) -> bool:
        if self._deployment_id:
            with get_client(sync_client=True) as client, suppress(ObjectNotFound):
                return client.read_deployment(self._deployment_id).paused
        return False

    async def _poll(self, runner: Runner) -> None:
        # Ctrl-C would reach the runs too, and crash them before they are cancelled. They inherit this mask.
        if hasattr(signal, "pthread_sigmask"):  # On Windows, each run has a process group of its own.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        polling = asyncio.create_task(runner.start())
        while not polling.done() and not (self._stop.is_set() and runner.started):
            await asyncio.sleep(0.1)
        try:
            if runner.started:
                await runner.astop()
            await polling
        except Exception:  # A runner gives up after three failed polls. `serve` starts the next.
            log.debug(f"The runner of {self._plant.name} has ended.", exc_info=True)
