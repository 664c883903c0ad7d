"""Seeded sequences of runs, new orders and replanning. Every published state must be valid."""

import random

import pytest

from tests.flows.pipeline.plants import Plant, assert_valid, at, order, shift


def random_orders(chance, prefix, count):
    def one(number):
        opens = chance.randint(0, 19)
        load_type = chance.choice(["regular", "regular", "medical", "natural"])
        closes = opens + chance.randint(0, 4)
        return order(
            f"{prefix}{number}",
            f"{opens:02}:00",
            f"{closes:02}:30",
            day=chance.randint(1, 2),
            load_type=load_type,
        )

    return [one(number) for number in range(count)]


@pytest.mark.parametrize("seed", range(2))
def test_any_sequence_of_runs_keeps_the_plan_valid_and_the_past_fixed(tmp_path, seed):
    chance = random.Random(seed)
    shifts = [shift("Ann"), shift("Bob", "16:00", "04:00", end_day=2), shift("Ann", day=2)]
    plant = Plant(
        tmp_path, orders=random_orders(chance, "O", 20), shifts=shifts, lines=["L1,2,", "L2,1,regular"]
    )
    plant.run(until=at("12:00", day=2), horizon_hours=12)
    for step in range(4):
        plant.write(orders=random_orders(chance, f"N{step}-", 2))
        start, until = sorted(
            chance.sample([at(f"{hour:02}:00", day) for day in (1, 2) for hour in (0, 7, 12, 19)], 2)
        )
        start, until = chance.choice([(start, until), (start, None), (None, until), (None, None)])
        past = f"FROM schedule WHERE load_start < '{start or '2038-01-01'}'"
        before = set(plant.rows(past))
        plant.run(
            start,
            until,
            horizon_hours=chance.choice([6, 12, 24]),
            after_horizon=lambda: assert_valid(plant.db),
        )
        assert before == set(plant.rows(past)) if start else before <= set(plant.rows(past))
        assert_valid(plant.db)
