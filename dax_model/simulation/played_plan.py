"""A plan's trips as the arrays that the simulation plays."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dax_model.checker.idle_time import pauses
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import CapacityPeriod, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.delays import DAYS_A_BLOCK, DRIVE_BACK, DRIVE_OUT, LOADING, UNLOADING, draw_block
from dax_model.simulation.gates import trip_opening
from dax_model.simulation.play import N_STAGES, NONE, RULES, TRIP, play_block
from dax_model.simulation.queues import NEVER, bay_periods, line_periods, make_queues
from dax_model.simulation.reports import in_stops, is_report, stages_of


class _WholeTrip(NamedTuple):
    """`rows` has the row of the first load of each of the `stops`."""

    stops: list[list[Trip]]
    rows: list[int]
    is_report: bool

    @property
    def first(self) -> Trip:
        return self.stops[0][0]


class PlayedPlan:
    """`trips` has the loads of each trip, and `loads` has them in the order of their rows.

    A load's days depend only on its row, so adding a trip at the end leaves the others theirs.
    """

    def __init__(
        self, problem: Problem, trips: Sequence[Sequence[Trip]], settings: Settings, now: Minute | None
    ) -> None:
        self._problem, self._settings = problem, settings
        self._now = FOREVER if now is None else now
        self.loads: list[Trip] = []
        self._trips = [self._add(loads) for loads in trips]
        self._origin = min(trip.load_start for trip in self.loads)
        self._table = np.zeros(len(self.loads), dtype=TRIP)
        self._table["start"] = [trip.load_start - self._origin for trip in self.loads]
        self._in_time = sorted(self._trips, key=lambda trip: trip.first.load_start)
        self._link_stops()
        self._link_drivers_and_trucks()
        self._set_pauses()
        self._set_gates()
        self._set_queues()

    def play(self, blocks: int) -> list[list[float]]:
        """For each of `loads`, its chance of being on time, its mean overtime, and its mean minutes late.

        A shift's overtime is with one load of its last trip.
        """
        rules, table = np.zeros(1, dtype=RULES), self._table.copy()
        rules["line_hold_min"] = self._settings.slot_min if self._settings.line_rule == "starts" else 0
        rules["late_until_unloaded"] = self._settings.gate_rule == "unloaded"
        events, (minutes, spreads, least) = self._events(), self._stages().T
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

    def _add(self, loads: Sequence[Trip]) -> _WholeTrip:
        stops, rows = in_stops(loads), []
        for own in stops:
            rows.append(len(self.loads))
            self.loads += own
        return _WholeTrip(stops, rows, any(map(is_report, loads)))

    def _events(self) -> np.ndarray:
        """The loading of each trip and the unloading of each load, in the planned order."""
        planned = []
        for trip in self._trips:
            moment = trip.first.load_start
            planned.append((moment, 2 * trip.rows[0]))
            for row, own in zip(trip.rows, trip.stops, strict=True):
                moment = max(moment, min(load.arrival for load in own))
                planned += ((moment, 2 * number + 1) for number in range(row, row + len(own)))
        return np.array([event for _, event in sorted(planned)], dtype=np.int64)

    def _stages(self) -> np.ndarray:
        """The fields of a `Stage` for each row of the times. A stage that a load does not have takes none."""
        places, stages = list[int](), list[Sequence[float]]()
        for trip in self._trips:
            at_stops = (N_STAGES * row + stage for row in trip.rows for stage in (DRIVE_OUT, UNLOADING))
            places += N_STAGES * trip.rows[0] + LOADING, *at_stops, N_STAGES * trip.rows[-1] + DRIVE_BACK
            stages += stages_of(self._problem, trip.stops, self._settings, self._now)
        table = np.zeros((N_STAGES * len(self.loads), 3))
        table[places] = np.fromiter(chain(*stages), float).reshape(-1, 3)
        return table

    def _link_stops(self) -> None:
        links = [
            (row, before)
            for trip in self._trips
            for row, before, own in zip(trip.rows, (NONE, *trip.rows), trip.stops, strict=False)
            for _ in own
        ]
        self._table["stop"], self._table["stop_before"] = np.array(links).T

    def _link_drivers_and_trucks(self) -> None:
        """A planned trip waits for their trips before it. Overtime is that of a shift's last trip."""
        self._table[["driver_after", "truck_after"]] = NONE
        self._table["shift_end"] = NEVER
        last_of: dict[tuple[str, str], int] = {}
        last_in_shift: dict[Shift, int] = {}
        for trip in self._in_time:
            for field, name in (
                ("driver_after", trip.first.driver_id),
                ("truck_after", truck_of(self._problem, trip.first)),
            ):
                if name is not None:
                    if not trip.is_report:
                        self._table[field][trip.rows[0]] = last_of.get((field, name), NONE)
                    last_of[field, name] = trip.rows[-1]
            if shift := self._problem.shift_at(trip.first.driver_id, trip.first.load_start):
                last_in_shift[shift] = trip.rows[-1]
        for shift, number in last_in_shift.items():
            self._table["shift_end"][number] = shift.end - self._origin

    def _set_pauses(self) -> None:
        """Breaks, cleanouts and flushes take their full time, before the trip that follows them on paper."""
        problem = self._problem
        lengths = [shift.break_min for shift in problem.shifts] + [line.flush_min for line in problem.lines]
        if not any(lengths) and not any(truck.cleanout_min for truck in problem.trucks):
            return
        ordered = pauses(problem, self.loads, self._settings)
        coming = defaultdict(list)
        for one in sorted(ordered.breaks, reverse=True):
            coming[one.driver_id].append(one)
        for trip in self._in_time:
            row, breaks = self._table[trip.rows[0]], coming[trip.first.driver_id]
            keys = [load.load.key for own in trip.stops for load in own]
            if flush := next(filter(None, map(ordered.flushes.get, keys)), None):
                row["flush_min"] = flush.end - flush.start
            if cleanout := next(filter(None, map(ordered.cleanouts.get, keys)), None):
                row["truck_pause_min"] = row["driver_pause_min"] = cleanout.end - cleanout.start
            while breaks and breaks[-1].end <= trip.first.load_start:
                _, start, end = breaks.pop()
                row["driver_pause_min"] += end - start

    def _set_gates(self) -> None:
        """A stop begins when the gate is open for all its loads. A report's own times hold any such wait."""
        openings = [trip_opening(self._problem, load, self._settings) for load in self.loads]
        opens, closes = map(list, zip(*openings, strict=True))
        for trip in self._trips:
            for row, own in zip(trip.rows, trip.stops, strict=True):
                opens[row] = max(opens[row : row + len(own)])
                if trip.is_report:
                    opens[row] = min(opens[row], *(load.arrival for load in own))
        self._table["opens"], self._table["closes"] = np.array([opens, closes]) - self._origin

    def _set_queues(self) -> None:
        """A report waits in no queue, but takes its place in them."""
        places: dict[tuple[str, str], list[CapacityPeriod]] = {
            ("line", line.line_id): line_periods(line, self._settings) for line in self._problem.lines
        }
        unloading = {
            row: own[0].load
            for trip in self._trips
            for row, own in zip(trip.rows, trip.stops, strict=True)
            if (own[0].stop or own[0].load).unloading_min
        }
        sites = set(map(self._problem.customer_of, unloading.values()))
        places |= {
            ("bays", one.customer_id): bay_periods(one) for one in sites if one.unload_bays is not None
        }
        number_of = {place: number for number, place in enumerate(places)}
        lines, bays = [NONE] * len(self.loads), [NONE] * len(self.loads)
        for trip in self._trips:
            lines[trip.rows[0]] = number_of.get(("line", trip.first.line_id), NONE)
        for row, load in unloading.items():
            bays[row] = number_of.get(("bays", load.customer_id), NONE)
        most_trips = max(Counter(lines + bays).values())
        self._queues = make_queues(places.values(), self._origin, most_trips)
        first_rows = np.append(0, self._queues.queues["depth"].cumsum())
        planned = np.array([not trip.is_report for trip in self._trips for own in trip.stops for _ in own])
        table = self._table
        table["line"], table["line_row"] = lines, first_rows[lines]
        table["bays"], table["bays_row"] = bays, first_rows[bays]
        table["line_waits"] = planned & (table["line"] != NONE)
        table["bays_wait"] = planned & (table["bays"] != NONE)
