"""The truth: a small mill, what goes wrong in its day, and the trips that its drivers really make."""

from collections import Counter, defaultdict
from collections.abc import Callable
from copy import deepcopy
from random import Random
from typing import NamedTuple

from .records import (
    CAPACITY,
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
    arrivals_and_return,
)

HOUR = 60
GIVE_UP_MIN = 75  # A trip that is later than this is left out.


class Journey(NamedTuple):
    """A load of a trip that was really made. It has its `place` among the loads of that trip, from 0."""

    load: Load
    load_type: str
    driver: str
    line: str
    truck: str
    start: int
    loaded: int
    back: int
    refused: bool
    is_on_time: bool
    quantity: float | None
    arrival: int
    place: int
    is_as_planned: bool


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
    loads: list[Trip]


def draw_plant(draw: Random, with_costs: bool = False, shares_trips: bool = False) -> Facts:
    orders: dict[str, Order] = {}
    loads = draw.randint(12, 15) + 4 * with_costs + 8 * shares_trips
    while sum(order.loads for order in orders.values()) < loads:
        opens = draw.randrange(5 * HOUR, 16 * HOUR, 30)
        orders[f"O{len(orders) + 1:02}"] = Order(
            draw.choice(list(CUSTOMERS)),
            draw.choices(["regular", "natural", "medical"], [4, 5, 3])[0],
            opens,
            opens + draw.choice([2, 4, 6]) * HOUR,
            draw.choices([1, 2], [6, 1])[0],
        )
    for order_id, order in orders.items() if shares_trips else ():
        quantity = draw.choice([3, 4, 4, 6, 8, 8, 11]) if order.loads == 1 else draw.choice([20, 30])
        orders[order_id] = order._replace(loads=None, quantity=quantity)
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

    def change_order(**cells: str) -> Callable[[Facts], None]:
        return lambda facts: facts.orders.update({order_id: facts.orders[order_id]._replace(**cells)})

    retype = change_order(load_type="natural" if order.load_type == "medical" else "medical")
    cancel = change_order(status="cancelled")
    place, minutes = draw.choice(["L1", "L1", "L2", "T1", "T2"]), draw.choice([None, 10, 60, 90])
    return draw.choice(
        [
            Incident("outage", start, down(draw.choice(LINES))),
            Incident("absent driver", start, down(shift.driver)),
            Incident("broken truck", start, down(shift.truck)),
            Incident("shift cut short", start, reroster(cut)),
            Incident("truck swapped in a shift", start, reroster(swap)),
            Incident("truck swapped for a shift", shift.start, reroster(lambda s: [s._replace(truck="T3")])),
            Incident("load type of an order", start, retype),
            Incident("cleaning time", start, lambda facts: facts.cleaning_min.update({place: minutes})),
            *[Incident("order cancelled", start, cancel)] * plant.shares_trips,
            *[Incident("load type of an order", start, retype)] * plant.shares_trips,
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
        self._taken_early: set[Load] = set()
        self._intents: dict[tuple, Intent | None] = {}

    def work(self, sheets: list[Trip], since: int, until: int) -> None:
        """A driver who is behind also makes the trips that DAX already takes as gone."""
        on_trip = defaultdict(list)
        for trip in sorted(sheets, key=lambda trip: (trip.start, trip.stop_no, trip.load)):
            on_trip[trip.driver, trip.line, trip.start].append(trip)
        trips = {(*place, *(trip.load for trip in own)): own for place, own in on_trip.items()}
        for key, own in trips.items():
            if key not in self._intents:
                self._intents[key] = self._intend(own)
        for minute in range(max(since, 0), until):
            for key, own in trips.items():
                intent = self._intents[key]
                is_due = intent and intent.start <= minute <= own[0].start + GIVE_UP_MIN
                if is_due and self._set_out(own, intent, minute, sheets):
                    self._intents[key] = None

    def has_gone(self, load: Load) -> bool:
        return any(journey.load == load and not journey.refused for journey in self.journeys)

    def _happens(self, mishap: str, chance: float) -> bool:
        happens = not self.is_clean and self.draw.random() < chance
        self.mishaps[mishap] += happens
        return happens

    def _intend(self, own: list[Trip]) -> Intent | None:
        loads = [a for a in own if not self.has_gone(a.load) or self._happens("load sent twice", 0.4)]
        if not loads:
            return None
        driver, line, start = own[0].driver, own[0].line, own[0].start
        if self._happens("other driver", 0.04):
            drivers = EVERYONE if self.facts.has_costs else DRIVERS
            driver = self.draw.choice([other for other in drivers if other != driver])
        if self._happens("wrong line", 0.08):
            line = _other_line(line)
        if self._happens("late start", 0.25):
            start += self.draw.randint(2, 30)
        return Intent(driver, line, start, loads)

    def _set_out(self, own: list[Trip], intent: Intent, minute: int, sheets: list[Trip]) -> bool:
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
        loads = self._really_loaded(intent, truck, sheets) if facts.shares_trips else intent.loads
        if not loads:
            return True
        orders = [facts.orders[trip.load[0]] for trip in loads]
        loaded = minute + max(order.loading_min for order in orders)
        arrivals, due = arrivals_and_return([order.customer for order in orders], minute)
        if len(loads) > 1 and self._happens("late first stop", 0.15):
            arrivals, back = [arrival + 25 for arrival in arrivals], due + 25
        else:
            back = due
        if self._happens("late return", 0.2):
            back += self.draw.choice([5, 15, 40, 100])
        elif self._happens("early return", 0.1):
            back -= 5
        for place, (trip, order, arrival) in enumerate(zip(loads, orders, arrivals, strict=True)):
            refused = self._happens("refusal", 0.07)
            crew, times = (driver, line, truck), (minute, loaded, back)
            rest = back == due, trip.quantity, arrival, place, loads == own
            self.journeys.append(Journey(trip.load, order.load_type, *crew, *times, refused, *rest))
        return True

    def _really_loaded(self, intent: Intent, truck: str, sheets: list[Trip]) -> list[Trip]:
        """What does not fit stays behind. A load that stays may still go by itself, on a later sheet."""
        orders, room = self.facts.orders, CAPACITY.get(truck, max(CAPACITY.values()))
        wanted = [trip for trip in intent.loads if orders[trip.load[0]].status != "cancelled"]
        wanted = [trip for trip in wanted if trip.load not in self._taken_early]
        if len(wanted) > 1 and self._happens("load left behind", 0.12):
            wanted.remove(self.draw.choice(wanted))
        if len(wanted) > 1 and self._happens("stops in another order", 0.15):
            wanted.reverse()
        spare = room - sum(trip.quantity for trip in wanted)
        later = [
            trip
            for trip in sheets
            if wanted and trip.start > intent.start and trip.load_type == wanted[0].load_type
            if trip.quantity <= spare and not self.has_gone(trip.load) and trip not in intent.loads
            if all(trip.load[0] != other.load[0] for other in wanted)
        ]
        if later and self._happens("load taken from a later trip", 0.2):
            wanted.append(self.draw.choice(later))
            self._taken_early.add(wanted[-1].load)
        loads = []
        for trip in wanted:
            if trip.quantity <= room + 1e-6:
                loads.append(trip)
                room -= trip.quantity
        return loads


def _other_line(line: str) -> str:
    return LINES[1 - LINES.index(line)]
