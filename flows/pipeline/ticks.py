"""Scheduled runs: each plans one horizon from its tick, and none replays the past."""

import logging
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort

from dax_model.problem.clock import show, to_minute
from dax_model.problem.settings import Settings
from dax_model.replanning import Request
from dax_model.replanning.calendar import Calendar
from flows import plant_clock

ON_TIME = timedelta(minutes=2)

log = logging.getLogger("dax.run")


def request_of_tick(tick: FlowRun, later: list[FlowRun], settings: Settings) -> Request | None:
    """The horizon for a scheduled run, or None if a later tick makes it needless.

    A tick that is late, as after an outage, plans from now.
    """
    now = datetime.now(UTC)
    due = tick.expected_start_time or now
    is_late = now - due > ON_TIME
    if any(is_late or each.start_time for each in later):
        return None
    start = plant_clock.stated_now(settings.timezone) or to_minute(due)
    if is_late:
        log.warning(f"This run was due at {show(start, settings.timezone)}. It plans from now instead.")
        start = plant_clock.now(settings.timezone)
    return Request(*Calendar(start, settings).horizon_at(start))


def later_ticks(tick: FlowRun) -> list[FlowRun]:
    """The ticks of the same deployment that have fallen due since."""
    due = due_ticks(tick.deployment_id) if tick.deployment_id else ()
    return list(takewhile(lambda each: each.id != tick.id, due))


def due_ticks(deployment_id: UUID, only: StateType | None = None) -> Iterator[FlowRun]:
    """The ticks of a deployment whose time has come and that are not cancelled, the latest first.

    The server gives them a page at a time, and only the pages that are asked for are read.
    """
    due = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment_id]},
            "expected_start_time": {"before_": datetime.now(UTC)},
            "state": only and {"type": {"any_": [only]}},
        }
    )
    offset = 0
    while True:
        with get_client(sync_client=True) as client:
            page = client.read_flow_runs(
                flow_run_filter=due, sort=FlowRunSort.EXPECTED_START_TIME_DESC, offset=offset
            )
        if not page:
            return
        offset += len(page)
        yield from (each for each in page if each.auto_scheduled and each.state_type != StateType.CANCELLED)
