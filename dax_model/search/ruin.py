"""Ruin: the moves that take trips out of a plan around one time, and note where they made room."""

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NONE, Data, Plan, Scratch
from dax_model.search.editing import place, remove
from dax_model.search.fitting import back_slot, driver_is_free, fits, gap_from, may_drive, may_start
from dax_model.search.random import below, between, uniform
from dax_model.search.timetable.planned import timetable_takes, truck_neighbours

TRIES = 40
# The share of the steps that each move gets. The rest clear drivers.
CLEAR_LINES, SWAP, FORCE_IN, SLIDE = 0.25, 0.07, 0.1, 0.08
FAVOUR_IDLE = 0.75
# How many trips to either side of its time a step may clear, and how often it reaches far.
NEAR_TRIPS, FAR_TRIPS, FAR = 1.6, 8.0, 0.4


@compiled
def ruin(data: Data, plan: Plan, scratch: Scratch) -> None:
    """Make one move, chosen at random, at a random time in a random shift, more often an idle one."""
    plan.counts[0].opened = 0
    shift = below(plan, len(data.shifts))
    if uniform(plan) < FAVOUR_IDLE:
        rival = below(plan, len(data.shifts))
        shift = rival if _idle_min(data, plan, rival) > _idle_min(data, plan, shift) else shift
    slot = between(plan, data.shifts[shift].first_slot, data.shifts[shift].end_slot)
    slot = min(slot, data.rules[0].n_slots - 1)
    choice = uniform(plan)
    if choice < CLEAR_LINES:
        clear_lines(data, plan, scratch, slot)
    elif choice < CLEAR_LINES + SWAP:
        swap_rest_of_shifts(data, plan, scratch, shift, slot)
    elif choice < CLEAR_LINES + SWAP + FORCE_IN:
        force_in(data, plan, scratch)
    elif choice < CLEAR_LINES + SWAP + FORCE_IN + SLIDE:
        slide(data, plan, scratch, shift, slot)
    else:
        clear_drivers(data, plan, scratch, shift, slot)


@compiled
def clear_drivers(data: Data, plan: Plan, scratch: Scratch, shift: int, slot: int) -> None:
    """Take out the trips of one to four drivers around the slot."""
    reach = int((FAR_TRIPS if uniform(plan) < FAR else NEAR_TRIPS) * data.rules[0].typical_trip_slots) + 1
    for _ in range(between(plan, 1, 4)):
        _clear(data, plan, scratch, shift, slot - below(plan, reach), slot + 1 + below(plan, reach))
        shift = _shift_at(data, plan, slot)


@compiled
def clear_lines(data: Data, plan: Plan, scratch: Scratch, slot: int) -> None:
    """Free a stretch of one or two lines, and sometimes each driver's trip before or after it."""
    n_lines, n_slots = plan.first_in_slot.shape
    one, other = below(plan, n_lines), below(plan, n_lines)
    wanted, also = between(plan, 2, 3), uniform(plan) * 0.8
    for at in range(2 * slot, 2 * min(slot + data.rules[0].typical_trip_slots, n_slots)):
        load = int(plan.first_in_slot[other if at % 2 else one, at // 2])
        if load == NONE:
            continue
        shift, start, back = plan.trips[load].shift, at // 2, back_slot(data, plan, load)
        if uniform(plan) < also:
            if uniform(plan) < 0.5:
                start = gap_from(data, plan, shift, start - 1)[0] - 1
            else:
                back = gap_from(data, plan, shift, start)[1] // data.rules[0].slot_min + 1
        _clear(data, plan, scratch, shift, start, back)
        wanted -= 1
        if wanted == 0:
            return


@compiled
def swap_rest_of_shifts(data: Data, plan: Plan, scratch: Scratch, shift: int, slot: int) -> None:
    """Let two drivers exchange all their trips after the slot. Those that no longer fit drop out."""
    other = _shift_at(data, plan, slot)
    if other == shift:
        return
    count = 0
    for giver, taker in ((shift, other), (other, shift)):
        if uniform(plan) < 0.7:
            _clear(data, plan, scratch, giver, slot, slot + 1)
        else:
            open_up(plan, scratch, giver, slot)
        open_up(plan, scratch, giver, data.shifts[giver].end_slot)
        load = gap_from(data, plan, giver, slot)[2]
        while load != NONE:
            moving, trip = scratch.moving[count], plan.trips[load]
            moving.load, moving.shift, moving.line, moving.slot = load, taker, trip.line, trip.slot
            remove(data, plan, load)
            load, count = trip.next_in_shift, count + 1
    for index in range(count):
        moving = scratch.moving[index]
        if driver_is_free(data, plan, moving.load, moving.shift, moving.slot):
            place(data, plan, moving.load, moving.shift, moving.line, moving.slot)


@compiled
def force_in(data: Data, plan: Plan, scratch: Scratch) -> None:
    """Put an unplanned load somewhere, and take out whatever is in its way."""
    load = _wanted_load(data, plan)
    if load == NONE:
        return
    facts, rules = data.loads[load], data.rules[0]
    for _ in range(TRIES):
        shift, slot = below(plan, len(data.shifts)), between(plan, facts.first_slot, facts.last_slot)
        if facts.old_shift != NONE and uniform(plan) < 0.5:
            shift, slot = facts.old_shift, facts.old_slot
        elif uniform(plan) < 0.6:
            slot = gap_from(data, plan, shift, slot)[0]
        in_time = slot * rules.slot_min + facts.trip_min <= data.shifts[shift].end_min
        on_shift = data.shifts[shift].first_slot <= slot and in_time
        if on_shift and may_drive(data, load, shift) and may_start(data, load, slot):
            break
    else:
        return
    _clear(data, plan, scratch, shift, slot, slot + facts.trip_slots)
    open_up(plan, scratch, shift, slot - 1)
    if data.shifts[shift].is_restricted:
        _make_room_in_fleet(data, plan, scratch, load, shift, slot)
    _put_on_a_line(data, plan, scratch, load, shift, slot, _first_choice(data, plan, load))


@compiled
def slide(data: Data, plan: Plan, scratch: Scratch, shift: int, slot: int) -> None:
    """Move a trip a few slots, and take out whatever is then in its way."""
    load = gap_from(data, plan, shift, slot)[2]
    if load == NONE:
        return
    start, line = plan.trips[load].slot, plan.trips[load].line
    start += between(plan, -3, 3)
    if not may_start(data, load, start) or start < data.shifts[shift].first_slot:
        return
    remove(data, plan, load)
    _clear(data, plan, scratch, shift, start, start + data.loads[load].trip_slots)
    open_up(plan, scratch, shift, start - 1)
    _put_on_a_line(data, plan, scratch, load, shift, start, line)


@compiled
def hand_over(data: Data, plan: Plan, scratch: Scratch) -> None:
    """Take out a random trip, and offer it to another shift, which may first give up some of its own."""
    plan.counts[0].opened = 0
    load = below(plan, len(data.loads))
    trip, facts = plan.trips[load], data.loads[load]
    if trip.shift == NONE:
        return
    slot = trip.slot if uniform(plan) < 0.4 else between(plan, facts.first_slot, facts.last_slot)
    take_out(data, plan, scratch, load)
    taker = _shift_at(data, plan, slot)
    if uniform(plan) < 0.6:
        _clear(data, plan, scratch, taker, slot - below(plan, facts.trip_slots), slot + facts.trip_slots)
    else:
        open_up(plan, scratch, taker, slot)


@inlined
def open_up(plan: Plan, scratch: Scratch, shift: int, slot: int) -> None:
    """Note that the shift may have room around the slot."""
    opening = scratch.openings[plan.counts[0].opened]
    opening.shift, opening.slot = shift, slot
    plan.counts[0].opened += 1


@inlined
def take_out(data: Data, plan: Plan, scratch: Scratch, load: int) -> None:
    open_up(plan, scratch, plan.trips[load].shift, plan.trips[load].slot)
    remove(data, plan, load)


@compiled
def _put_on_a_line(
    data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int, line: int
) -> None:
    """Place the load on any line that takes it, or else on this one after clearing its way."""
    n_lines = plan.first_in_slot.shape[0]
    for step in range(n_lines):
        if fits(data, plan, load, shift, (line + step) % n_lines, slot):
            place(data, plan, load, shift, (line + step) % n_lines, slot)
            return
    for start in range(
        slot + data.loads[load].hold_slots - 1, max(slot - data.rules[0].typical_trip_slots, 0) - 1, -1
    ):
        other = int(plan.first_in_slot[line, start])
        if other != NONE and start + data.loads[other].hold_slots > slot:
            take_out(data, plan, scratch, other)
    if fits(data, plan, load, shift, line, slot):
        place(data, plan, load, shift, line, slot)


@inlined
def _make_room_in_fleet(data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int) -> None:
    """Take out a few trips next to a new one, until the shift's timetable takes it."""
    for _ in range(3):
        if timetable_takes(data, plan, load, shift, slot):
            return
        before, after = truck_neighbours(plan, data.shifts[shift].truck, slot)
        if data.shifts[shift].truck == NONE:
            after = plan.first_in_shift[shift]
            while after != NONE and plan.trips[after].slot <= slot:
                before, after = after, plan.trips[after].next_in_shift
        other = before if after == NONE or (before != NONE and uniform(plan) < 0.6) else after
        if other != NONE:
            take_out(data, plan, scratch, other)


@inlined
def _first_choice(data: Data, plan: Plan, load: int) -> int:
    facts = data.loads[load]
    n_lines = plan.first_in_slot.shape[0]
    line = facts.old_line if facts.old_line != NONE else below(plan, n_lines)
    while not data.may_load[facts.line_set, line]:
        line = (line + 1) % n_lines
    return line


@inlined
def _wanted_load(data: Data, plan: Plan) -> int:
    """Of a few unplanned loads, one that a rank asks for, or else the one that the prices want most."""
    best, most = NONE, -1.0
    for _ in range(min(plan.counts[0].unplanned, 3)):
        load = plan.pool[below(plan, plan.counts[0].unplanned)]
        wanted = data.load_price[load] + data.loads[load].rank_bonus
        if best == NONE or wanted > most:
            best, most = load, wanted
    return best


@inlined
def _idle_min(data: Data, plan: Plan, shift: int) -> int:
    idle = data.shifts[shift].end_min - data.shifts[shift].first_slot * data.rules[0].slot_min
    load = plan.first_in_shift[shift]
    while load != NONE:
        idle, load = idle - data.loads[load].trip_min, plan.trips[load].next_in_shift
    return idle


@inlined
def _shift_at(data: Data, plan: Plan, slot: int) -> int:
    """A random shift that is on duty in the slot, if one is found soon."""
    shift = 0
    for _ in range(TRIES):
        shift = below(plan, len(data.shifts))
        if data.shifts[shift].first_slot <= slot <= data.shifts[shift].end_slot:
            break
    return shift


@compiled
def _clear(data: Data, plan: Plan, scratch: Scratch, shift: int, first: int, end: int) -> None:
    """Take out the shift's trips that are under way between two slots."""
    load = plan.first_in_shift[shift]
    while load != NONE and plan.trips[load].slot < end:
        following = plan.trips[load].next_in_shift
        if back_slot(data, plan, load) > first:
            remove(data, plan, load)
        load = following
    open_up(plan, scratch, shift, end - 1)
