"""Two days of the benchmark's synthetic week, with a replan every two hours."""

from dataclasses import replace

from benchmarks.generate import DAY, FIRST_DAY, HOUR, generate
from benchmarks.week import mill
from benchmarks.week.desk import live_through
from dax_model import Shift
from tests.flows.pipeline.plants import assert_whole


def test_nothing_is_lost_doubled_or_contaminated_in_silence(tmp_path, monkeypatch):
    monkeypatch.setattr(mill, "REFUSED_SHARE", 0.15)
    monkeypatch.setattr(mill, "NEVER_STARTED_SHARE", 0.15)
    monkeypatch.setattr(mill, "WRONG_LINE_SHARE", 0.5)
    starts = [FIRST_DAY + day * DAY + 7 * HOUR for day in range(2)]
    shifts = [Shift(f"D{number}", start, start + 9 * HOUR) for number in range(6) for start in starts]
    plant = replace(generate(40, 0, 2, days=2, natural_share=0.3), shifts=tuple(shifts))

    outcome = live_through(plant, tmp_path, seed=0, carry_days=1, iteration_limit=300, cores=1)
    assert {kind: ids for kind, ids in outcome.faults.items() if ids} == {}
    assert outcome.figures["delivered"] >= 20
    assert min(outcome.figures[name] for name in ("refused", "never started", "contaminated")) > 0
    assert_whole(tmp_path / "dax.duckdb")
