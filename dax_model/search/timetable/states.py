"""The state of a shift between two trips, and the rules that lead from one state to the next."""

from dax_model.compiling import inlined
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import NATURAL, Data

# A state is a sum of these bits. A cleanout clears the first, and the break the second.
SOILED, BREAK_DUE = 1, 2
N_STATES = 4


@inlined
def is_no_worse(state: int, other: int) -> bool:
    return state & ~other == 0


@inlined
def barred_types(state: int) -> int:
    """The types of load that may not go next without a pause."""
    return NATURAL if state & SOILED else 0


@inlined
def truck_pause_min(data: Data, shift: int, state: int, load: int) -> int:
    """The cleanout that the load needs first. In a truck that is never cleaned out, it lasts forever."""
    return data.timetables[shift].cleanout_min if data.loads[load].type & barred_types(state) else 0


@inlined
def state_after(state: int, load_type: int, soiling: int) -> int:
    """The state after a trip. It is the sum of a part that the old state sets and one that the type sets."""
    return (state & BREAK_DUE) + SOILED * (load_type & soiling != 0)


@inlined
def latest_return_min(data: Data, shift: int, state: int) -> int:
    """While the break is due, a trip must be back by its last start."""
    return data.timetables[shift].break_last_min if state & BREAK_DUE else FOREVER


@inlined
def break_end_min(data: Data, shift: int, free_min: int) -> int:
    """When the break ends, if a driver who is free from this minute takes it as early as it may be."""
    return max(free_min, data.timetables[shift].break_first_min) + data.timetables[shift].break_min


@inlined
def break_fits(data: Data, shift: int, from_min: int, until_min: int) -> bool:
    own = data.timetables[shift]
    return break_end_min(data, shift, from_min) <= min(until_min, own.break_last_min + own.break_min)
