"""The alarm that cuts long steps short when a solve has passed its time limit.

The methods stop at their deadlines between steps. But one step can be long, and compiled code has no clock.
So a thread raises two flags, which every long loop reads.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import numpy as np

FLAGS = np.dtype([("is_late", np.int64), ("is_overdue", np.int64)])
# Shares of the grace: held back for work that takes longer than estimated, between the two flags, and kept
# for the stages that follow an earlier one.
MARGIN_SHARE, COMPLETING_SHARE, LATER_STAGES_SHARE = 0.3, 0.2, 0.1
FIRST_PLAN_S = 0.3
"""Processor time that a solve gets however late it is, so that a slow or busy machine still has a plan."""
_POLL_S = 0.01


def grace_s(time_limit_s: float) -> float:
    """The most by which a solve may outlast its time limit."""
    return max(1.0, time_limit_s / 10)


class Alarm:
    """Once it `is_late`, nothing improves a plan or a bound. Once it `is_overdue`, nothing completes one.

    It rings so soon that `finishing_s` of work still end within the `grace` after the `deadline`.
    """

    def __init__(self, deadline: float = math.inf, grace: float = 0.0, finishing_s: float = 0.0) -> None:
        self._deadline, self._grace, self._finishing_s = deadline, grace, finishing_s
        self.overdue_at = deadline + (1 - MARGIN_SHARE) * grace - finishing_s
        self.late_at = self.overdue_at - COMPLETING_SHARE * grace
        self.flags = np.zeros(1, dtype=FLAGS)
        self._least_s, self._spared_until = 0.0, math.inf

    @property
    def is_late(self) -> bool:
        return bool(self.flags["is_late"][0])

    @property
    def is_overdue(self) -> bool:
        return bool(self.flags["is_overdue"][0])

    def leaves(self, seconds: float) -> bool:
        """Whether work of this length would be done before the solve is late."""
        return time.monotonic() + seconds < self.late_at

    def for_an_earlier_stage(self) -> Self:
        """An alarm that rings sooner, so that the stages after it can still complete the plan."""
        sooner_s = self._finishing_s + LATER_STAGES_SHARE * self._grace
        return type(self)(self._deadline - sooner_s, self._grace, self._finishing_s)

    def begin_search(self) -> None:
        """Start to count the processor time of `watching`, unless an earlier search has."""
        self._spared_until = min(self._spared_until, time.process_time() + self._least_s)

    @contextmanager
    def watching(self, least_s: float = 0.0) -> Iterator[None]:
        """Raise each flag in its time, but `is_overdue` only after `least_s` of processor time to search."""
        self.flags["is_late"], self._least_s, ended = not self.leaves(0), least_s, threading.Event()
        thread = threading.Thread(target=self._ring, args=(ended,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _ring(self, ended: threading.Event) -> None:
        if ended.wait(min(self.late_at - time.monotonic(), threading.TIMEOUT_MAX)):
            return
        self.flags["is_late"] = True
        while time.monotonic() < self.overdue_at or time.process_time() < self._spared_until:
            if ended.wait(_POLL_S):
                return
        self.flags["is_overdue"] = True
