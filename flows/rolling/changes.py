"""What replanning has changed, trip by trip."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from dax_model.problem.clock import Minute, show
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.wording import counted


@dataclass(frozen=True)
class Changes:
    kept: list[Trip]
    moved: list[tuple[Trip, Trip]]
    dropped: list[Trip]
    added: list[Trip]

    @classmethod
    def between(cls, old: Iterable[Trip], new: Iterable[Trip]) -> Self:
        changes = cls([], [], [], [])
        by_key = {trip.load.key: trip for trip in in_order(new)}
        for before in in_order(old):
            if (after := by_key.pop(before.load.key, None)) is None:
                changes.dropped.append(before)
            elif _place(before) == _place(after):
                changes.kept.append(after)
            else:
                changes.moved.append((before, after))
        changes.added.extend(by_key.values())
        return changes

    def headline(self) -> str:
        return (
            f"{len(self.kept)} kept, {len(self.moved)} moved, "
            f"{len(self.dropped)} dropped, {len(self.added)} added"
        )

    def rows(self, timezone: str) -> list[tuple[str, str, str, str]]:
        """What happened, to which load, and its place before and after."""

        def where(trip: Trip) -> str:
            late = f" ({counted(days, 'day')} late)" if (days := trip.load.days_late) else ""
            return f"{trip.driver_id} on {trip.line_id} at {show(trip.load_start, timezone)}{late}"

        return [
            *(("dropped", trip.load.name, where(trip), "") for trip in self.dropped),
            *(("moved", old.load.name, where(old), where(new)) for old, new in self.moved),
            *(("added", trip.load.name, "", where(trip)) for trip in self.added),
        ]


def _place(trip: Trip) -> tuple[str, str, Minute]:
    return trip.driver_id, trip.line_id, trip.load_start
