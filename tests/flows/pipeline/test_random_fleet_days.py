"""A seeded day with late and borrowed trucks. SQL that shares nothing with the checker judges each replan."""

import random
from datetime import datetime, timedelta

from tests.flows.pipeline.plants import Plant, assert_whole, at, shift
from tests.flows.pipeline.test_random_days import random_orders

SHIFTS = [
    "driver_id,shift_start,shift_end,truck_id,break_min",
    shift("Ann", "04:00", "14:00") + ",T1,45",
    shift("Bob", "14:00", "01:00", end_day=2) + ",T1,30",
    shift("Cid", "06:00", "20:00") + ",T2,60",
    shift("Ann", "04:00", "14:00", day=2) + ",T2,45",
]
PLANNED = "(FROM schedule WHERE state = 'planned')"
FAULTS = {
    "a natural load in a truck that is not clean": f"""
        FROM {PLANNED} s ASOF LEFT JOIN schedule b ON s.truck_id = b.truck_id AND s.load_start > b.load_start
        WHERE s.load_type = 'natural' AND b.load_type IS DISTINCT FROM 'regular' AND NOT (s.cleanout_before
            AND s.truck_id = 'T1' AND coalesce(b.return_time + INTERVAL 40 MINUTE <= s.load_start, true))""",
    "a truck that is still out": f"""
        FROM {PLANNED} s JOIN schedule b ON s.truck_id = b.truck_id AND s.order_id <> b.order_id
            AND b.load_start < s.return_time AND s.load_start < b.return_time""",
    "a trip or a cleanout in a break": f"""
        FROM {PLANNED} s JOIN breaks b USING (driver_id)
        WHERE break_start < return_time AND load_start - to_minutes(40 * cleanout_before::INT) < break_end""",
    "a late trip with no break before it": f"""
        FROM {PLANNED} s JOIN shifts d ON s.driver_id = d.driver_id
            AND s.load_start >= d.shift_start AND s.load_start < d.shift_end
        ANTI JOIN breaks b ON b.driver_id = s.driver_id AND b.break_start >= d.shift_start + INTERVAL 3 HOUR
            AND b.break_end = b.break_start + to_minutes(d.break_min) AND b.break_end <= s.load_start
        WHERE s.return_time > d.shift_start + INTERVAL 6 HOUR""",
    "an alert about a trip that could move": f"""
        FROM alerts JOIN {PLANNED} USING (order_id) WHERE kind IN ('broken_rule', 'contamination')""",
}


def reports(draw, plant, since, now):
    """Most trips that were to start in this time are reported, some of them very late or not as planned."""
    trips = plant.rows(
        f"""SELECT order_id, load_start::TIMESTAMP FROM schedule
        WHERE load_start >= '{since}' AND load_start < '{now}' ORDER BY ALL"""
    )
    for order_id, start in trips:
        if draw.random() < 0.8:
            start = datetime.fromisoformat(str(start))
            back = start + timedelta(minutes=draw.choice([110, 120, 135, 200, 290]))
            returned, expected = (back, "") if str(back) < now else ("", back)
            truck_id, load_type = draw.choice([("", "")] * 4 + [("T1", ""), ("", "medical")])
            yield f"{order_id},{start},{returned},{expected},{truck_id},{load_type}"


def test_each_replan_keeps_trucks_clean_and_gives_every_break(tmp_path, seed=0):
    draw = random.Random(seed)
    plant = Plant(
        tmp_path,
        orders=random_orders(draw, "O", 60),
        shifts=SHIFTS,
        lines=["line_id,last_load_type,flush_min", "L1,regular,20", "L2,,"],
        trucks=["T1,medical,40", "T2,,"],
    )
    settings = {"iteration_limit": 300, "horizon_hours": draw.choice([8, 24])}
    plant.run(now=(since := at("00:00")), **settings)
    for hour in (12, 19):
        now = at(f"{hour:02}:{draw.randrange(60):02}")
        header = "order_id,load_start,return_time,expected_back,truck_id,load_type"
        plant.write(actuals=[header, *reports(draw, plant, since, now)])
        plant.run("now", now=(since := now), **settings)

        assert plant.rows(PLANNED)
        assert [fault for fault, query in FAULTS.items() if plant.rows(query)] == []
        assert_whole(plant.db)
