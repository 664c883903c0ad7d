"""The compiled listing: for each first piece, the trips with the least reduced cost.

A trip's reduced cost is its cost and the price of its hours, less the prices of its pieces. The search is
depth first, and leaves a branch as soon as `Completions` shows that no trip in it is good enough.
"""

import numpy as np

from dax_model.building.arrays import MOST_LOADS, NONE, Completions, Search
from dax_model.compiling import compiled, entry_point, inlined

_ENDLESS = 1e30


@entry_point
def fill_completions(search: Search, least: Completions) -> None:
    pieces, truck, n_units = search.pieces, search.truck[0], least.at.shape[2]
    for stops in range(least.at.shape[0]):
        for customer in range(least.at.shape[1]):
            first, last = search.first_piece[customer], search.first_piece[customer + 1] - 1
            back_min = pieces[first].drive_min
            for piece in range(first, last + 1):
                back_min = min(back_min, pieces[piece].drive_min)
            leaving = least.after[stops, last]
            for units in range(n_units):
                leaving[units] = truck.least_per_min * back_min
                least.at[stops, customer, units] = _ENDLESS
            for index in range(search.nearest.shape[1] if stops else 0):
                other = search.nearest[customer, index]
                if other == NONE:
                    break
                drive, onward = (
                    truck.least_per_min * search.leg_min[customer, other],
                    least.at[stops - 1, other],
                )
                for units in range(n_units):
                    leaving[units] = min(leaving[units], drive + onward[units])
            for piece in range(last, first - 1, -1):
                own = pieces[piece]
                for units in range(n_units):
                    with_it = _ENDLESS
                    if units >= own.units:
                        with_it = least.after[stops, piece, units - own.units] - own.price
                    unloaded = with_it + truck.least_per_min * own.unloading_min
                    least.at[stops, customer, units] = min(least.at[stops, customer, units], unloaded)
                    if piece > first:
                        least.after[stops, piece - 1, units] = min(least.after[stops, piece, units], with_it)


@entry_point
def list_trips(
    search: Search,
    least: Completions,
    first_pieces: np.ndarray,
    limit: float,
    most_steps: int,
    stack: np.ndarray,
    found: np.ndarray,
    lowest: np.ndarray,
) -> None:
    """Fill a row of `found` for each first piece, with trips whose reduced cost is below the limit.

    No trip that begins with the piece, and is not in its row, has a reduced cost below its `lowest`.
    """
    for row in range(len(first_pieces)):
        for index in range(found.shape[1]):
            found[row, index].group, found[row, index].reduced_cost = NONE, limit
        _add(search, stack, 0, first_pieces[row])
        at_least = _so_far(search, stack, 0) + _rest(search, least, stack, 0)
        depth, steps, worst = 0, 0, _close(search, stack, 0, found[row], 0)
        while depth >= 0 and steps < most_steps:
            steps += 1
            piece = _next_piece(search, least, stack, depth, found[row, worst].reduced_cost)
            if piece == NONE:
                depth -= 1
            elif _may_join(search, stack, depth, piece) and _add(search, stack, depth + 1, piece):
                reduced_cost = _so_far(search, stack, depth + 1) + _rest(search, least, stack, depth + 1)
                if reduced_cost < found[row, worst].reduced_cost:
                    depth += 1
                    worst = _close(search, stack, depth, found[row], worst)
        lowest[row] = found[row, worst].reduced_cost if depth < 0 else min(at_least, limit)


@entry_point
def list_given_trips(search: Search, given: np.ndarray, stack: np.ndarray, found: np.ndarray) -> None:
    """Each row of `given` has the pieces of a trip. Its row of `found` gets the trip, if that can be made."""
    truck = search.truck[0]
    for row in range(len(given)):
        found[row, 0].group, found[row, 0].reduced_cost = NONE, _ENDLESS
        depth, can_be_made = 0, _add(search, stack, 0, given[row, 0])
        while can_be_made and depth + 1 < MOST_LOADS and given[row, depth + 1] != NONE:
            piece = given[row, depth + 1]
            can_be_made = _may_join(search, stack, depth, piece) and _add(search, stack, depth + 1, piece)
            depth += 1
        if can_be_made and depth < truck.most_loads and stack[depth].stops <= truck.most_stops:
            _close(search, stack, depth, found[row], 0)


@inlined
def _so_far(search: Search, stack: np.ndarray, depth: int) -> float:
    trip, truck = stack[depth], search.truck[0]
    minutes = trip.loading_min + trip.out_min + trip.arrival_min + trip.unloading_min
    return truck.per_trip + truck.least_per_min * minutes - trip.prices


@inlined
def _rest(search: Search, least: Completions, stack: np.ndarray, depth: int) -> float:
    trip = stack[depth]
    return least.after[search.truck[0].most_stops - trip.stops, trip.piece, trip.units_left]


@inlined
def _next_piece(search: Search, least: Completions, stack: np.ndarray, depth: int, limit: float) -> int:
    """The later pieces of the same customer come first, and then those of the others, the nearest first."""
    trip, truck = stack[depth], search.truck[0]
    if depth + 1 >= truck.most_loads or search.pieces[trip.piece].goes_alone:
        return NONE
    customer, room = search.pieces[trip.piece].customer, limit - _so_far(search, stack, depth)
    while trip.next_piece >= trip.end_piece:
        if trip.stops >= truck.most_stops or trip.next_customer >= search.nearest.shape[1]:
            return NONE
        other = search.nearest[customer, trip.next_customer]
        if other == NONE:
            return NONE
        trip.next_customer += 1
        there = least.at[truck.most_stops - trip.stops - 1, other, trip.units_left]
        if truck.least_per_min * search.leg_min[customer, other] + there < room:
            trip.next_piece, trip.end_piece = search.first_piece[other], search.first_piece[other + 1]
    trip.next_piece += 1
    return trip.next_piece - 1


@inlined
def _may_join(search: Search, stack: np.ndarray, depth: int, piece: int) -> bool:
    """A trip comes to no customer twice, has no two pieces of one lot, and takes a rush load first."""
    trip, new = stack[depth], search.pieces[piece]
    if (
        new.goes_alone
        or search.pieces[trip.piece].goes_alone
        or new.units > trip.units_left
        or trip.quantity + new.quantity > search.truck[0].capacity
    ):
        return False
    is_new_stop = new.customer != search.pieces[trip.piece].customer
    if new.rush_start != NONE and (is_new_stop or trip.stops > 1):
        return False
    for index in range(depth + 1):
        other = search.pieces[stack[index].piece]
        if other.lot == new.lot or (is_new_stop and other.customer == new.customer):
            return False
        if other.line != new.line and other.line != NONE and new.line != NONE:
            return False
    return True


@inlined
def _add(search: Search, stack: np.ndarray, depth: int, piece: int) -> bool:
    """Put the piece on the trip that is below this depth. Tells whether the gates may still be met."""
    trip, new, truck = stack[depth], search.pieces[piece], search.truck[0]
    trip.piece, trip.next_customer = piece, 0
    trip.next_piece, trip.end_piece = piece + 1, search.first_piece[new.customer + 1]
    trip.stops, trip.units_left, trip.quantity, trip.prices = (
        1,
        truck.units - new.units,
        new.quantity,
        new.price,
    )
    trip.loading_min, trip.out_min, trip.back_min = new.loading_min, new.drive_min, new.drive_min
    trip.arrival_min, trip.unloading_min = 0, new.unloading_min
    trip.earliest, trip.latest = new.first_arrival, new.last_arrival
    if not depth:
        return True
    before = stack[depth - 1]
    customer = search.pieces[before.piece].customer
    if customer == new.customer:
        trip.stops, trip.arrival_min = before.stops, before.arrival_min
        trip.unloading_min = max(before.unloading_min, new.unloading_min)
        trip.back_min = max(before.back_min, new.drive_min)
    else:
        trip.stops = before.stops + 1
        trip.arrival_min = before.arrival_min + before.unloading_min + search.leg_min[customer, new.customer]
    trip.out_min = trip.back_min if trip.stops == 1 else before.out_min
    trip.loading_min = max(before.loading_min, new.loading_min)
    trip.units_left = before.units_left - new.units
    trip.quantity += before.quantity
    trip.prices += before.prices
    trip.earliest = max(before.earliest, new.first_arrival - trip.arrival_min)
    trip.latest = min(before.latest, new.last_arrival - trip.arrival_min)
    return (
        trip.earliest <= trip.latest
        and trip.loading_min + trip.out_min + trip.arrival_min <= truck.longest_min
    )


@compiled
def _close(search: Search, stack: np.ndarray, depth: int, found: np.ndarray, worst: int) -> int:
    """Let the trip return now. If it is better than the worst one found, it takes that one's place.

    Gives the position of the worst one after that.
    """
    trip, truck, limit = stack[depth], search.truck[0], found[worst].reduced_cost
    if _so_far(search, stack, depth) + truck.least_per_min * trip.back_min >= limit:
        return worst
    trip_min = trip.loading_min + trip.out_min + trip.arrival_min + trip.unloading_min + trip.back_min
    first, last, late_min, overtime_min = _starts(search, stack, depth, trip_min)
    if (
        first > last
        or not _has_a_shift(search, stack, depth)
        or _stops_that_may_wait(search, stack, depth) > 1
    ):
        return worst
    cost = truck.per_trip + truck.per_min * trip_min
    cost += truck.per_late_min * late_min + truck.per_overtime_min * overtime_min
    for index in range(depth + 1):
        cost += search.pieces[stack[index].piece].surcharge
    reduced_cost = cost + truck.paid_price * (trip_min - overtime_min) - trip.prices
    slots = -(-trip_min // truck.slot_min)
    for index in range(len(search.hours)):
        hours = search.hours[index]
        inside = min(min(hours.end - hours.first, slots), min(first + slots - hours.first, hours.end - last))
        reduced_cost += hours.price * max(inside, 0)
    if reduced_cost >= limit:
        return worst

    new = found[worst]
    for index in range(MOST_LOADS):
        new.pieces[index] = search.pieces[stack[index].piece].number if index <= depth else NONE
    new.group, new.first, new.last, new.trip_min, new.overtime_min = (
        truck.group,
        first,
        last,
        trip_min,
        overtime_min,
    )
    new.cost, new.reduced_cost = cost, reduced_cost
    for index in range(len(found)):
        if found[index].reduced_cost > found[worst].reduced_cost:
            worst = index
    return worst


@inlined
def _starts(search: Search, stack: np.ndarray, depth: int, trip_min: int) -> tuple[int, int, int, int]:
    """The first and the last slot in which the trip can start, its least lateness and its least overtime."""
    trip, slot_min = stack[depth], search.truck[0].slot_min
    outbound_min = trip.loading_min + trip.out_min
    earliest, latest = trip.earliest - outbound_min, trip.latest - outbound_min
    rush_start, longest_min = _ENDLESS, search.longest_min
    for index in range(depth + 1):
        piece = search.pieces[stack[index].piece]
        earliest, latest = max(earliest, piece.first_start), min(latest, piece.last_start)
        if piece.rush_start != NONE and depth:
            rush_start = min(rush_start, piece.rush_start)
        if piece.on_own_time:
            longest_min = search.longest_paid_min
    first, last = max(-(-earliest // slot_min), 0), min(latest // slot_min, len(longest_min) - 1)
    while first <= last and (
        longest_min[first] < trip_min or _late_min(search, stack, depth, first * slot_min) == NONE
    ):
        first += 1
    if first * slot_min > rush_start:
        return 1, 0, 0, 0
    while first < last and (
        longest_min[last] < trip_min or _late_min(search, stack, depth, last * slot_min) == NONE
    ):
        last -= 1
    least_late_min = least_overtime_min = 2**30
    for slot in range(first, last + 1):
        late_min = _late_min(search, stack, depth, slot * slot_min) if longest_min[slot] >= trip_min else NONE
        if late_min != NONE:
            least_late_min = min(least_late_min, late_min)
            least_overtime_min = min(least_overtime_min, max(trip_min - search.longest_paid_min[slot], 0))
            if not least_late_min and not least_overtime_min:
                break
    return first, last, least_late_min, least_overtime_min


@inlined
def _late_min(search: Search, stack: np.ndarray, depth: int, start: int) -> int:
    """Of all the trip's loads together, or `NONE` if a gate is closed."""
    first_arrival, total = start + stack[depth].loading_min + stack[depth].out_min, 0
    for index in range(depth + 1):
        gate = search.pieces[stack[index].piece].gate
        if gate != NONE:
            late_min = search.late_min[gate, first_arrival + stack[index].arrival_min]
            if late_min == NONE:
                return NONE
            total += late_min
    return total


@inlined
def _has_a_shift(search: Search, stack: np.ndarray, depth: int) -> bool:
    for word in range(search.shifts.shape[1]):
        bits = search.shifts[stack[0].piece, word]
        for index in range(1, depth + 1):
            bits &= search.shifts[stack[index].piece, word]
        if bits:
            return True
    return False


@inlined
def _stops_that_may_wait(search: Search, stack: np.ndarray, depth: int) -> int:
    """The scheduling methods find a bay at one stop of a trip, so the others must be sure of theirs."""
    stops, carried = 0, 0
    for index in range(depth + 1):
        carried += 1
        if index == depth or stack[index + 1].stops != stack[index].stops:
            stops += carried < search.pieces[stack[index].piece].for_a_free_bay
            carried = 0
    return stops
