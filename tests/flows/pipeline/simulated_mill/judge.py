"""The judge of each run. It knows the manual, what DAX was told and its tables, but none of its code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, starmap
from typing import NamedTuple

from . import shared_trips
from .mill import Mill
from .records import Run, Told, Trip
from .safety import Cleanings, Reading, Use, last_load_types, true_uses, why_unsafe
from .sheets import differences, place

FALSE_ALARM = "false alarm"
HARMLESS_ALERTS = ("must_go_left_out", "too_risky")


class Fault(NamedTuple):
    kind: str
    detail: str


class Judge:
    def __init__(self, mill: Mill, told: Told) -> None:
        self.mill, self.told, self.reading = mill, told, Reading(told)
        self.first_types = dict(told.facts.last_load_type)
        self.runs: list[Run] = []
        self.counts: Counter[str] = Counter()

    def judge(self, run: Run, *, was_told_all: bool) -> list[Fault]:
        before = self.runs[-1] if self.runs else Run(run.now)
        self.runs.append(run)
        self.reading.follow(before, run)
        past = last_load_types(self.first_types, self.told.news) + self.reading.past(run)
        faults = [
            *self._unsafe_trips(run, past),
            *self._unsafe_sheets(before, run, past),
            *self._drivers_on_two_trips(run),
            *self._plan_changes(before, run),
        ]
        knows_all = was_told_all and not any(
            trip.state == "assumed" or (trip.state == "along" and not self.mill.has_gone(trip.load))
            for trip in run.trips
        )
        if knows_all:
            faults += self._truly_unsafe_trips(run)
        if self.told.facts.shares_trips:
            faults += starmap(Fault, self._shared_trips(run, knows_all))
        if self.mill.is_clean:
            faults += self._false_alarms(run)
        return faults

    def _shared_trips(self, run: Run, knows_all: bool) -> Iterator[shared_trips.Finding]:
        yield from shared_trips.as_told(run, self.told, self.counts)
        if knows_all:
            yield from shared_trips.against_the_truth(run, self.mill.journeys, self.counts)
        if self.mill.is_clean:
            yield from shared_trips.on_a_clean_day(run, self.told, self.mill.journeys)

    def _naturals(
        self, trips: list[Trip], past: list[Use], runs: list[Run]
    ) -> Iterator[tuple[Trip, str | None]]:
        """Each natural trip that is still to start, and why it is unsafe if it is."""
        facts = self.told.facts
        coming = [trip for trip in trips if trip.state == "planned" and trip.start >= self.runs[-1].now]
        for trip in coming:
            if facts.orders[trip.load[0]].load_type == "natural":
                yield (
                    trip,
                    why_unsafe(trip, [*past, *self.reading.before(trip, coming)], Cleanings(runs, facts)),
                )

    def _unsafe_trips(self, run: Run, past: list[Use]) -> Iterator[Fault]:
        for trip, why in self._naturals(run.trips, past, self.runs):
            self.counts["natural trips judged"] += 1
            if not why:
                continue
            if run.from_now:
                yield Fault("unsafe trip after a replan", why)
            elif not run.has_alert("contamination", trip.load):
                yield Fault("unsafe trip with no alert", why)
            else:
                self.counts["natural trips unsafe and alerted"] += 1
                if not run.is_red:
                    yield Fault("unsafe trip in a green run", why)

    def _truly_unsafe_trips(self, run: Run) -> Iterator[Fault]:
        past = last_load_types(self.first_types, self.told.news, are_true=True)
        for trip, why in self._naturals(run.trips, past + true_uses(self.mill.journeys, run.now), self.runs):
            self.counts["natural trips judged by the truth too"] += 1
            if why and not run.has_alert("contamination", trip.load):
                yield Fault("truly unsafe trip with no alert", why)

    def _unsafe_sheets(self, before: Run, run: Run, past: list[Use]) -> Iterator[Fault]:
        gone = {load for _, load in Counter(run.reported) - Counter(before.reported)}
        printed = [trip for trip in before.sheets if trip.load not in gone]
        kept = {(trip.load, place(trip), trip.companions) for trip in run.sheets}
        warned = {alert.driver for alert in run.alerts if alert.kind == "unsafe_sheet"}
        as_printed = [*self.runs[:-1], replace(run, trips=printed)]
        for trip, why in self._naturals(printed, past, as_printed):
            is_moved = trip.load_type == "natural" and (trip.load, place(trip), trip.companions) not in kept
            if why and is_moved and self.told.facts.is_at_work(trip.driver, trip.start):
                self.counts["unsafe sheets judged"] += 1
                if trip.driver not in warned:
                    yield Fault("unsafe sheet with no alert", why)

    def _drivers_on_two_trips(self, run: Run) -> Iterator[Fault]:
        doubts = [alert for alert in run.alerts if alert.kind == "doubtful_report"]
        for a, b in combinations(run.trips, 2):
            if a.driver != b.driver or b.load in a.companions or a.back <= b.start or b.back <= a.start:
                continue
            if a.is_reported and b.is_reported:
                is_said = any(d.load in (a.load, b.load) or d.driver == a.driver for d in doubts)
            else:
                loads = [load for t in (a, b) if t.state == "planned" for load in (t.load, *t.companions)]
                is_said = any(run.has_alert("broken_rule", load) for load in loads)
            if not is_said:
                yield Fault("driver on two trips", f"{a}, and {b}")

    def _plan_changes(self, before: Run, run: Run) -> Iterator[Fault]:
        found = differences(before, run)
        required = {key: difference for key, difference in found.items() if difference.required}
        self.counts["sheet differences judged"] += len(required)
        if run.changes is None:
            yield Fault("no table plan_changes", f"the sheets have {len(required)} differences")
            return
        for key in sorted(required, key=str):
            if not any((row.driver, row.load) == key for row in run.changes):
                yield Fault("difference not in plan_changes", f"{key} is {required[key].changes[0]}")
        for row in run.changes:
            if (difference := found.get((row.driver, row.load))) is None:
                yield Fault("plan_changes row with no difference", str(row))
            elif row.change not in difference.changes:
                yield Fault("wrong change in plan_changes", f"{row} is {difference.changes[0]}")

    def _false_alarms(self, run: Run) -> Iterator[Fault]:
        self.counts["runs on clean days"] += 1
        for alert in run.alerts:
            if alert.kind not in HARMLESS_ALERTS:
                yield Fault(f"{FALSE_ALARM}: {alert.kind}", alert.detail)
        if run.is_red:
            yield Fault(f"{FALSE_ALARM}: red run", "the day has gone to plan")
        for trip in run.trips:
            if trip.state == "planned" and self.mill.has_gone(trip.load):
                yield Fault(f"{FALSE_ALARM}: load planned twice", str(trip))
