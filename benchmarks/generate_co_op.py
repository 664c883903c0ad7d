"""Seeded synthetic days of a co-op: part loads for many farms, in trucks of two sizes with compartments."""

import math
import random

from benchmarks.generate import FIRST_DAY, HOUR, TIMEZONE
from dax_model import Customer, Line, Load, LoadType, Problem, Settings, Shift, Truck
from dax_model.problem.legs import road_min, straight_km

PLANT = (45.0, -95.0)
SETTINGS = Settings(timezone=TIMEZONE, goal="cost", combine_loads=True, max_stops=3, plant_location=PLANT)
SIZES = ((24.0, 6), (24.0, 6), (16.0, 4))
"""The capacity and the compartments of one truck after another."""

RADIUS_KM, KM_PER_DEGREE, LOADING_MIN, SHIFT_MIN = 50, 111.2, 20, 11 * HOUR


def generate_co_op(loads: int, farms: int, trucks: int, *, seed: int = 0, plain: bool = False) -> Problem:
    """Each truck has one shift of 11 hours. A third of the farms want feed by noon, and a third after it.

    A `plain` day is one that a vehicle router can express: all feed is regular, no truck waits for a line,
    and every gate is open from the start.
    """
    rng = random.Random(seed)
    customers, examples = [], []
    for number in range(farms):
        km, angle = RADIUS_KM * math.sqrt(rng.uniform(0.01, 1)), rng.uniform(0, 2 * math.pi)
        north = round(PLANT[0] + km * math.sin(angle) / KM_PER_DEGREE, 4)
        east = round(PLANT[1] + km * math.cos(angle) / KM_PER_DEGREE / math.cos(math.radians(PLANT[0])), 4)
        name, largest = f"F{number:04}", 16.0 if rng.random() < 0.12 else None
        customers.append(Customer(name, largest_truck=largest, latitude=north, longitude=east))
        drive_min = int(road_min(SETTINGS.road_factor * straight_km(*PLANT, north, east), SETTINGS))
        opens, closes = rng.choice(((6, 12), (12, 18), (6, 18)))
        gate = None if plain else FIRST_DAY + opens * HOUR, FIRST_DAY + closes * HOUR
        load_type = LoadType.REGULAR if plain else rng.choices(list(LoadType), (0.72, 0.16, 0.12))[0]
        examples.append((name, load_type, LOADING_MIN, drive_min, rng.choice((15, 20, 25, 30)), *gate))
    orders = []
    for number in range(loads):
        example = examples[number] if number < farms else rng.choice(examples)
        quantity = min(max(round(2 * rng.lognormvariate(1.75, 0.6)) / 2, 1), 16)
        orders.append(Load(f"A{number:06}", *example, quantity=quantity))
    fleet, shifts = [], []
    for number in range(trucks):
        capacity, compartments = SIZES[number % len(SIZES)]
        name, start = f"T{number:04}", FIRST_DAY + rng.randrange(5 * HOUR, 7 * HOUR + 1, 30)
        fleet.append(
            Truck(name, LoadType.REGULAR, cleanout_min=30, capacity=capacity, compartments=compartments)
        )
        shifts.append(Shift(f"D{number:04}", start, start + SHIFT_MIN, truck_id=name))
    lines = [Line("L1", trucks, LoadType.REGULAR)]
    if not plain:
        lines = [Line(f"L{number + 1}", 1, LoadType.REGULAR) for number in range(max(trucks // 5, 2))]
    return Problem(tuple(orders), tuple(shifts), tuple(lines), tuple(customers), trucks=tuple(fleet))
