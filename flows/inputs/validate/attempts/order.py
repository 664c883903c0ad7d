"""Which attempt at which load of its order a report tells of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from dax_model.problem.clock import Minute
from flows.inputs.validate.attempts.attempt import Attempt, Key, Ticket
from flows.inputs.validate.attempts.report import (
    Report,
    agreements,
    first_time,
    is_not_started,
    minutes_apart,
    out_of_order,
    starts_after,
)
from schemas.tables.trips import REAL_TIMES

_CORRECTION_MIN = 30
"""A row that takes the place of another corrects it if their starts are this close."""


@dataclass(eq=False)
class Order:
    """`planned` has the start and driver by load. Only a divisible order has a `divisible_quantity`.

    An accepted row has, by its fingerprint, either a ticket in `row_tickets` or a key in `row_keys`.
    """

    load_numbers: Sequence[int]
    trip_min: float
    load_type: str | None
    divisible_quantity: float = 0
    attempts: dict[Key, Attempt] = field(default_factory=dict)
    tickets: list[Ticket] = field(default_factory=list)
    planned: dict[int, tuple[Minute, str]] = field(default_factory=dict)
    row_keys: dict[int, Key] = field(default_factory=dict)
    row_tickets: dict[int, Ticket] = field(default_factory=dict)

    @property
    def has_gone(self) -> bool:
        return not any(map(self._is_waiting, self.load_numbers))

    def attempt_at(self, key: Key) -> Attempt:
        return self.attempts.get(key) or self.attempts.setdefault(key, Attempt(key))

    def attempt_for(self, row: Report, file: str) -> Attempt:
        """The attempt that the row completes or corrects, or else a new one."""
        if same := self.same_trip(row, file):
            return self.attempt_at(same.key._replace(is_not_started=is_not_started(row)))
        first, *others = self.load_numbers
        load_no = row.get("load_no") or (self._next_load(row) if others else first)
        if load_no is None:
            if is_not_started(row) or not (first_time(row) or "ticket_id" in row):
                load_no = max(*self.load_numbers, *(key.load_no for key in self.attempts)) + 1
            else:
                return self._further_attempt(self.load_numbers[-1], row)
        key = Key(load_no, row.get("attempt") or self._next_attempt(load_no, row), is_not_started(row))
        there = self.attempts.get(key)
        if (
            not there
            or key.is_not_started
            or ("attempt" in row and not ("ticket_id" in row and there.tickets))
        ):
            return self.attempt_at(key)
        corrected = [
            each
            for each in self.trips(load_no)
            if each.key >= key and not self._is_another_trip(row, file, each)
        ]
        if not corrected:
            return self._further_attempt(load_no, row)
        return min(corrected, key=lambda each: minutes_apart(row, each.draft) or 0)

    def same_trip(self, row: Report, file: str) -> Attempt | None:
        """The attempt that the row's own cells point to, if any."""
        fitting = [
            each
            for key, each in self.attempts.items()
            if not key.is_not_started
            and (row.get("load_no", key.load_no), row.get("attempt", key.attempt)) == key[:2]
            and self._is_same_trip(row, file, each)
        ]
        same_start = [each for each in fitting if each.draft.get("load_start") == row.get("load_start")]
        return min(same_start or fitting, key=lambda each: first_time(each.draft), default=None)

    def trips(self, load_no: int) -> list[Attempt]:
        """The load's attempts that started, by their numbers."""
        keys = sorted(key for key in self.attempts if key.load_no == load_no and not key.is_not_started)
        return [self.attempts[key] for key in keys]

    def is_one_loading(self, one: Report, other: Report) -> bool:
        """Whether they are one truck's weighings, too close together for a trip.

        With no truck or driver to go by, they must be of one load: several trucks may load for an order.
        """
        is_one_load = len(self.load_numbers) == 1 or agreements(one, other, "load_no") == [True]
        if not [*agreements(one, other, "truck_id", "driver_id"), is_one_load][0]:
            return False
        early, late = sorted((one, other), key=first_time)
        is_over = early.get("outcome") == "refused" != late.get("outcome") or "return_time" in early
        if not first_time(early) or is_not_started(one) or (is_over and starts_after(late, early)):
            return False
        apart = minutes_apart(one, other)
        return (first_time(late) - first_time(early) if apart is None else apart) < self.trip_min / 2

    def _is_same_trip(self, row: Report, file: str, attempt: Attempt) -> bool:
        report = attempt.draft
        if "ticket_id" in row or attempt.tickets:
            if self.is_one_loading(row, report | {"load_no": attempt.key.load_no}):
                return True
            if "ticket_id" in row and attempt.tickets:
                return False
        is_rival = file in attempt.listed_in  # Two rows of one file that disagree are two trips.
        if is_rival and not all(agreements(row, report, "driver_id", "truck_id", "line_id")):
            return False
        times = agreements(row, report, *REAL_TIMES)
        same_truck = next(iter(agreements(row, report, "driver_id", "truck_id")), None)
        if is_not_started(row):
            return any(agreements(row, report, "load_start"))
        if same_truck is False:
            return any(times) and not attempt.listed_in
        if any(times):
            return all(times) or not is_rival or bool(same_truck)
        if times:
            return not attempt.listed_in and abs(first_time(row) - first_time(report)) <= _CORRECTION_MIN
        # One has the early times and the other the later ones, or just an outcome.
        return (
            all(agreements(row, report, "outcome"))
            and out_of_order(report | row) is None
            and not (report.get("outcome") == "refused" and "load_start" in row and not first_time(report))
        )

    def _is_another_trip(self, row: Report, file: str, attempt: Attempt) -> bool:
        """Whether the row plainly does not correct the attempt, although it is of the same load."""
        report, is_ticket = attempt.draft, "ticket_id" in row
        if (is_ticket and attempt.tickets) or (
            report.get("outcome") == "refused" and starts_after(row, report)
        ):
            return True
        if not first_time(row) or not first_time(report):
            return False
        is_still_listed = bool(attempt.listed_in) and not attempt.rows_gone
        is_rival = is_still_listed and (is_ticket or file in attempt.listed_in)
        crew = agreements(row, report, "driver_id", "truck_id")
        apart = minutes_apart(row, report)
        is_later = starts_after(row, report) and any(name in report for name in REAL_TIMES[2:])
        if crew and not any(crew):
            return (
                is_rival or is_later or (apart is not None and not any(agreements(row, report, *REAL_TIMES)))
            )
        # A row that gives only later times than the report's first one corrects those.
        same_stage = next(name for name in REAL_TIMES if name in row or name in report)
        is_far = same_stage in row and (apart or 0) >= self.trip_min / 2
        return (is_far and (is_rival or not all(crew))) or (is_later and is_still_listed)

    def _is_waiting(self, load_no: int) -> bool:
        return all(each.draft.get("outcome") == "refused" for each in self.trips(load_no))

    def _next_load(self, row: Report) -> int | None:
        """The load that has not gone and is planned first, for the row's driver if there is one."""
        waiting = []
        for load_no in self.load_numbers:
            attempt = row.get("attempt") or self._next_attempt(load_no, row)
            if Key(load_no, attempt, False) not in self.attempts:
                start, driver = self.planned.get(load_no, (math.inf, None))
                is_taken = is_not_started(row) and Key(load_no, attempt, True) in self.attempts
                is_first = attempt > 1 and Key(load_no, attempt - 1, False) not in self.attempts
                waiting.append(
                    (is_taken, is_first, driver != row.get("driver_id", driver), start, attempt, load_no)
                )
        return min(waiting)[-1] if waiting else None

    def _next_attempt(self, load_no: int, row: Report) -> int:
        """The first attempt that was not refused before the row begins."""
        number = 1
        while (each := self.attempts.get(Key(load_no, number, False))) and (
            each.draft.get("outcome") == "refused" and (is_not_started(row) or starts_after(row, each.draft))
        ):
            number += 1
        return number

    def _brings_the_rest(self, row: Report) -> bool:
        """Whether the reported quantities show that the order needs at least half of the row's."""
        if not self.divisible_quantity or "quantity" not in row or "load_no" in row or "attempt" in row:
            return False
        reports = (each.draft for key, each in self.attempts.items() if not key.is_not_started)
        gone = sum(one.get("quantity", math.inf) for one in reports if one.get("outcome") != "refused")
        return bool(gone + row["quantity"] / 2 <= self.divisible_quantity)

    def _further_attempt(self, load_no: int, row: Report) -> Attempt:
        """One more trip of a load that has gone. Attempts that started after it move up by one.

        It is a load of its own if it brings what the trips of a divisible order have left.
        """
        if self._brings_the_rest(row):
            number = max(*self.load_numbers, *(key.load_no for key in self.attempts)) + 1
            self.load_numbers = [*self.load_numbers, number]
            return self.attempt_at(Key(number, 1, False))
        trips = self.trips(load_no)
        key = Key(load_no, trips[-1].key.attempt + 1, False)
        while trips and 0 < first_time(row) < first_time(trips[-1].draft):
            later = trips.pop()
            key, later.key = later.key, key
            self.attempts[later.key] = self.attempts.pop(key)
            self.row_keys |= {each: later.key for each, own in self.row_keys.items() if own == key}
            for ticket in later.tickets:
                ticket.key = later.key
        return self.attempt_at(key)
