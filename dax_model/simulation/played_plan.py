"""A plan's trips as the arrays that the simulation plays."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from dax_model.checker.idle_time import pauses
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import CapacityPeriod, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.delays import DAYS_A_BLOCK, draw_block
from dax_model.simulation.gates import gate_opening
from dax_model.simulation.play import NONE, RULES, TRIP, play_block
from dax_model.simulation.queues import NEVER, bay_periods, line_periods, make_queues
from dax_model.simulation.reports import is_report, stages_of


class PlayedPlan:
    """A trip's days depend only on its position, so adding a trip at the end leaves the others theirs."""

    def __init__(
        self, problem: Problem, trips: Sequence[Trip], settings: Settings, now: Minute | None
    ) -> None:
        self._problem, self._trips, self._settings = problem, trips, settings
        self._now = FOREVER if now is None else now
        self._origin = min(trip.load_start for trip in trips)
        self._table = np.zeros(len(trips), dtype=TRIP)
        self._table["start"] = [trip.load_start - self._origin for trip in trips]
        self._in_time = sorted(enumerate(trips), key=lambda numbered: numbered[1].load_start)
        self._link_drivers_and_trucks()
        self._set_pauses()
        self._set_gates()
        self._set_queues()

    def play(self, blocks: int) -> list[list[float]]:
        """For each trip, its chance of being on time, its mean overtime, and its mean minutes late."""
        rules, table = np.zeros(1, dtype=RULES), self._table.copy()
        rules["line_hold_min"] = self._settings.slot_min if self._settings.line_rule == "starts" else 0
        rules["late_until_unloaded"] = self._settings.gate_rule == "unloaded"
        planned = [moment for trip in self._trips for moment in (trip.load_start, trip.arrival)]
        events = np.argsort(planned, kind="stable")
        stages = [
            one for trip in self._trips for one in stages_of(self._problem, trip, self._settings, self._now)
        ]
        minutes, spreads, least = np.array(stages).T
        under_way = np.flatnonzero(least)

        for block in range(blocks):
            # The search's seeds have no spawn key, so it never draws these days.
            random = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(block,)))
            times = draw_block(minutes, spreads, random)
            times[under_way] = np.maximum(times[under_way], least[under_way, None])
            state = np.full((self._queues.queues["depth"].sum(), DAYS_A_BLOCK), -NEVER, dtype=np.float32)
            play_block(rules, table, events, self._queues, state, times)
        return (
            np.column_stack([table["on_time"], table["overtime_min"], table["late_min"]]) / blocks
        ).tolist()

    def _link_drivers_and_trucks(self) -> None:
        """A planned trip waits for their trips before it. Overtime is that of a shift's last trip."""
        self._table[["driver_after", "truck_after"]] = NONE
        self._table["shift_end"] = NEVER
        last_of: dict[tuple[str, str], int] = {}
        last_in_shift: dict[Shift, int] = {}
        for number, trip in self._in_time:
            for field, name in (
                ("driver_after", trip.driver_id),
                ("truck_after", truck_of(self._problem, trip)),
            ):
                if name is not None:
                    if not is_report(trip):
                        self._table[field][number] = last_of.get((field, name), NONE)
                    last_of[field, name] = number
            if shift := self._problem.shift_at(trip.driver_id, trip.load_start):
                last_in_shift[shift] = number
        for shift, number in last_in_shift.items():
            self._table["shift_end"][number] = shift.end - self._origin

    def _set_pauses(self) -> None:
        """Breaks, cleanouts and flushes take their full time, before the trip that follows them on paper."""
        problem = self._problem
        lengths = [shift.break_min for shift in problem.shifts] + [line.flush_min for line in problem.lines]
        if not any(lengths) and not any(truck.cleanout_min for truck in problem.trucks):
            return
        ordered = pauses(problem, self._trips, self._settings)
        coming = defaultdict(list)
        for one in sorted(ordered.breaks, reverse=True):
            coming[one.driver_id].append(one)
        for number, trip in self._in_time:
            row, breaks = self._table[number], coming[trip.driver_id]
            if flush := ordered.flushes.get(trip.load.key):
                row["flush_min"] = flush.end - flush.start
            if cleanout := ordered.cleanouts.get(trip.load.key):
                row["truck_pause_min"] = row["driver_pause_min"] = cleanout.end - cleanout.start
            while breaks and breaks[-1].end <= trip.load_start:
                _, start, end = breaks.pop()
                row["driver_pause_min"] += end - start

    def _set_gates(self) -> None:
        """A report's own times already hold any wait at the gate."""
        for row, trip in zip(self._table, self._trips, strict=True):
            arrival = np.array([trip.arrival])
            opens, closes = gate_opening(self._problem, trip.load, arrival, self._settings)
            row["opens"] = (min(opens[0], trip.arrival) if is_report(trip) else opens[0]) - self._origin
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
        planned, table = np.array([not is_report(trip) for trip in self._trips]), self._table
        table["line"], table["line_row"] = lines, first_rows[lines]
        table["bays"], table["bays_row"] = bays, first_rows[bays]
        table["line_waits"] = planned & (table["line"] != NONE)
        table["bays_wait"] = planned & (table["bays"] != NONE)
