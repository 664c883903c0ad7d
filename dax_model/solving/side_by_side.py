"""Running methods on several cores. Only the calling thread decides what goes on."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import copy_context

TURN_S = 0.03
"""A thread works this long before it asks whether to go on."""


def side_by_side(lead: Iterator[None], others: Sequence[Iterator[None]], is_over: Callable[[], bool]) -> None:
    """Take steps of each on a core of its own, until the lead ends or it is over. Each can be resumed."""
    if not others:
        while _take_a_turn(lead, is_over):
            pass
        return
    with ThreadPoolExecutor(1 + len(others)) as threads:

        def turn_of(steps: Iterator[None]) -> Future[bool]:
            return threads.submit(copy_context().run, _take_a_turn, steps, is_over)

        turns = {turn_of(steps): steps for steps in (lead, *others)}
        while turns:
            done = wait(turns, timeout=0.2, return_when=FIRST_COMPLETED).done  # Windows needs it for Ctrl-C.
            for turn in sorted(done, key=lambda turn: turns[turn] is not lead):
                steps = turns.pop(turn)
                if turn.result() and (steps is lead or lead in turns.values()):
                    turns[turn_of(steps)] = steps


def _take_a_turn(steps: Iterator[None], is_over: Callable[[], bool]) -> bool:
    """Tells whether there is more to do."""
    until = time.monotonic() + TURN_S
    for _ in steps:
        if is_over():
            return False
        if time.monotonic() >= until:
            return True
    return False
