"""The truth: a small mill, what goes wrong in its day, and the trips that its drivers really make."""

from collections import Counter
from collections.abc import Callable
from copy import deepcopy
from random import Random
from typing import NamedTuple

from .records import (
    CUSTOMERS,
    DRIVERS,
    EVERYONE,
    HAULIER,
    HAULIERS_TRUCK,
    LINES,
    TRUCKS,
    Downtime,
    Facts,
    Load,
    Order,
    Shift,
    Trip,
)

HOUR = 60
GIVE_UP_MIN = 75  # A trip that is later than this is left out.


class Journey(NamedTuple):
    """A trip that was really made."""

    load: Load
    load_type: str
    driver: str
    line: str
    truck: str
    start: int
    loaded: int
    back: int
    refused: bool


class Incident(NamedTuple):
    """Something that the evening's files do not say. `enter` writes it into a set of facts."""

    kind: str
    start: int
    enter: Callable[[Facts], None]


class Intent(NamedTuple):
    """What the mill will make of a trip on a sheet."""

    driver: str
    line: str
    start: int


def draw_plant(draw: Random, with_costs: bool = False) -> Facts:
    orders: dict[str, Order] = {}
    loads = draw.randint(12, 15) + 4 * with_costs
    while sum(order.loads for order in orders.values()) < loads:
        opens = draw.randrange(5 * HOUR, 16 * HOUR, 30)
        orders[f"O{len(orders) + 1:02}"] = Order(
            draw.choice(list(CUSTOMERS)),
            draw.choices(["regular", "natural", "medical"], [4, 5, 3])[0],
            opens,
            opens + draw.choice([2, 4, 6]) * HOUR,
            draw.choices([1, 2], [6, 1])[0],
        )
    shifts = [
        Shift(driver, start * HOUR, end * HOUR, truck, draw.choice([None, 30]))
        for driver, start, end, truck in [("Ann", 5, 12, "T1"), ("Bob", 12, 19, "T1"), ("Cid", 6, 18, "T2")]
    ]
    shifts += [Shift(HAULIER, 6 * HOUR, 18 * HOUR, HAULIERS_TRUCK, None)] * with_costs
    last = {place: draw.choice(["regular", "regular", "medical", "natural", ""]) for place in LINES + TRUCKS}
    cleaning_min = {place: draw.choice([None, 20, 30, 45]) for place in LINES + TRUCKS}
    return Facts(orders, shifts, last, cleaning_min | {"L1": draw.choice([15, 30])})


def draw_incident(draw: Random, plant: Facts) -> Incident:
    start = draw.randrange(5 * HOUR, 14 * HOUR, 10)
    end = start + draw.choice([40, 90, 180, 400])
    shift = draw.choice([s for s in plant.shifts if s.start <= start < s.end and s.driver != HAULIER])

    def down(subject: str) -> Callable[[Facts], None]:
        return lambda facts: facts.downtimes.append(Downtime(subject, start, end))

    def reroster(change: Callable[[Shift], list[Shift]]) -> Callable[[Facts], None]:
        def enter(facts: Facts) -> None:
            parts = [part for s in facts.shifts for part in (change(s) if s.driver == shift.driver else [s])]
            facts.shifts = [part for part in parts if part.start < part.end]

        return enter

    def cut(s: Shift) -> list[Shift]:
        return [s._replace(end=min(s.end, start))]

    def swap(s: Shift) -> list[Shift]:
        return [*cut(s), s._replace(start=max(s.start, start), truck="T3", break_min=None)]

    order_id = draw.choice(list(plant.orders))
    order = plant.orders[order_id]
    retyped = order._replace(load_type="natural" if order.load_type == "medical" else "medical")
    place, minutes = draw.choice(["L1", "L1", "L2", "T1", "T2"]), draw.choice([None, 10, 60, 90])
    return draw.choice(
        [
            Incident("outage", start, down(draw.choice(LINES))),
            Incident("absent driver", start, down(shift.driver)),
            Incident("broken truck", start, down(shift.truck)),
            Incident("shift cut short", start, reroster(cut)),
            Incident("truck swapped in a shift", start, reroster(swap)),
            Incident("truck swapped for a shift", shift.start, reroster(lambda s: [s._replace(truck="T3")])),
            Incident("load type of an order", start, lambda facts: facts.orders.update({order_id: retyped})),
            Incident("cleaning time", start, lambda facts: facts.cleaning_min.update({place: minutes})),
        ]
    )


class Mill:
    """On a clean day it keeps to its sheets to the minute."""

    def __init__(self, draw: Random, plant: Facts, is_clean: bool) -> None:
        self.draw, self.is_clean, self.facts = draw, is_clean, deepcopy(plant)
        self.incidents = [] if is_clean else [draw_incident(draw, plant) for _ in range(draw.randint(1, 4))]
        for incident in self.incidents:
            incident.enter(self.facts)
        self.journeys: list[Journey] = []
        self.mishaps: Counter[str] = Counter()
        self._intents: dict[tuple, Intent | None] = {}

    def work(self, sheets: list[Trip], since: int, until: int) -> None:
        """A driver who is behind also makes the trips that DAX already takes as gone."""
        trips = {
            (trip.load, trip.driver, trip.line, trip.start): trip
            for trip in sorted(sheets, key=lambda trip: (trip.start, trip.load))
        }
        for key, trip in trips.items():
            if key not in self._intents:
                self._intents[key] = self._intend(trip)
        for minute in range(max(since, 0), until):
            for key, trip in trips.items():
                intent = self._intents[key]
                is_due = intent and intent.start <= minute <= trip.start + GIVE_UP_MIN
                if is_due and self._set_out(trip, intent, minute):
                    self._intents[key] = None

    def has_gone(self, load: Load) -> bool:
        return any(journey.load == load and not journey.refused for journey in self.journeys)

    def _happens(self, mishap: str, chance: float) -> bool:
        happens = not self.is_clean and self.draw.random() < chance
        self.mishaps[mishap] += happens
        return happens

    def _intend(self, trip: Trip) -> Intent | None:
        if self.has_gone(trip.load) and not self._happens("load sent twice", 0.4):
            return None
        driver, line, start = trip.driver, trip.line, trip.start
        if self._happens("other driver", 0.04):
            drivers = EVERYONE if self.facts.has_costs else DRIVERS
            driver = self.draw.choice([other for other in drivers if other != driver])
        if self._happens("wrong line", 0.08):
            line = _other_line(line)
        if self._happens("late start", 0.25):
            start += self.draw.randint(2, 30)
        return Intent(driver, line, start)

    def _set_out(self, trip: Trip, intent: Intent, minute: int) -> bool:
        facts, driver = self.facts, intent.driver
        truck = facts.truck_of(driver, minute)
        line = _other_line(intent.line) if facts.is_down(intent.line, minute) else intent.line
        if (
            not facts.is_at_work(driver, minute)
            or facts.is_down(truck, minute)
            or facts.is_down(line, minute)
        ):
            return False
        if any(
            (minute < other.back and (other.driver == driver or other.truck == truck))
            or (minute < other.loaded and other.line == line)
            for other in self.journeys
        ):
            return False
        order = facts.orders[trip.load[0]]
        loaded, back = minute + order.loading_min, minute + order.trip_min
        if self._happens("late return", 0.2):
            back += self.draw.choice([5, 15, 40, 100])
        elif self._happens("early return", 0.1):
            back -= 5
        refused = self._happens("refusal", 0.07)
        self.journeys.append(
            Journey(trip.load, order.load_type, driver, line, truck, minute, loaded, back, refused)
        )
        return True


def _other_line(line: str) -> str:
    return LINES[1 - LINES.index(line)]
