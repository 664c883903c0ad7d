"""How much and how often a client may ask. The counts are kept in memory."""

import math
import threading
import time
from collections import deque
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from starlette.exceptions import HTTPException

MOST_BYTES = 64 * 1024


class Rate(NamedTuple):
    most: int
    seconds: int
    what: str


REQUESTS = Rate(6000, 60, "requests")
CHANGES = Rate(1200, 60, "changes")
PREVIEWS = Rate(30, 60, "previews")
PRESSES = Rate(60, 60, "presses")
LOGINS_AS_A_USER = Rate(5, 900, "failed logins")
"""From one address, so that a stranger cannot lock a dispatcher out."""
LOGINS_FROM_AN_ADDRESS = Rate(20, 900, "failed logins")

_MOST_CLIENTS = 10_000


class Limits:
    def __init__(self) -> None:
        self._times: dict[tuple[Rate, Hashable], deque[float]] = {}
        self._lock = threading.Lock()

    def count(self, rate: Rate, client: Hashable) -> None:
        """Raises 429 if the client has had all that the rate allows."""
        now = time.monotonic()
        with self._lock:
            if len(self._times) > _MOST_CLIENTS:
                self._times = {
                    key: own for key, own in self._times.items() if own and own[-1] > now - key[0].seconds
                }
            times = self._times.setdefault((rate, client), deque(maxlen=rate.most))
            if len(times) == rate.most and (wait_s := math.ceil(times[0] + rate.seconds - now)) > 0:
                wait = f"{wait_s} seconds" if wait_s < 120 else f"{math.ceil(wait_s / 60)} minutes"
                raise HTTPException(
                    429, f"Too many {rate.what}. Try again in {wait}.", {"Retry-After": str(wait_s)}
                )
            times.append(now)

    def count_all(self, counts: Sequence[tuple[Rate, Hashable]]) -> None:
        """If one rate refuses, none is counted."""
        for done, (rate, client) in enumerate(counts):
            try:
                self.count(rate, client)
            except HTTPException:
                for counted in counts[:done]:
                    self.forgive(*counted)
                raise

    def forgive(self, rate: Rate, client: Hashable) -> None:
        """Take the last count back."""
        with self._lock:
            if times := self._times.get((rate, client)):
                times.pop()
