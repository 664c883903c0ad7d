"""A plan's trips as the arrays that the simulation plays."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dax_model.problem.clock import Minute
from dax_model.problem.plant import CapacityPeriod, Problem, Shift
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings
from dax_model.simulation.delays import DAYS_A_BLOCK, draw_block, spread_of, stage_minutes
from dax_model.simulation.gates import ENDLESS_MIN, gate_opening
from dax_model.simulation.play import NONE, RULES, TRIP, play_block
from dax_model.simulation.queues import NEVER, bay_periods, line_periods, make_queues

# Small plans get more days, since the errors of their few trips do not cancel out.
LEAST_BLOCKS, MOST_BLOCKS, TRIP_BLOCKS = 16, 64, 4000
_SEED = np.random.SeedSequence(0, spawn_key=(1,))
"""The search's seeds have no spawn key, so it never draws these days."""


class PlayedPlan:
    """The trips must be in the order of their starts. Minutes count from the first start."""

    def __init__(
        self, problem: Problem, trips: Sequence[Trip], settings: Settings, now: Minute | None
    ) -> None:
        self._problem, self._trips, self._settings = problem, trips, settings
        self._now = ENDLESS_MIN if now is None else now
        self._origin = trips[0].load_start
        self._table = np.zeros(len(trips), dtype=TRIP)
        self._table["start"] = [trip.load_start - self._origin for trip in trips]
        self._link_drivers()
        self._set_gates()
        self._set_queues()

    def play(self) -> tuple[list[float], list[float]]:
        """Each trip's chance of being on time, and its mean overtime."""
        rules, table = np.zeros(1, dtype=RULES), self._table.copy()
        rules["line_hold_min"] = self._settings.slot_min if self._settings.line_rule == "starts" else 0
        planned = [moment for trip in self._trips for moment in (trip.load_start, trip.arrival)]
        events = np.argsort(planned, kind="stable")
        minutes, spreads, least = np.array([one for trip in self._trips for one in self._stages(trip)]).T
        under_way = np.flatnonzero(least)

        blocks = min(max(TRIP_BLOCKS // len(table), LEAST_BLOCKS), MOST_BLOCKS)
        random = np.random.default_rng(_SEED)
        for _ in range(blocks):
            times = draw_block(minutes, spreads, random)
            times[under_way] = np.maximum(times[under_way], least[under_way, None])
            state = np.full((self._queues.queues["depth"].sum(), DAYS_A_BLOCK), -NEVER, dtype=np.float32)
            play_block(rules, table, events, self._queues, state, times)
        return (table["on_time"] / blocks).tolist(), (table["overtime_min"] / blocks).tolist()

    def _stages(self, trip: Trip) -> list[tuple[float, float, float]]:
        """Each stage's mean duration, its spread, and the time that it has already taken."""
        spread = spread_of(self._problem, trip.load, self._settings)
        if not _is_report(trip):
            return [(minutes, spread, 0) for minutes in stage_minutes(trip.load)]
        moments = (trip.load_start, trip.load_end, trip.arrival, trip.unload_end, trip.return_time)
        return [
            (end - start, 0, 0) if end <= self._now else (end - start, spread, max(self._now - start, 0))
            for start, end in pairwise(moments)
        ]

    def _link_drivers(self) -> None:
        """A planned trip waits for its driver's trip before. Overtime is that of a shift's last trip."""
        self._table[["driver_after", "truck_after"]] = NONE
        self._table["shift_end"] = NEVER
        last_of_driver: dict[str, int] = {}
        last_in_shift: dict[Shift, int] = {}
        for number, trip in enumerate(self._trips):
            if not _is_report(trip):
                self._table["driver_after"][number] = last_of_driver.get(trip.driver_id, NONE)
            last_of_driver[trip.driver_id] = number
            if shift := self._problem.shift_at(trip.driver_id, trip.load_start):
                last_in_shift[shift] = number
        for shift, number in last_in_shift.items():
            self._table["shift_end"][number] = shift.end - self._origin

    def _set_gates(self) -> None:
        """A report's own times already hold any wait at the gate."""
        for row, trip in zip(self._table, self._trips, strict=True):
            arrival = np.array([trip.arrival])
            opens, closes = gate_opening(self._problem, trip.load, arrival, self._settings.timezone)
            row["opens"] = (min(opens[0], trip.arrival) if _is_report(trip) else opens[0]) - self._origin
            row["closes"] = closes[0] - self._origin

    def _set_queues(self) -> None:
        """A report waits in no queue, but takes its place in them."""
        places: dict[tuple[str, str], list[CapacityPeriod]] = {
            ("line", line.line_id): line_periods(line, self._settings) for line in self._problem.lines
        }
        sites = {self._problem.customer_of(trip.load) for trip in self._trips if trip.load.unloading_min}
        places |= {
            ("bays", one.customer_id): bay_periods(one) for one in sites if one.unload_bays is not None
        }
        number_of = {place: number for number, place in enumerate(places)}
        lines = [number_of.get(("line", trip.line_id), NONE) for trip in self._trips]
        bays = [
            number_of.get(("bays", trip.load.customer_id), NONE) if trip.load.unloading_min else NONE
            for trip in self._trips
        ]
        most_trips = max(Counter(lines + bays).values())
        self._queues = make_queues(places.values(), self._origin, most_trips)
        first_rows = np.append(0, self._queues.queues["depth"].cumsum())
        planned, table = np.array([not _is_report(trip) for trip in self._trips]), self._table
        table["line"], table["line_row"] = lines, first_rows[lines]
        table["bays"], table["bays_row"] = bays, first_rows[bays]
        table["line_waits"] = planned & (table["line"] != NONE)
        table["bays_wait"] = planned & (table["bays"] != NONE)


def _is_report(trip: Trip) -> bool:
    return type(trip) is not Trip
