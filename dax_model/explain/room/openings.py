"""The times at which a driver, a line or a bay is free.

They are kept as intervals, so their size follows the number of trips and not the length of the calendar.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from dax_model.problem.clock import FOREVER, Minute


class FreeTime(NamedTuple):
    owner: str
    minutes: int


class Openings:
    """Opening k of `owners[k]` takes a job that starts in `first[k]`..`last[k]` and ends by `until[k]`."""

    def __init__(self, first: np.ndarray, last: np.ndarray, until: np.ndarray, owners: np.ndarray) -> None:
        order = np.argsort(first, kind="stable")
        self.first, self.last, self.until, self.owners = (
            first[order],
            last[order],
            until[order],
            owners[order],
        )
        self._all_owners = frozenset(owners)
        self._latest_start = lru_cache(maxsize=64)(self._find_latest_start)

    @classmethod
    def spanning(cls, spans: Sequence[tuple[Minute, Minute, str]]) -> Self:
        """Openings from (start, end, owner), in which a job may start at any time."""
        first, until = (np.array([span[end] for span in spans], dtype=np.int64) for end in (0, 1))
        return cls(first, until - 1, until, np.array([span[2] for span in spans], dtype=object))

    @classmethod
    def joined(cls, parts: Iterable["Openings"]) -> Self:
        columns = [(part.first, part.last, part.until, part.owners) for part in parts]
        if not columns:
            return cls.spanning([])
        return cls(*(np.concatenate(column) for column in zip(*columns, strict=True)))

    def only(self, owners: frozenset[str]) -> "Openings":
        """The openings of some owners."""
        if self._all_owners <= owners:
            return self
        own = np.array([owner in owners for owner in self.owners], dtype=bool)
        return Openings(self.first[own], self.last[own], self.until[own], self.owners[own])

    def admits(self, starts: np.ndarray, duration_min: int) -> np.ndarray:
        """For each start, whether some opening takes a job this long."""
        return self._latest_start(duration_min)[self.first.searchsorted(starts, side="right")] >= starts

    def longest(self, starts: np.ndarray) -> FreeTime | None:
        """The longest job that could begin at one of the starts, which rise. None if nothing could."""
        soonest = np.append(starts, FOREVER)[starts.searchsorted(self.first)]
        minutes = np.where(soonest <= self.last, self.until - soonest, 0)
        if not minutes.any():
            return None
        best = minutes.argmax()
        return FreeTime(self.owners[best], int(minutes[best]))

    def owner_at(self, start: Minute, duration_min: int) -> str:
        """Who takes a job that `admits` allows."""
        return self.owners[self._takes(start, duration_min).argmax()]

    def owners_at(self, start: Minute, duration_min: int) -> list[str]:
        return list(self.owners[self._takes(start, duration_min)])

    def _takes(self, start: Minute, duration_min: int) -> np.ndarray:
        return (self.first <= start) & (start <= self.last) & (start + duration_min <= self.until)

    def _find_latest_start(self, duration_min: int) -> np.ndarray:
        """Entry k is the latest start that any of the first k openings allows."""
        return np.maximum.accumulate(np.append(-FOREVER, np.minimum(self.last, self.until - duration_min)))


class Timeline:
    """The room that one line or one customer's bays have, between the moments at which it can change."""

    def __init__(self, owner: str, capacity: int, moments: Iterable[Minute]) -> None:
        self.owner = owner
        self.edges = np.array(sorted({-FOREVER, *moments, FOREVER}), dtype=np.int64)
        self.room = np.full(len(self.edges) - 1, capacity, dtype=np.int64)

    def covering(self, spans: Sequence[tuple[Minute, Minute]]) -> np.ndarray:
        """How many of the spans cover each piece. Their ends must be among the moments."""
        starts, ends = self.edges.searchsorted(np.array(spans, dtype=np.int64).reshape(-1, 2).T)
        size = len(self.edges)
        return np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size))[:-1]

    def openings(self, no_start_in: Sequence[tuple[Minute, Minute]] = ()) -> Openings:
        """Where there is room. A job may run through the spans of `no_start_in`, but not begin there."""
        begins, free = self.edges[:-1], self.room > 0
        next_full = np.minimum.accumulate(np.where(free, FOREVER, begins)[::-1])[::-1]
        if no_start_in:
            free = free & (self.covering(no_start_in) == 0)
        owners = np.full(free.sum(), self.owner, dtype=object)
        return Openings(begins[free], self.edges[1:][free] - 1, next_full[free], owners)
