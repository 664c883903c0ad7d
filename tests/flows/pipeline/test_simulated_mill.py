"""Seeded days of a mill that tells DAX late, in part and with slips. Every fourth day goes to plan."""

import pytest

from tests.flows.pipeline.simulated_mill.day import play


@pytest.mark.sample(6)
@pytest.mark.parametrize("seed", range(30))
def test_no_fault_and_no_false_alarm_after_any_run(tmp_path, seed):
    day = play(seed, tmp_path)
    if day.faults:
        pytest.fail(str(day), pytrace=False)
    assert day.counts["natural trips judged"] and day.counts["sheet differences judged"]
