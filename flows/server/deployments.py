"""The deployment of each plant: its name, its schedule and its parameters."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State, StateType
from prefect.client.schemas.schedules import CronSchedule
from prefect.context import SyncClientContext
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Pending
from prefect.types.entrypoint import EntrypointType

from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings
from flows.pipeline.flow import cancelling_at_interrupt, plan_plant
from flows.pipeline.job import Job
from flows.pipeline.ticks import due_ticks
from flows.server.internals import has_next_tick


@dataclass(frozen=True)
class Served:
    name: str
    job: Job
    schedule: CronSchedule

    def deployment(self) -> RunnerDeployment:
        """It names the flow by its module, so it runs from any working directory."""
        return RunnerDeployment.from_flow(
            plan_plant,
            name=self.name,
            schedules=[self.schedule],
            parameters={
                "folder": str(self.job.folder),
                "strict": self.job.strict,
                "settings": dict(self.job.overrides),
                **({"rules": str(self.job.rules_file)} if self.job.rules_file else {}),
            },
            description="Each tick reads the plant folder and plans one horizon from the time of the tick.",
            tags=["dax"],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )


def served_plants(jobs: Sequence[Job], cron: str | None) -> list[Served]:
    names = _distinct_names([job.folder for job in jobs])
    return [Served(name, job, _schedule(job, cron)) for name, job in zip(names, jobs, strict=True)]


def cron_for_horizon(settings: Settings) -> str:
    """A tick for each horizon from midnight on, and at least one a day."""
    if settings.horizon_min < 60:
        return f"*/{settings.horizon_min} * * * *"
    return "0 0 * * *" if settings.horizon_hours >= 24 else f"0 */{settings.horizon_min // 60} * * *"


def run_here(name: str, parameters: dict[str, Any], tag: str) -> object:
    """Run the flow in this process, as a run of the plant's deployment if the server has that."""
    # The flow uses the same client. A new one would take a while to load its certificates.
    with SyncClientContext.get_or_create() as shared, cancelling_at_interrupt():
        client = shared.client
        try:
            deployment = client.read_deployment_by_name(f"{plan_plant.name}/{name}")
        except ObjectNotFound:
            flow_run = client.create_flow_run(plan_plant, parameters=parameters, tags=[tag], state=Pending())
        else:  # The plant's runner takes scheduled runs, and leaves a pending one alone.
            flow_run = client.create_flow_run_from_deployment(
                deployment.id, parameters=parameters, tags=[tag], state=Pending()
            )
        return run_flow(plan_plant, flow_run)


def cancel_missed_ticks(deployment_id: UUID) -> None:
    """Of the ticks that fell due while nothing served them, keep the last. It plans from now."""
    missed: State = Cancelled(name="Missed", message="Nothing served this tick in time.")
    waiting = list(due_ticks(deployment_id, only=StateType.SCHEDULED))
    latest = next(due_ticks(deployment_id), None)
    with get_client(sync_client=True) as client:
        for tick in waiting:
            if latest and tick.id != latest.id:
                client.set_flow_run_state(tick.id, missed, force=True)


def _schedule(job: Job, flag: str | None) -> CronSchedule:
    cron = flag or job.config.cron or cron_for_horizon(job.config.settings)
    try:
        schedule = CronSchedule(cron=cron, timezone=job.config.settings.timezone)
    except ValueError:
        raise InputError(
            f"{cron!r} is not a cron schedule. Give minute, hour, day, month and weekday, as in '0 5 * * *'."
        ) from None
    if not has_next_tick(cron):
        raise InputError(f"The cron schedule {cron!r} names a day that never comes. Check its day and month.")
    return schedule


def _distinct_names(folders: list[Path]) -> list[str]:
    """The name of each folder, with as many of its parents as it takes to tell the plants apart."""
    for depth in range(1, max(len(folder.parts) for folder in folders) + 1):
        names = [re.sub(r"[/\\%&<>]", "-", "-".join(folder.parts[-depth:])) for folder in folders]
        if max(Counter(names).values()) == 1:
            return names
    raise InputError("Name each plant folder only once.")
