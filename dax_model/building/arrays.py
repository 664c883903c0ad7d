"""The arrays in which the compiled listing looks for trips. Minutes count from slot 0."""

from typing import NamedTuple

import numpy as np

NONE = -1
MOST_LOADS = 16
"""On one trip that DAX builds."""

PIECE = np.dtype(
    [
        # Its number among all pieces, its lot, and its customer among those of this search.
        *((name, np.int64) for name in ("number", "lot", "customer")),
        *((name, np.int64) for name in ("loading_min", "drive_min", "unloading_min")),
        *((name, np.int64) for name in ("first_arrival", "last_arrival", "first_start", "last_start")),
        # Its row of `late_min`, its pinned line, and for a rush load the first start that it has alone.
        *((name, np.int64) for name in ("gate", "line", "rush_start")),
        # A trip must carry this many of its customer's pieces to be sure of a free bay.
        *((name, np.int64) for name in ("for_a_free_bay", "goes_alone", "on_own_time")),
        ("units", np.int64),
        ("quantity", float),
        ("price", float),
        ("surcharge", float),
    ]
)
"""`units` are compartments, or for a truck without any the whole parts of its capacity."""

TRUCK = np.dtype(
    [
        *(
            (name, np.int64)
            for name in ("group", "units", "most_loads", "most_stops", "slot_min", "longest_min")
        ),
        *((name, float) for name in ("capacity", "per_trip", "per_min", "per_overtime_min", "per_late_min")),
        # The price of a paid minute, and the least that any minute of a trip costs with all prices.
        *((name, float) for name in ("paid_price", "least_per_min")),
    ]
)

PRICED_HOURS = np.dtype([("first", np.int64), ("end", np.int64), ("price", float)])

LISTED = np.dtype(
    [
        ("pieces", np.int32, MOST_LOADS),
        # The first and the last slot in which it can start, and the overtime that it cannot avoid.
        *((name, np.int32) for name in ("group", "first", "last", "trip_min", "overtime_min")),
        ("cost", float),
        ("reduced_cost", float),
    ]
)
"""A trip. Its `pieces` are in the order of their stops, and are followed by `NONE`."""

PARTIAL = np.dtype(
    [
        # The piece that was added last, and how far the search for the next has come.
        *((name, np.int64) for name in ("piece", "next_piece", "end_piece", "next_customer")),
        *((name, np.int64) for name in ("stops", "units_left", "loading_min", "out_min", "back_min")),
        # Minutes from the first arrival to that at this stop, and the limits of the first arrival.
        *((name, np.int64) for name in ("arrival_min", "unloading_min", "earliest", "latest")),
        ("quantity", float),
        ("prices", float),
    ]
)
"""The first loads of a trip."""


class Search(NamedTuple):
    """The pieces of one load type that one group can carry, by customer.

    A customer's pieces begin at `first_piece`, and `nearest` has the customers to which a drive from it is
    known, followed by `NONE`. `shifts` has a bit for each shift that may take a piece. `late_min[gate, m]` is
    the grace that an arrival in minute m needs, or `NONE` if the gate is closed.
    """

    truck: np.ndarray
    pieces: np.ndarray
    first_piece: np.ndarray
    leg_min: np.ndarray
    nearest: np.ndarray
    shifts: np.ndarray
    late_min: np.ndarray
    longest_min: np.ndarray
    longest_paid_min: np.ndarray
    hours: np.ndarray


class Completions(NamedTuple):
    """The least that the rest of a trip adds to its reduced cost, if it might come to a customer twice.

    The index is the stops still allowed after this one, a piece or a customer, and the units that are left.
    `after` counts from when the piece is on the truck, and `at` from the arrival at the customer.
    """

    after: np.ndarray
    at: np.ndarray
