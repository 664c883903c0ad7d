"""What really happens at the mill. Drivers follow the latest plan blindly, and reports come in late."""

import math
import random
from dataclasses import dataclass, field
from typing import NamedTuple

from dax_model import Load, LoadType, Problem

SPREAD = 0.25
REFUSED_SHARE = NEVER_STARTED_SHARE = WRONG_LINE_SHARE = 0.05
LONGEST_REPORT_DELAY_MIN = 150


class SheetRow(NamedTuple):
    """A trip on a driver's sheet: one that is planned, or that DAX only assumes to have started."""

    load_start: int
    order_id: str
    driver_id: str
    line_id: str


class Attempt(NamedTuple):
    load: Load
    driver_id: str
    line_id: str
    load_start: int
    loaded_at: int
    arrival: int
    unloaded_at: int
    return_time: int
    is_refused: bool
    is_contaminated: bool


class Report(NamedTuple):
    """A row of `actuals`, and when it reaches the dispatcher. A fuller row replaces one with fewer values."""

    received: int
    key: tuple[str, int, bool]
    values: dict[str, object]


@dataclass
class Mill:
    plant: Problem
    draw: random.Random
    attempts: list[Attempt] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    done: set[SheetRow] = field(default_factory=set)
    skipped: dict[str, int] = field(default_factory=dict)

    def work(self, sheet: list[SheetRow], start: int, end: int) -> None:
        """Each row starts when it is due and its driver and line are free."""
        for minute in range(start, end):
            waiting: set[str] = set()
            for row in sorted(each for each in sheet if each.load_start <= minute and each not in self.done):
                if row.driver_id not in waiting and self._is_free(row, minute):
                    self._begin(row, minute)
                else:
                    waiting.add(row.driver_id)

    def _is_free(self, row: SheetRow, minute: int) -> bool:
        return not any(
            (each.driver_id == row.driver_id and each.return_time > minute)
            or (each.line_id == row.line_id and each.loaded_at > minute)
            for each in self.attempts
        )

    def _begin(self, row: SheetRow, minute: int) -> None:
        self.done.add(row)
        number = 1 + sum(each.load.order_id == row.order_id for each in self.attempts)
        is_on_duty = self.plant.shift_at(row.driver_id, minute) is not None
        if not is_on_duty or self.draw.random() < NEVER_STARTED_SHARE:
            number = self.skipped[row.order_id] = max(number, self.skipped.get(row.order_id, 0) + 1)
            self._report(minute, (row.order_id, number, False), outcome="not_started")
            return
        if self.draw.random() < WRONG_LINE_SHARE:
            others = (row._replace(line_id=line.line_id) for line in self.plant.lines)
            row = next((other for other in others if other != row and self._is_free(other, minute)), row)
        attempt = self._drive(row, minute)
        self.attempts.append(attempt)
        key = (row.order_id, number, True)
        known = {name: getattr(attempt, name) for name in ("driver_id", "line_id", "load_start")}
        self._report(minute, key, **known)
        known |= {"loaded_at": attempt.loaded_at, "arrival": attempt.arrival}
        self._report(attempt.arrival, key, **known, expected_back=attempt.return_time)
        known |= {"unloaded_at": attempt.unloaded_at, "return_time": attempt.return_time}
        outcome = "refused" if attempt.is_refused else "delivered"
        self._report(attempt.return_time, key, **known, outcome=outcome)

    def _drive(self, row: SheetRow, minute: int) -> Attempt:
        load = self.plant.load_by_key[row.order_id, 1]
        loaded_at = minute + self._minutes(load.loading_min)
        arrival = loaded_at + self._minutes(load.drive_min)
        wait_min = min(max((load.gate_open or 0) - arrival, 0), 240)
        unloaded_at = arrival + wait_min + self._minutes(load.unloading_min)
        before = [each.load.load_type for each in self.attempts if each.line_id == row.line_id]
        return Attempt(
            load,
            row.driver_id,
            row.line_id,
            minute,
            loaded_at,
            arrival,
            unloaded_at,
            return_time=unloaded_at + self._minutes(load.drive_min),
            is_refused=self.draw.random() < REFUSED_SHARE,
            is_contaminated=load.load_type == LoadType.NATURAL and before[-1:] not in ([], ["regular"]),
        )

    def _minutes(self, stated: int) -> int:
        sigma = math.sqrt(math.log1p(SPREAD**2))
        return max(round(stated * self.draw.lognormvariate(-(sigma**2) / 2, sigma)), 1)

    def _report(self, minute: int, key: tuple[str, int, bool], **values: object) -> None:
        self.reports.append(Report(minute + self.draw.randint(1, LONGEST_REPORT_DELAY_MIN), key, values))
