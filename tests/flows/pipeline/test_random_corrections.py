"""Random corrections, runs and replans at random times never leave a natural trip unsafe in silence."""

import tempfile
from pathlib import Path

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

TYPES = st.sampled_from(["medical", "regular", "natural"])
LINES = ("L1", "L2")
HOURS = range(7, 17)


class Corrections(RuleBasedStateMachine):
    """It keeps its own account of the inputs, and judges each stored trip by that alone."""

    red_runs = safe_naturals = 0

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.plant = Plant(Path(self.folder.name), shifts=[shift("Ann"), shift("Bob"), shift("Cy")])
        self.types = {f"O{hour}": "natural" if hour % 2 else "regular" for hour in HOURS}
        self.stated = dict.fromkeys(LINES, "regular")
        self.news = [(at("00:00"), line, "regular") for line in LINES]
        self.minute = 4 * 60
        self.run(None)

    @property
    def now(self):
        return at(f"{self.minute // 60:02}:{self.minute % 60:02}")

    @rule(
        lines=st.dictionaries(
            st.sampled_from(LINES), st.sampled_from(["medical", "regular", ""]), max_size=1
        ),
        orders=st.dictionaries(st.sampled_from([f"O{hour}" for hour in HOURS]), TYPES, max_size=2),
        wait_min=st.integers(1, 100),
        replan_in=st.sampled_from([None, None, 0, 120]),
    )
    def correct_and_run(self, lines, orders, wait_min, replan_in):
        run_before = self.now
        self.minute += wait_min
        for line, load_type in lines.items():
            has_loaded = any(run_before <= start < self.now for start, on, _ in self.trips if on == line)
            if load_type != self.stated[line] and not (load_type == "regular" and has_loaded):
                self.news.append((self.now, line, load_type))
        self.stated |= lines
        self.types |= orders
        start = self.minute + (replan_in or 0)
        self.run(None if replan_in is None else at(f"{start // 60:02}:{start % 60:02}"))

    def run(self, start):
        self.plant.write(
            orders=[
                order(f"O{hour}", f"{hour:02}:00", f"{hour + 1:02}:00", load_type=self.types[f"O{hour}"])
                for hour in HOURS
            ],
            lines=[f"{line},1,{load_type}" for line, load_type in self.stated.items()],
        )
        self.plant.run(start, now=self.now, iteration_limit=200)
        self.trips = self.plant.rows(
            "SELECT strftime(load_start, '%Y-%m-%d %H:%M'), line_id, order_id FROM schedule"
        )
        unsafe = self.unsafe()
        assert {("contamination", order_id) for order_id in unsafe} <= set(self.plant.alerts())
        assert not (unsafe and start), "A replan has kept an unsafe trip."
        assert self.plant.report.failure or not unsafe
        assert_whole(self.plant.db)
        Corrections.red_runs += bool(unsafe)

    def unsafe(self):
        """The natural trips that have not started, and do not come directly after a regular load."""
        events = [(moment, 0, line, load_type, None) for moment, line, load_type in self.news]
        events += [(start, 1, line, self.types[name], name) for start, line, name in self.trips]
        last, unsafe = {}, set()
        for moment, _, line, load_type, name in sorted(events, key=lambda event: event[:2]):
            if name and load_type == "natural" and moment >= self.now:
                if last[line] == "regular":
                    Corrections.safe_naturals += 1
                else:
                    unsafe.add(name)
            last[line] = load_type
        return unsafe

    def teardown(self):
        self.folder.cleanup()


def test_an_unstarted_natural_trip_is_safe_or_has_an_alert_and_a_red_run():
    quick = settings(
        max_examples=4,
        stateful_step_count=7,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(1)(Corrections), settings=quick)
    assert Corrections.red_runs > 0
    assert Corrections.safe_naturals > 0
