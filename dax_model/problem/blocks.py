"""Trips with several loads.

A plan has a `Trip` for each load, and the loads that share a trip each have a `Stop`. The scheduling methods
see such a trip as one load instead: a `Block`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from dax_model.problem.errors import InputError
from dax_model.problem.legs import leg_min
from dax_model.problem.plant import Load, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop, Trip, by_trip


@dataclass(frozen=True, slots=True, kw_only=True)
class Block(Load):
    """The `loads` of one trip, as a load. It has the name of the first.

    Its customer, `outbound_min` and `unloading_min` are those of its `main` load, whose stop may have to
    wait for a bay. Its `drive_min` is half of all its driving, as that of any load is. `pins` counts the
    pinned loads, and it is `on_own_time` if one of its loads may have no haulier, overtime or grace.
    """

    loads: tuple[Load, ...]
    stops: tuple[Stop, ...]
    as_they_arrive: tuple[Load, ...]
    main: int
    pins: int
    on_own_time: bool

    @property
    def parts(self) -> tuple[Load, ...]:
        return self.loads

    @property
    def at_gates(self) -> tuple[Load, ...]:
        return self.as_they_arrive

    @property
    def trip_min(self) -> int:
        return self.stops[0].trip_min

    @property
    def outbound_min(self) -> int:
        return self.stops[self.main].outbound_min


def stops_of(problem: Problem, loads: Sequence[Load], settings: Settings) -> tuple[Stop, ...] | None:
    """Rule 13: the stop of each of these loads, which are in order. None if a drive is not known."""
    visits = [list(own) for _, own in groupby(loads, lambda load: load.customer_id)]
    loading_min = max(load.loading_min for load in loads)
    time, times = loading_min, []
    for number, own in enumerate(visits):
        drive_min = (
            leg_min(problem, visits[number - 1][0].customer_id, own[0].customer_id, settings)
            if number
            else max(load.drive_min for load in own)
        )
        if drive_min is None:
            return None
        unloading_min = max(load.unloading_min for load in own)
        times += [(number + 1, loading_min, time + drive_min, unloading_min)] * len(own)
        time += drive_min + unloading_min
    trip_min = time + max(load.drive_min for load in visits[-1])
    return tuple(Stop(loads[0].name, *own, trip_min) for own in times)


def shared_trip(
    problem: Problem,
    loads: Sequence[Load],
    driver_id: str,
    line_id: str,
    load_start: int,
    settings: Settings | None = None,
    *,
    truck_id: str | None = None,
) -> tuple[Trip, ...]:
    """A `Trip` for each of the loads that go together, which are given in the order of their stops."""
    stops = stops_of(problem, loads, settings or Settings()) if len(loads) > 1 else [None] * len(loads)
    if stops is None:
        customers = ", ".join(dict.fromkeys(load.customer_id for load in loads))
        raise InputError(f"A drive between the customers {customers} is not known, so they share no trip.")
    return tuple(
        Trip(load, driver_id, line_id, load_start, truck_id=truck_id, stop=stop)
        for load, stop in zip(loads, stops, strict=True)
    )


def block_of(
    problem: Problem, loads: Sequence[Load], stops: Sequence[Stop], settings: Settings, main: int = 0
) -> Block:
    arriving = tuple(map(as_it_arrives, loads, stops))
    outbound_min, first = stops[main].outbound_min, loads[0]
    opens = [one.gate_open - one.outbound_min for one in arriving if one.gate_open is not None]
    closes = [one.gate_close - one.outbound_min for one in arriving if one.gate_close is not None]
    unloading_min = sum({stop.stop_no: stop.unloading_min for stop in stops}.values())
    quantities = [load.quantity for load in loads if load.quantity is not None]
    return Block(
        first.order_id,
        loads[main].customer_id,
        first.load_type,
        stops[0].loading_min,
        (stops[0].trip_min - stops[0].loading_min - unloading_min + 1) // 2,
        stops[main].unloading_min,
        gate_open=max(opens) + outbound_min if opens else None,
        gate_close=min(closes) + outbound_min if closes else None,
        ready_at=max((load.ready_at for load in loads if load.ready_at is not None), default=None),
        priority=sum(load.priority for load in loads) / len(loads),
        load_no=first.load_no,
        urgency=max((load.urgency for load in loads), key=list(Urgency).index),
        needs=tuple(tag for load in loads for tag in problem.needs_of(load)),
        grace_min=max(load.grace_min for load in loads),
        quantity=sum(quantities) if quantities else None,
        loads=tuple(loads),
        stops=tuple(stops),
        as_they_arrive=arriving,
        main=main,
        pins=sum(load.key in problem.pin_by_key for load in loads),
        on_own_time=any(problem.keeps_to_own_time(load, settings) for load in loads),
    )


def as_it_arrives(load: Load, stop: Stop | None) -> Load:
    """The load with the loading, the way out and the unloading of its stop. Its `trip_min` means nothing."""
    if stop is None:
        return load
    drive_min = stop.outbound_min - stop.loading_min
    return replace(load, loading_min=stop.loading_min, drive_min=drive_min, unloading_min=stop.unloading_min)


def as_blocks(problem: Problem, trips: Iterable[Trip], settings: Settings | None = None) -> list[Trip]:
    """One planned `Trip` for each trip. That of a shared trip has a block as its load."""
    joined = []
    for own in by_trip(trips):
        if stops := [trip.stop for trip in own if trip.stop]:
            loads = [trip.load for trip in own]
            limited = (n for n, load in enumerate(loads) if problem.customer_of(load).unload_bays is not None)
            block = block_of(problem, loads, stops, settings or Settings(), main=next(limited, 0))
            joined.append(replace(own[0], load=replace(block, on_own_time=False), stop=None))
        else:
            joined += own
    return joined


def as_loads(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    """A `Trip` for each load. One that has no block is given back as it is."""
    each_load: list[Trip] = []
    for trip in trips:
        if isinstance(block := trip.load, Block):
            each_load += (
                Trip(load, trip.driver_id, trip.line_id, trip.load_start, truck_id=trip.truck_id, stop=stop)
                for load, stop in zip(block.loads, block.stops, strict=True)
            )
        else:
            each_load.append(trip)
    return tuple(each_load)
