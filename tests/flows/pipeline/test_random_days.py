"""Seeded sequences of runs, new orders and replanning. Every published state must be valid."""

import random

import pytest

from tests.flows.pipeline.plants import Plant, assert_valid, at, order, shift


def random_orders(draw, prefix, count):
    def one(number):
        opens = draw.randint(0, 19)
        load_type = draw.choice(["regular", "regular", "medical", "natural"])
        closes = opens + draw.randint(0, 4)
        return order(
            f"{prefix}{number}",
            f"{opens:02}:00",
            f"{closes:02}:30",
            day=draw.randint(1, 2),
            load_type=load_type,
        )

    return [one(number) for number in range(count)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.sample(1)
def test_any_sequence_of_runs_keeps_the_plan_valid_and_the_past_fixed(tmp_path, seed):
    draw = random.Random(seed)
    shifts = [shift("Ann"), shift("Bob", "16:00", "04:00", end_day=2), shift("Ann", day=2)]
    plant = Plant(
        tmp_path, orders=random_orders(draw, "O", 20), shifts=shifts, lines=["L1,2,", "L2,1,regular"]
    )
    plant.run(until=at("12:00", day=2), horizon_hours=12)
    for step in range(4):
        plant.write(orders=random_orders(draw, f"N{step}-", 2))
        start, until = sorted(
            draw.sample([at(f"{hour:02}:00", day) for day in (1, 2) for hour in (0, 7, 12, 19)], 2)
        )
        start, until = draw.choice([(start, until), (start, None), (None, until), (None, None)])
        trips = "SELECT * EXCLUDE (horizon_id, follows, on_time_chance) FROM schedule"
        past = f"{trips} WHERE load_start < '{start or '2038-01-01'}'"
        before = set(plant.rows(past))
        plant.run(
            start,
            until,
            horizon_hours=draw.choice([6, 12, 24]),
            after_horizon=lambda: assert_valid(plant.db),
        )
        assert before == set(plant.rows(past)) if start else before <= set(plant.rows(past))
        assert_valid(plant.db)
        assert len(plant.trips()) >= 8

    plant.run()
    assert plant.rows("FROM unassigned WHERE reason IN ('fits_now', 'later_horizon')") == []
