"""The order of the trips of each driver, truck, line and customer's bays, as linked rings with a head."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Plan
from dax_model.steady.arrays import AFTER, BAYS, BEFORE, DRIVER, LAST, LINE, ORDER, TRUCK, Steady


@inlined
def link(steady: Steady, plan: Plan, load: int, line_hint: int) -> None:
    """Put a planned load into its sequences. `line_hint` is an earlier trip on its line, or the head."""
    trip = plan.trips[load]
    shift, order = steady.shifts[trip.shift], trip.slot * steady.rules[0].n_loads + load
    _set(steady, load, ORDER, order)
    _touch(steady, load)
    for kind, before in (
        (DRIVER, shift.driver),
        (TRUCK, shift.truck),
        (LINE, line_hint),
        (BAYS, steady.loads[load].bays),
    ):
        after = NONE
        if before != NONE:
            after = steady.links[before, kind + AFTER]
            while steady.links[after, ORDER] < order:
                before, after = after, steady.links[after, kind + AFTER]
            _set(steady, before, kind + AFTER, load)
            _set(steady, after, kind + BEFORE, load)
            _touch(steady, after)
        _set(steady, load, kind + BEFORE, before)
        _set(steady, load, kind + AFTER, after)
    _touch(steady, steady.links[load, DRIVER + BEFORE])  # Its shift's overtime may have been its own.


@inlined
def unlink(steady: Steady, load: int) -> None:
    _touch(steady, load)
    _touch(steady, steady.links[load, DRIVER + BEFORE])
    for kind in range(DRIVER, BAYS + 1, 2):
        before, after = steady.links[load, kind + BEFORE], steady.links[load, kind + AFTER]
        if before != NONE:
            _set(steady, before, kind + AFTER, after)
            _set(steady, after, kind + BEFORE, before)
            _touch(steady, after)


@inlined
def undo_links(steady: Steady) -> None:
    for index in range(steady.counts[0].relinked - 1, -1, -1):
        change = steady.relinked[index]
        steady.links[change.node, change.link] = change.old


@inlined
def empty_sequences(steady: Steady) -> None:
    for head in range(steady.rules[0].n_loads, steady.rules[0].n_nodes):
        for index in range(ORDER):
            steady.links[head, index] = head
        steady.links[head, ORDER] = LAST


@inlined
def _set(steady: Steady, node: int, index: int, value: int) -> None:
    change = steady.relinked[steady.counts[0].relinked]
    change.node, change.link, change.old = node, index, steady.links[node, index]
    steady.counts[0].relinked += 1
    steady.links[node, index] = value


@inlined
def _touch(steady: Steady, node: int) -> None:
    steady.touched[steady.counts[0].touched] = node
    steady.counts[0].touched += node < steady.rules[0].n_loads
