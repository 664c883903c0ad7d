"""The timeline with shared trips. Ann drives T1 (24 t) and Bob T2 (24 t). T3 takes 12 t.

A for `near` and B for `far` are planned with Ann at 60. They load until 75, are at `near` from 90 to 105 and
at `far` from 135 to 150, and are back at 195.
"""

from dataclasses import replace
from itertools import accumulate
from random import Random

import pytest

from dax_model import Absence, Load, Pin, Settings, Shift, Trip, Truck
from dax_model.problem.blocks import shared_trip
from dax_model.problem.trips import by_trip
from dax_model.timeline import Record, Report, SheetTrip, Withdrawal, build_timeline
from dax_model.timeline.times import NOTHING_REPORTED, Reported
from dax_model.timeline.trace import trace
from tests.dax_model.timeline.test_timeline import clean, doubts
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, line, problem

A = Load("A", "near", REGULAR, 15, 15, 15, quantity=10)
B = Load("B", "far", REGULAR, 15, 45, 15, quantity=10)
C = replace(A, order_id="C", quantity=4)
EVERYWHERE = {"L1", "L2", "T1", "T2", "T3"}
PLANT = problem(
    [A, B, C],
    [Shift("Ann", 0, 900, truck_id="T1"), Shift("Bob", 0, 900, truck_id="T2")],
    [line("L1", flush_min=30), line("L2")],
    trucks=[Truck(name, REGULAR, capacity=size) for name, size in (("T1", 24), ("T2", 24), ("T3", 12))],
    legs={("near", "far"): 30},
)


def as_(kind, *loads):
    return [replace(load, load_type=kind) for load in loads]


def sheets(*loads, start=60, driver="Ann", **more):
    trips = shared_trip(PLANT, loads, driver, "L1", start, truck_id={"Ann": "T1", "Bob": "T2"}[driver])
    return [SheetTrip(trip, **more) for trip in trips]


def row(planned, start=None, arrival=None, back=None, **more):
    cells = {name: more.pop(name) for name in ("loaded_at", "unloaded_at") if name in more}
    times = NOTHING_REPORTED._replace(load_start=start, arrival=arrival, return_time=back, **cells)
    return Report(planned.trip.load, times, planned, **more)


def timeline(*told, now=300, at=PLANT, combine=True, settings=None, **more):
    planned, reports = (tuple(a for a in told if isinstance(a, kind)) for kind in (SheetTrip, Report))
    settings = Settings(combine_loads=combine, max_stops=2, **settings or {})
    return build_timeline(Record(at, planned, reports, **more), now, settings)


def gone(found):
    """Each load with its trip, stop, start, arrival and return."""
    return {
        t.load.order_id: (t.trip_id, t.stop_no, t.load_start, t.arrival, t.return_time)
        for t in found.plant.fixed
    }


def contaminated(found):
    return {each.trips[-1].load.order_id for each in found.contaminated()}


def quantities(found):
    return [trip.load.quantity for trip in found.plant.fixed]


def test_an_unreported_trip_goes_as_planned():
    found = timeline(*sheets(A, B))
    assert gone(found) == {"A": ("A/1", 1, 60, 90, 195), "B": ("A/1", 2, 60, 135, 195)}
    assert all(each.is_as_planned for each in found.departures.values()) and not found.doubts


@pytest.mark.parametrize("unreported", ["as_planned", "not_started"])
def test_the_other_loads_go_with_a_reported_one_even_before_their_planned_start(unreported):
    a, b = sheets(*as_(MEDICAL, A, B))
    ticket = row(a, 20, driver_id="Bob", line_id="L2")
    found = timeline(a, b, ticket, now=30, settings={"unreported": unreported})
    assert gone(found) == {"A": ("A/1", 1, 20, 50, 155), "B": ("A/1", 2, 20, 95, 155)}
    assert {(t.driver_id, t.truck_id, t.line_id) for t in found.plant.fixed} == {("Bob", "T2", "L2")}
    assert (found.planned, found.sheets_from(0), doubts(found)) == ((), [], [])
    assert found.without_served_pins(replace(PLANT, pins=(Pin("B", driver_id="Ann"),))).pins == ()


def test_a_late_first_stop_delays_the_next_and_the_return():
    a, b = sheets(A, B)
    found = timeline(a, b, row(a, 60, 120), now=125)
    assert gone(found) == {"A": ("A/1", 1, 60, 120, 225), "B": ("A/1", 2, 60, 165, 225)}


@pytest.mark.parametrize("a_is_reported", [False, True])
def test_stops_that_are_driven_in_another_order(a_is_reported):
    """`far` at 120 leaves no time for `near` before it."""
    a, b = sheets(A, B)
    found = timeline(a, b, row(b, 60, 120), *[row(a, arrival=165)] * a_is_reported, now=170)
    assert gone(found) == {"B": ("B/1", 1, 60, 120, 195), "A": ("B/1", 2, 60, 165, 195)}


def test_a_refused_stop_frees_only_its_own_load():
    a, b = sheets(A, B)
    found = timeline(a, b, row(a, 60, 90, outcome="refused"), row(b, 64, back=200))
    assert [(t.trip_id, t.final, t.return_time) for t in found.plant.fixed] == [
        ("A/1#1", False, 200),
        ("A/1#1", True, 200),
    ]
    assert doubts(found) == []


def test_a_load_that_did_not_start_leaves_the_trip_of_the_others():
    a, b = sheets(A, B)
    found = timeline(a, b, row(b, 60), not_started=(A.key,), now=100)
    assert (gone(found), doubts(found)) == ({"B": ("B/1", 1, 60, 120, 180)}, [])


def test_a_not_started_row_for_one_load_puts_the_unreported_rest_in_doubt():
    dirty = replace(PLANT, lines=(line("L1", MEDICAL),))
    found = timeline(*sheets(A, C, B), not_started=(A.key,), at=dirty)
    assert gone(found) == {"C": ("C/1", 1, 60, 90, 195), "B": ("C/1", 2, 60, 135, 195)}
    assert doubts(found) == ["C"] and "L1" not in clean(found)
    assert doubts(timeline(*sheets(A, C, B), not_started=(A.key,), now=30)) == []


def test_a_trip_in_doubt_is_asked_after_once():
    found = timeline(*sheets(A, B), at=replace(PLANT, absences=(Absence(0, 70, driver_id="Ann"),)))
    assert [each.withdrawn_as for each in found.withdrawn] == [Withdrawal.NO_DRIVER] * 2
    assert [each.sentences.partition("?")[0] for each in found.doubts] == [
        "Did loads A/1, B/1 go with Ann at 1970-01-01 01:00"
    ]


def test_a_load_that_turns_out_to_be_medical_soils_the_line_and_the_truck():
    a, b = sheets(A, B)
    ticket = replace(row(b, 63), load=replace(B, load_type=MEDICAL))
    found = timeline(a, b, row(a, 60), ticket)
    assert (clean(found), doubts(found)) == (EVERYWHERE - {"L1", "T1"}, [])


@pytest.mark.parametrize("line_id", ["L1", "L2"])
def test_natural_feed_that_rides_with_medicated_feed_is_contaminated(line_id):
    """Also if it loaded first, and on another line of a plant that names no trucks."""
    a, b = (replace(s, trip=replace(s.trip, truck_id=None)) for s in sheets(*as_(NATURAL, A, B)))
    ticket = replace(row(b, 66, line_id=line_id), load=replace(B, load_type=MEDICAL))
    no_trucks = problem([A, B], [Shift("Ann", 0, 900)], PLANT.lines, legs=PLANT.legs)
    [found] = timeline(a, b, row(a, 60, line_id="L1"), ticket, at=no_trucks).contaminated()
    assert "Natural load A/1" in found.message and "shares its trip with medical load B/1" in found.message


def test_loads_that_were_planned_apart_may_go_together():
    [a], [b] = sheets(A), sheets(B, start=400)
    found = timeline(a, b, row(a, 60), row(b, 67, back=200))
    assert gone(found) == {"A": ("A/1", 1, 60, 90, 200), "B": ("A/1", 2, 60, 135, 200)}
    assert (doubts(found), {each.outcome for each in found.departures.values()}) == ([], {"delivered"})


@pytest.mark.parametrize(
    ("second", "combine"),
    [
        ({"start": 60}, False),
        ({"start": 60, "quantity": 24}, True),
        ({"start": 60, "back": 180}, True),
        ({"start": 100}, True),
    ],
)
def test_two_trips_that_overlap_cannot_be_true(second, combine):
    [a], [b] = sheets(A), sheets(B, start=400)
    assert doubts(timeline(a, b, row(a, 60, back=120), row(b, **second), combine=combine)) == ["A", "B"]


def test_medicated_feed_that_joins_another_trip_also_counts_in_its_own_truck():
    """The second ticket may name the wrong driver."""
    [a], [b] = sheets(*as_(MEDICAL, A)), sheets(*as_(MEDICAL, B), driver="Bob")
    found = timeline(a, b, row(a, 60), row(b, 60, driver_id="Ann"))
    assert (clean(found), doubts(found)) == ({"L2", "T3"}, [])
    [a] = sheets(A)
    assert doubts(timeline(a, b, row(a, 60), row(b, 60, driver_id="Ann"))) == ["B"]


def test_loads_that_were_planned_together_may_go_apart_and_have_one_flush():
    a, b = sheets(*as_(NATURAL, A, B), flush_min=30)
    [m] = sheets(*as_(MEDICAL, C), start=100, driver="Bob")
    dirty = replace(PLANT, lines=(line("L1", MEDICAL, flush_min=30),))
    found = timeline(a, b, m, row(a, 60, back=120), row(b, 200), at=dirty)
    assert (gone(found)["A"], gone(found)["B"]) == (("A/1", 1, 60, 90, 120), ("B/1", 1, 200, 260, 320))
    assert (doubts(found), contaminated(found)) == ([], {"B"})


def test_a_load_with_no_report_may_have_gone_as_planned_if_the_reported_one_went_much_later():
    a, b = sheets(*as_(MEDICAL, A, B))
    [n] = sheets(*as_(NATURAL, C), start=200, driver="Bob")
    found = timeline(a, b, n, row(a, 400), now=410)
    assert (gone(found)["B"][2], doubts(found), contaminated(found)) == (400, ["B"], {"C"})


def test_a_load_that_goes_on_another_day_takes_no_other_along():
    a, b = sheets(A, B)
    assert gone(timeline(a, b, row(a, 1500), now=1510))["B"] == ("B/1", 1, 60, 120, 180)


def test_a_load_for_which_the_reported_truck_had_no_room_is_in_doubt():
    a, b = sheets(A, B)
    found = timeline(a, b, row(a, 60, truck_id="T3"))
    assert (list(gone(found)), doubts(found)) == (["A"], ["B"])


def test_a_load_that_was_replanned_after_its_trip_had_left_is_in_doubt():
    a, b = sheets(*as_(MEDICAL, A, B), withdrawn_at=30)
    [again] = sheets(*as_(MEDICAL, B), start=400, issued_at=30)
    found = timeline(again, row(a, 20), taken_off=(a, b), now=40)
    assert (doubts(found), [each.withdrawn_as for each in found.withdrawn]) == (["B"], [Withdrawal.NO_REPORT])
    assert doubts(timeline(again, row(a, 20), taken_off=(a, b), stayed={(B.key, 60)}, now=40)) == []


@pytest.mark.parametrize(
    ("ours", "theirs", "unsafe"), [(NATURAL, MEDICAL, {"A", "B"}), (MEDICAL, REGULAR, set())]
)
def test_another_truck_that_loads_between_two_tickets_hides_nothing(ours, theirs, unsafe):
    a, b = sheets(*as_(ours, A, B))
    [c] = sheets(*as_(theirs, C), start=65, driver="Bob")
    found = timeline(a, b, c, row(a, 60), row(c, 65), row(b, 72))
    assert (contaminated(found), "L1" in clean(found)) == (unsafe, False)


def test_a_load_follows_each_load_of_the_trip_before_it():
    found = timeline(*sheets(*as_(MEDICAL, A, C)), *sheets(*as_(NATURAL, B), start=400))
    on_line = [(each.order_id, each.previous_order_id) for each in trace(found) if each.place == "line"]
    assert on_line == [("A", None), ("C", None), ("B", "A"), ("B", "C")]


def test_only_a_time_that_is_the_loads_own_teaches_a_duration():
    def learnt(*loads):
        planned = sheets(*loads)
        rows = [row(each, 60, 100 + 50 * each.trip.stop_no, 400, loaded_at=80) for each in planned]
        rows[0] = row(planned[0], 60, 150, 400, loaded_at=80, unloaded_at=170)
        attempts = [each.attempt for each in timeline(*planned, *rows, now=500).departures.values()]
        return [(a.real_loading_min, a.real_drive_min, a.real_unloading_min) for a in attempts]

    assert learnt(A, B) == [(None, None, 20), (None, None, None)]
    assert learnt(A, C) == [(None, 150, None), (None, None, None)]


@pytest.mark.parametrize(
    ("cells", "quantity", "is_doubted"),
    [
        ({"quantity": 9.5}, 9.5, False),
        ({"quantity": 26}, 26, True),
        ({"quantity": 9500}, 10, False),
        ({"quantity": 30, "order_quantity": 30, "order_is_divisible": True}, 10, False),
        ({"quantity": 20, "order_quantity": 20}, 10, False),
        ({"quantity": 20, "order_quantity": 20, "order_is_divisible": True}, 20, True),
        ({"quantity": 10.5, "tickets": ("1", "2"), "ticket_quantities": (6, 4.5)}, 10.5, False),
        ({"quantity": 19.5, "tickets": ("1", "2"), "ticket_quantities": (10, 9.5)}, 9.5, True),
        (
            {"quantity": 10, "tickets": ("1", "2"), "ticket_quantities": (6, 4), "tickets_mix_types": True},
            10,
            True,
        ),
    ],
)
def test_a_reported_quantity_counts_if_it_can_be_that_of_the_load(cells, quantity, is_doubted):
    [a] = sheets(A)
    found = timeline(a, row(a, 60, **cells))
    assert (quantities(found), bool(found.doubts)) == ([quantity], is_doubted)


def test_a_truck_with_compartments_may_have_a_ticket_for_each():
    [a], divided = sheets(A), replace(PLANT, trucks=(Truck("T1", REGULAR, capacity=24, compartments=3),))
    assert doubts(timeline(a, row(a, 60, tickets=("1", "2")), at=divided)) == []
    assert doubts(timeline(a, row(a, 60, tickets=("1", "2")))) == ["A"]
    first = row(a, 60, tickets=("1",), quantity=8)
    assert [quantities(timeline(a, first, now=now, at=divided)) for now in (65, 90)] == [[10], [8]]


def test_the_weight_of_a_whole_trip_is_shared_among_its_loads():
    a, b = sheets(A, B)
    assert quantities(timeline(a, b, row(a, 60, quantity=21))) == [10.5, 10]
    found = timeline(a, b, row(a, 60, quantity=21), row(b, 60, quantity=21))
    assert (quantities(found), doubts(found)) == ([10.5, 10.5], [])
    assert doubts(timeline(a, b, row(a, 60, quantity=14), row(b, 60, quantity=12))) == ["A"]


def test_a_trip_of_one_load_has_no_stop():
    a, b = sheets(A, B)
    [alone] = timeline(a, b, not_started=(A.key,)).plant.fixed
    assert (alone.stop, alone.return_time) == (None, Trip(B, "Ann", "L1", 60).return_time)


def random_rows(draw, planned):
    for sheet in planned:
        if draw.random() < 0.3:
            continue
        start = sheet.trip.load_start + draw.choice([0, 0, 0, 4, 12, -30, 50, 200])
        times = accumulate([start, *(draw.choice([5, 15, 15, 40]) for _ in range(4))])
        shown = [
            time if draw.random() < p else None
            for time, p in zip(times, (0.8, 0.2, 0.4, 0.2, 0.3), strict=True)
        ]
        yield Report(
            replace(sheet.trip.load, load_type=MEDICAL) if draw.random() < 0.1 else sheet.trip.load,
            Reported(*shown, None),
            sheet,
            outcome=draw.choice([None, None, "refused"]) if any(shown) else "delivered",
            driver_id=draw.choice([None, None, "Ann", "Bob"]),
            line_id=draw.choice([None, None, "L1", "L2"]),
            quantity=draw.choice([None, None, 4, 20]),
        )


def test_any_reports_give_whole_trips_with_times_in_order():
    for seed in range(400):
        draw = Random(seed)
        first, second = (draw.choice([REGULAR, NATURAL, MEDICAL]) for _ in range(2))
        others = [replace(load, order_id=name) for name, load in (("D", B), ("E", C))]
        planned = sheets(*as_(first, A, C, B))
        planned += sheets(*as_(second, *others), start=draw.choice([75, 260]), driver="Bob")
        rows = list(random_rows(draw, planned))
        found = timeline(*planned, *rows, now=800)
        trips = by_trip(found.plant.fixed)
        assert len({own[0].trip_id for own in trips}) == len(trips), seed
        in_doubt = [each.trip for each in found.withdrawn if each.withdrawn_as.is_in_doubt]
        assert sorted(trip.load.order_id for trip in (*found.plant.fixed, *in_doubt)) == list("ABCDE"), seed
        for own in trips:
            assert len({(trip.truck_id, trip.return_time) for trip in own}) == 1, seed
            for trip in own:
                assert [trip.load_start, *trip.times] == sorted([trip.load_start, *trip.times]), seed
                if trip.load.load_type == NATURAL and any(a.load.load_type == MEDICAL for a in own):
                    assert trip.load.order_id in contaminated(found), seed
