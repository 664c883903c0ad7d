"""Seeded synthetic plants with trucks, skills, bans and breaks. Each truck has a day and a night driver."""

import random
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from benchmarks.generate import FIRST_DAY, HOUR, generate
from dax_model import Customer, Line, Load, LoadType, Problem, Shift, Trip, Truck

SLOT_MIN, LOADING_MIN, BREAK_MIN, CLEANOUT_MIN, FLUSH_MIN = 5, 10, 30, 40, 20
TRIP_MINUTES = range(60, 200, SLOT_MIN)
TRUCK_SKILLS = (("auger",), ("blower",), ("blower",), ("auger", "blower"))
DRIVER_SKILLS = ((), ("biosecure",))


class Planted(NamedTuple):
    """A problem, and a plan in which every driver is busy for the whole shift but its break."""

    problem: Problem
    best: list[Trip]


def generate_fleet(
    loads: int, trucks: int, lines: int, *, seed: int = 0, natural_share: float = 0.13
) -> Problem:
    """The mill of `generate` with a fleet. Half of its lines can be flushed."""
    mill, rng = generate(loads, 0, lines, seed=seed, natural_share=natural_share), random.Random(seed)
    fleet = _trucks(rng, trucks)
    shifts: list[Shift] = []
    for truck in fleet:
        start = FIRST_DAY + rng.randrange(4 * HOUR, 7 * HOUR, 30)
        for _ in range(2):
            shifts.append(_shift(rng, len(shifts), truck, start, start + rng.randint(7, 10) * HOUR))
            start = shifts[-1].end + rng.choice((0, 15, 30))
    farms = sorted({load.customer_id for load in mill.loads})
    return replace(
        mill,
        shifts=tuple(shifts),
        trucks=tuple(fleet),
        lines=tuple(
            replace(line, flush_min=FLUSH_MIN if number % 2 else None)
            for number, line in enumerate(mill.lines)
        ),
        customers=tuple(_customer(rng, farm, shifts, fleet) for farm in farms),
    )


def plant_fleet(trucks: int, lines: int, *, seed: int = 0, slack_min: int = 90) -> Planted:
    """A plan is drawn first, and then loads that suit it, with a quarter as many again that it leaves out.

    A gate opens up to `slack_min` before the planned arrival, and closes up to as long after it.
    """
    rng = random.Random(seed)
    fleet, timetable = _trucks(rng, trucks), _Timetable(rng, lines)
    shifts: list[Shift] = []
    trips: list[tuple[int, int, str, Shift]] = []
    for truck in fleet:
        start = FIRST_DAY + rng.randrange(4 * HOUR, 6 * HOUR, SLOT_MIN)
        for _ in range(2):
            start, end, own = timetable.fill_a_shift(start)
            shifts.append(_shift(rng, len(shifts), truck, start, end))
            trips += [(*trip, shifts[-1]) for trip in own]
            start = end + rng.randrange(0, 30, SLOT_MIN)

    truck_by_id = {truck.truck_id: truck for truck in fleet}
    last_type: dict[str | None, LoadType | None] = defaultdict(lambda: LoadType.REGULAR)
    last_type.update({truck.truck_id: truck.last_load_type for truck in fleet})
    numbers = rng.sample(range(10 * len(trips)), len(trips) * 5 // 4)
    loads, customers, best = [], [], []
    for start, trip_min, line_id, shift in sorted(trips, key=lambda trip: trip[0]):
        load_type = _load_type(rng, natural_share=0.3)
        is_clean = last_type[line_id] == last_type[shift.truck_id] == LoadType.REGULAR
        if line_id == "L1" or (load_type == LoadType.NATURAL and not is_clean):
            load_type = LoadType.REGULAR
        last_type[line_id] = last_type[shift.truck_id] = load_type
        loads.append(_load(rng, numbers.pop(), load_type, start, trip_min, slack_min))
        customer = _customer(rng, loads[-1].customer_id, shifts, fleet)
        tags = {*shift.skills, *truck_by_id[shift.truck_id or ""].skills}
        needs = tuple(tags.intersection(customer.needs))
        banned = tuple(name for name in customer.banned if name not in (shift.driver_id, shift.truck_id))
        customers.append(replace(customer, needs=needs, banned=banned))
        best.append(Trip(loads[-1], shift.driver_id, line_id, start))
    for number in numbers:
        start, trip_min = rng.choice(trips)[0], rng.choice(TRIP_MINUTES)
        loads.append(_load(rng, number, _load_type(rng, natural_share=0.15), start, trip_min, slack_min))
        customers.append(_customer(rng, loads[-1].customer_id, shifts, fleet))
    all_lines = tuple(
        Line(name, last_load_type=LoadType.REGULAR, load_types=(LoadType.REGULAR,) * (name == "L1"))
        for name in timetable.line_ids
    )
    return Planted(
        Problem(tuple(loads), tuple(shifts), all_lines, tuple(customers), trucks=tuple(fleet)), best
    )


class _Timetable:
    """Draws shifts whose trips follow each other without a wait, each at a time when a line is free."""

    def __init__(self, rng: random.Random, lines: int) -> None:
        self._rng, self.line_ids = rng, [f"L{number + 1}" for number in range(lines)]
        self._starts: set[tuple[str, int]] = set()

    def fill_a_shift(self, earliest: int) -> tuple[int, int, list[tuple[int, int, str]]]:
        """The shift's start and end, and each trip's start, minutes and line. The break is after 3 hours."""
        rng, trips, has_rested = self._rng, [], False
        while not self._free_lines(earliest):
            earliest += SLOT_MIN
        now, until = earliest, earliest + rng.randint(7 * HOUR, 9 * HOUR)
        while now < until:
            line_id = rng.choice(self._free_lines(now))
            self._starts.add((line_id, now))
            for trip_min in rng.sample(TRIP_MINUTES, len(TRIP_MINUTES)):
                rests = not has_rested and now + trip_min >= earliest + 3 * HOUR
                if (not rests or now + trip_min <= earliest + 6 * HOUR) and self._free_lines(
                    following := now + trip_min + rests * BREAK_MIN
                ):
                    break
            else:
                raise ValueError("There are too few lines for so many trucks.")
            trips.append((now, trip_min, line_id))
            now, has_rested = following, has_rested or rests
        return earliest, now, trips

    def _free_lines(self, start: int) -> list[str]:
        near = range(start - LOADING_MIN + SLOT_MIN, start + LOADING_MIN, SLOT_MIN)
        return [line for line in self.line_ids if all((line, at) not in self._starts for at in near)]


def _trucks(rng: random.Random, count: int) -> list[Truck]:
    return [
        Truck(f"T{number:03}", _load_type(rng, natural_share=0), rng.choice(TRUCK_SKILLS), CLEANOUT_MIN)
        for number in range(count)
    ]


def _shift(rng: random.Random, number: int, truck: Truck, start: int, end: int) -> Shift:
    skills = rng.choice(DRIVER_SKILLS)
    return Shift(f"D{number:04}", start, end, truck_id=truck.truck_id, skills=skills, break_min=BREAK_MIN)


def _customer(rng: random.Random, customer_id: str, shifts: list[Shift], trucks: list[Truck]) -> Customer:
    needs = rng.choice(((), (), ("auger",), ("blower",), ("biosecure",), ("blower", "biosecure")))
    names = (rng.choice(shifts).driver_id, rng.choice(trucks).truck_id)
    return Customer(customer_id, needs=needs, banned=tuple(name for name in names if rng.random() < 0.25))


def _load_type(rng: random.Random, natural_share: float) -> LoadType:
    return rng.choices(list(LoadType), (0.75 - natural_share, 0.25, natural_share))[0]


def _load(
    rng: random.Random, number: int, load_type: LoadType, start: int, trip_min: int, slack_min: int
) -> Load:
    drive_min = rng.randint(10, (trip_min - LOADING_MIN - 15) // 2)
    arrival = start + LOADING_MIN + drive_min
    return Load(
        f"A{number:06}",
        f"F{number:06}",
        load_type,
        LOADING_MIN,
        drive_min,
        trip_min - LOADING_MIN - 2 * drive_min,
        gate_open=arrival - rng.randint(0, slack_min),
        gate_close=arrival + rng.randint(0, slack_min),
    )
