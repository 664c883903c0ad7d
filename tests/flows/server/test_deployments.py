import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partialmethod

import pytest
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.states import Scheduled

from dax_model.problem.errors import InputError
from flows.pipeline.job import read_job
from flows.pipeline.ticks import later_ticks
from flows.server.deployments import cancel_missed_ticks, served_plants
from flows.server.home import DATABASE_FILE, server_folder
from tests.flows.pipeline.plants import Plant


def job(folder, **settings):
    return read_job(Plant(folder).folder, settings=settings)


@pytest.mark.parametrize(
    ("hours", "cron"), [(48, "0 0 * * *"), (24, "0 0 * * *"), (8.5, "0 */8 * * *"), (0.5, "*/30 * * * *")]
)
def test_by_default_ticks_leave_no_time_unplanned(tmp_path, hours, cron):
    [plant] = served_plants([job(tmp_path, horizon_hours=hours)], None)
    assert (plant.schedule.cron, plant.schedule.timezone) == (cron, "America/Chicago")


def test_a_plant_may_have_its_own_cron_and_the_flag_overrides_it(tmp_path):
    jobs = [job(tmp_path, cron="0 5 * * 1-5")]
    assert served_plants(jobs, None)[0].schedule.cron == "0 5 * * 1-5"
    assert served_plants(jobs, "0 6 * * *")[0].schedule.cron == "0 6 * * *"
    with pytest.raises(InputError, match="not a cron schedule"):
        served_plants(jobs, "at five")


@pytest.mark.parametrize("cron", ["0 5 30 2 *", "0 5 31 apr,jun *"])
def test_a_schedule_that_never_ticks_is_refused(tmp_path, cron):
    with pytest.raises(InputError, match="never comes"):
        served_plants([job(tmp_path)], cron)
    assert served_plants([job(tmp_path)], "0 5 29 2 *")


def test_folders_of_one_name_get_distinct_deployments(tmp_path):
    jobs = [job(tmp_path / "north" / "A&B"), job(tmp_path / "south" / "A&B")]
    assert [each.deployment().name for each in served_plants(jobs, None)] == ["north-A-B", "south-A-B"]


@pytest.mark.parametrize("page_size", [200, 2])
def test_of_the_ticks_missed_in_an_outage_only_the_last_is_kept(
    tmp_path, prefect_server, monkeypatch, page_size
):
    short_pages = partialmethod(SyncPrefectClient.read_flow_runs, limit=page_size)
    monkeypatch.setattr(SyncPrefectClient, "read_flow_runs", short_pages)
    [plant] = served_plants([job(tmp_path)], None)
    deployment_id = plant.deployment().apply()
    with get_client(sync_client=True) as client:
        due = [datetime.now(UTC) + timedelta(hours=hours) for hours in (-3, -2, -1, 1, -4)]
        ids = [
            client.create_flow_run_from_deployment(deployment_id, state=Scheduled(scheduled_time=time)).id
            for time in due
        ]
        # Only the server's scheduler makes ticks, and never in the past. The last run stays one made by hand.
        with closing(sqlite3.connect(server_folder() / DATABASE_FILE, timeout=60)) as records, records:
            records.executemany(
                "UPDATE flow_run SET auto_scheduled = 1 WHERE id = ?", [(str(each),) for each in ids[:4]]
            )

        assert [each.id for each in later_ticks(client.read_flow_run(ids[0]))] == [ids[2], ids[1]]
        cancel_missed_ticks(deployment_id)
        assert [client.read_flow_run(each).state.is_scheduled() for each in ids] == [
            False,
            False,
            True,
            True,
            True,
        ]
