"""Random corrections, runs and replans at random times never leave a natural trip unsafe in silence."""

import random

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

LINES = ("L1", "L2")
HOURS = range(7, 17)


def clock(minute):
    return at(f"{minute // 60:02}:{minute % 60:02}")


class Desk:
    """It keeps its own account of the inputs, and judges each stored trip by that alone."""

    def __init__(self, folder, draw):
        self.plant, self.draw = Plant(folder, shifts=[shift("Ann"), shift("Bob"), shift("Cy")]), draw
        self.types = {f"O{hour}": "natural" if hour % 2 else "regular" for hour in HOURS}
        self.stated = dict.fromkeys(LINES, "regular")
        self.news = [(at("00:00"), line, "regular") for line in LINES]
        self.minute = 4 * 60
        self.run(None)

    def wait_and_correct(self):
        run_before = clock(self.minute)
        self.minute += self.draw.randint(1, 110)
        now = clock(self.minute)
        if self.draw.random() < 0.4:
            line, load_type = self.draw.choice(LINES), self.draw.choice(["medical", "regular", ""])
            has_loaded = any(run_before <= start < now for start, on, _ in self.trips if on == line)
            if load_type != self.stated[line] and not (load_type == "regular" and has_loaded):
                self.news.append((now, line, load_type))
            self.stated[line] = load_type
        near = [f"O{hour}" for hour in HOURS if -1 <= hour - self.minute // 60 <= 4]
        for name in self.draw.sample(near, min(self.draw.randint(0, 2), len(near))):
            self.types[name] = self.draw.choice(["medical", "regular", "natural"])

    def run(self, start):
        self.plant.write(
            orders=[
                order(f"O{hour}", f"{hour:02}:00", f"{hour + 1:02}:00", load_type=self.types[f"O{hour}"])
                for hour in HOURS
            ],
            lines=[f"{line},1,{load_type}" for line, load_type in self.stated.items()],
        )
        self.plant.run(start, now=clock(self.minute), iteration_limit=200)
        query = "SELECT strftime(load_start, '%Y-%m-%d %H:%M'), line_id, order_id FROM schedule"
        self.trips = self.plant.rows(query)

    def unstarted_naturals(self):
        """Whether each is safe: whether it comes directly after a regular load on its line."""
        events = [(moment, 0, line, load_type, None) for moment, line, load_type in self.news]
        events += [(start, 1, line, self.types[name], name) for start, line, name in self.trips]
        last, is_safe = {}, {}
        for moment, _, line, load_type, name in sorted(events, key=lambda event: event[:2]):
            if name and load_type == "natural" and moment >= clock(self.minute):
                is_safe[name] = last[line] == "regular"
            last[line] = load_type
        return is_safe


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.sample(1)
def test_an_unstarted_natural_trip_is_safe_or_has_an_alert_and_a_red_run(tmp_path, seed):
    draw, seen = random.Random(seed), set()
    desk = Desk(tmp_path, draw)
    for _ in range(8):
        desk.wait_and_correct()
        start = draw.choice([None, None, None, clock(desk.minute), clock(desk.minute + 120)])
        desk.run(start)

        naturals = desk.unstarted_naturals()
        unsafe = {("contamination", name) for name, is_safe in naturals.items() if not is_safe}
        assert unsafe <= set(desk.plant.alerts())
        assert desk.plant.report.failure or not unsafe
        assert not (unsafe and start), "A replan has kept an unsafe trip."
        assert_whole(desk.plant.db)
        seen |= set(naturals.values())
    assert seen == {True, False}
