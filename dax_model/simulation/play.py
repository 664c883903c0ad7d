"""The compiled simulation: one block of days, played through a whole plan."""

import numpy as np

from dax_model.compiling import entry_point, inlined
from dax_model.simulation.day_vectors import every_day, greater, mean, read, write
from dax_model.simulation.delays import DRIVE_BACK, DRIVE_OUT, LOADING, STAGES, UNLOADING
from dax_model.simulation.queues import Queues, leave, wait_for_room

NONE = -1
N_STAGES = len(STAGES)

TRIP = np.dtype(
    [
        # The first load of this one's stop, and that of the stop before it on a shared trip.
        *((name, np.int64) for name in ("stop", "stop_before")),
        # The trip whose return this one waits for, and the break and cleanout that lie between the two.
        *((name, np.int64) for name in ("driver_after", "truck_after")),
        *((name, float) for name in ("driver_pause_min", "truck_pause_min")),
        # The queues, with the first rows of their states, and whether the trip may have to wait in them.
        *((name, np.int64) for name in ("line", "line_row", "line_waits", "bays", "bays_row", "bays_wait")),
        *((name, float) for name in ("start", "flush_min", "opens", "closes", "shift_end")),
        # Sums over the blocks so far.
        *((name, float) for name in ("on_time", "overtime_min", "late_min")),
    ]
)
"""One for each load. A shared trip loads in its first load's row, and returns in that of its last stop."""
RULES = np.dtype([("line_hold_min", float), ("late_until_unloaded", np.int64)])
"""A `line_hold_min` of 0 holds the line for the loading."""


@entry_point
def play_block(
    rules: np.ndarray,
    trips: np.ndarray,
    events: np.ndarray,
    queues: Queues,
    state: np.ndarray,
    times: np.ndarray,
) -> None:
    """Add the block's means to each trip's sums.

    Event 2n is the loading of trip n, and 2n + 1 its unloading; they come in the planned order. `times` has
    a row for each stage of each trip. It holds durations at first; those after the loading become their ends.
    """
    for index in range(len(events)):
        number = events[index] // 2
        if not events[index] % 2:
            _load(rules, trips, number, queues, state, times)
            continue
        if trips[number].stop == number:
            _unload(trips, number, queues, state, times)
        _judge(rules, trips, number, times)


@inlined
def _load(
    rules: np.ndarray, trips: np.ndarray, number: int, queues: Queues, state: np.ndarray, times: np.ndarray
) -> None:
    trip, row = trips[number], N_STAGES * number
    begin = every_day(trip.start)
    if trip.driver_after != NONE:
        begin = greater(begin, read(times, N_STAGES * trip.driver_after + DRIVE_BACK) + trip.driver_pause_min)
    if trip.truck_after != NONE:
        begin = greater(begin, read(times, N_STAGES * trip.truck_after + DRIVE_BACK) + trip.truck_pause_min)
    if trip.line_waits:
        if trip.flush_min:
            begin = greater(begin, read(state, trip.line_row) + trip.flush_min)
        begin = wait_for_room(queues, trip.line, trip.start, begin, state, trip.line_row)
    loaded = begin + read(times, row + LOADING)
    if trip.line != NONE:
        line_free = begin + rules[0].line_hold_min if rules[0].line_hold_min else loaded
        leave(queues, trip.line, line_free, state, trip.line_row, trip.line_row)
    write(times, row + DRIVE_OUT, loaded + read(times, row + DRIVE_OUT))


@inlined
def _unload(trips: np.ndarray, number: int, queues: Queues, state: np.ndarray, times: np.ndarray) -> None:
    trip, row = trips[number], N_STAGES * number
    arrival = read(times, row + DRIVE_OUT)
    if trip.stop_before != NONE:
        arrival += read(times, N_STAGES * trip.stop_before + UNLOADING)
        write(times, row + DRIVE_OUT, arrival)
    begin = greater(arrival, trip.opens)
    if trip.bays_wait:
        begin = wait_for_room(queues, trip.bays, trip.start, begin, state, trip.bays_row)
    unloaded = begin + read(times, row + UNLOADING)
    if trip.bays != NONE:
        leave(queues, trip.bays, unloaded, state, trip.bays_row, trip.bays_row)
    back = unloaded + read(times, row + DRIVE_BACK)
    write(times, row + UNLOADING, unloaded)
    write(times, row + DRIVE_BACK, back)
    trip.overtime_min += mean(greater(back - trip.shift_end, 0.0))


@inlined
def _judge(rules: np.ndarray, trips: np.ndarray, number: int, times: np.ndarray) -> None:
    trip = trips[number]
    judged = read(times, N_STAGES * trip.stop + (UNLOADING if rules[0].late_until_unloaded else DRIVE_OUT))
    trip.on_time += mean(judged <= trip.closes)
    trip.late_min += mean(greater(judged - trip.closes, 0.0))
