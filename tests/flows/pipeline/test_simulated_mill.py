"""Seeded days of a mill that tells DAX late, in part and with slips. Every fourth day goes to plan."""

from dataclasses import replace
from random import Random

import pytest

from tests.flows.pipeline.simulated_mill.day import play
from tests.flows.pipeline.simulated_mill.judge import Judge
from tests.flows.pipeline.simulated_mill.mill import Mill
from tests.flows.pipeline.simulated_mill.records import (
    Alert,
    Break,
    Change,
    Downtime,
    Facts,
    News,
    Order,
    Run,
    Shift,
    Told,
    Trip,
)


@pytest.mark.sample(3)
@pytest.mark.parametrize("seed", range(35))
def test_no_fault_and_no_false_alarm_after_any_run(tmp_path, seed):
    day = play(seed, tmp_path, with_costs=seed >= 25)
    if day.faults:
        pytest.fail(str(day), pytrace=False)
    assert day.counts["natural trips judged"] and day.counts["sheet differences judged"]


@pytest.mark.sample(1)
@pytest.mark.parametrize("seed", range(1, 13))
def test_no_fault_and_no_false_alarm_with_shared_trips(tmp_path, seed):
    day = play(seed, tmp_path, runs=2, with_costs=seed % 5 == 0, shared=True)
    if day.faults:
        pytest.fail(str(day), pytrace=False)
    assert day.counts["natural trips judged"] and day.counts["shared trips judged"]


# The judge itself, on a sheet on which R cleans L1 at 06:00 for N at 09:00.
R = Trip(("R", 1), "planned", "Ann", "L1", "T1", 360, 420, "regular", None, None, False, False, ())
N = R._replace(load=("N", 1), start=540, back=600, load_type="natural")


def faults_after(run, *, downtimes=(), news=(), flush_min=20, evening=(R, N)):
    facts = Facts(
        {trip.load[0]: Order("near", trip.load_type, 0, 1440, 1) for trip in (R, N)},
        [Shift("Ann", 300, 720, "T1", None)],
        {"L1": "medical", "L2": "regular", "T1": "regular"},
        {"L1": 20, "L2": None, "T1": None},
    )
    mill, told = Mill(Random(0), facts, is_clean=True), Told(facts, departures_only=False)
    mill.is_clean = False
    judge, added = Judge(mill, told), [Change("Ann", trip.load, "added") for trip in evening]
    first = Run(-360, trips=list(evening), changes=added, cleaning_min=dict(facts.cleaning_min))
    assert judge.judge(first, was_told_all=False) == []
    facts.downtimes, told.news, facts.cleaning_min["L1"] = list(downtimes), list(news), flush_min
    return [f.kind for f in judge.judge(replace(run, cleaning_min=facts.cleaning_min), was_told_all=False)]


@pytest.mark.parametrize("subject", ["L1", "Ann", "T1"])
def test_the_judge_takes_no_doubtful_load_as_cleaning(subject):
    run, down = Run(383, trips=[R._replace(state="assumed"), N], changes=[]), [Downtime(subject, 330, 450)]
    assert faults_after(run) == []
    assert faults_after(run, downtimes=down) == ["unsafe trip with no alert"]
    alerted = replace(run, is_red=True, alerts=[Alert("contamination", N.load, "Ann", "")])
    assert faults_after(alerted, downtimes=down) == []
    assert faults_after(replace(alerted, from_now=True), downtimes=down) == ["unsafe trip after a replan"]


@pytest.mark.parametrize(("now", "faults"), [(443, []), (513, ["unsafe trip with no alert"])])
def test_the_judge_lets_no_flush_begin_in_the_past(now, faults):
    flushed = [N._replace(flush=True)]
    found = faults_after(Run(now, trips=flushed, changes=[]), flush_min=90, evening=flushed)
    assert found == [*faults, "difference not in plan_changes"]  # The longer flush is one.


def test_the_judge_asks_for_each_change_and_for_a_warning_of_the_old_sheet():
    run = Run(453, trips=[R._replace(state="assumed"), N._replace(line="L2")], changes=[])
    news = [News("L1", "medical", 453, -360)]
    assert faults_after(run, news=news) == ["unsafe sheet with no alert", "difference not in plan_changes"]
    run.alerts, run.changes = [Alert("unsafe_sheet", N.load, "Ann", "")], [Change("Ann", N.load, "moved")]
    assert faults_after(run, news=news) == []
    run.changes = [Change("Ann", N.load, "added"), Change("Ann", R.load, "dropped")]
    assert faults_after(run) == ["wrong change in plan_changes", "plan_changes row with no difference"]
    run.breaks, run.changes = [Break("Ann", 480, 510)], [Change("Ann", N.load, "moved")]
    assert faults_after(run) == ["difference not in plan_changes"]
