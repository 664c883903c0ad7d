from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from prefect.client.schemas.objects import FlowRun

from dax_model.problem.clock import to_minute
from dax_model.problem.settings import Settings
from flows.pipeline import ticks

SETTINGS = Settings(horizon_hours=8)


def tick(minutes_ago, **fields):
    due = datetime.now(UTC) - timedelta(minutes=minutes_ago)
    return FlowRun(flow_id=uuid4(), expected_start_time=due, auto_scheduled=True, **fields)


def test_a_tick_plans_one_horizon_from_its_own_time():
    due = tick(1.5)
    request = ticks.request_of_tick(due, [tick(0.5)], SETTINGS)
    assert (request.start, request.until) == (to_minute(due.expected_start_time), request.start + 480)


def test_a_late_tick_plans_from_now():
    now = to_minute(datetime.now(UTC))
    assert ticks.request_of_tick(tick(180), [], SETTINGS).start > now


@pytest.mark.parametrize(("late_min", "later"), [(180, {}), (1.5, {"start_time": datetime.now(UTC)})])
def test_a_tick_gives_way_to_a_later_one(late_min, later):
    assert ticks.request_of_tick(tick(late_min), [tick(0.5, **later)], SETTINGS) is None
