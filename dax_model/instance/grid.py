"""The grid of starts: the one place where minutes become slots, and slots minutes."""

from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from dax_model.problem.clock import Minute, utc_offset_min
from dax_model.problem.settings import Settings

Whole = TypeVar("Whole", int, np.ndarray)


@dataclass(frozen=True)
class Grid:
    """Slot 0 starts at `origin`. Each method takes one number or an array."""

    origin: Minute
    slot_min: int

    @classmethod
    def starting(cls, earliest: Minute, settings: Settings) -> Self:
        """The grid whose slot 0 is the first start on the plant's clock at or after `earliest`."""
        on_the_clock = earliest + utc_offset_min(earliest, settings.timezone)
        return cls(earliest + -on_the_clock % settings.slot_min, settings.slot_min)

    def minute(self, slot: Whole) -> Whole:
        return self.origin + slot * self.slot_min

    def slot_from(self, minute: Whole) -> Whole:
        """The first slot that starts at or after the minute."""
        return self.slots_for(minute - self.origin)

    def slot_until(self, minute: Whole) -> Whole:
        """The last slot that starts at or before the minute."""
        return (minute - self.origin) // self.slot_min

    def slots_for(self, duration_min: Whole) -> Whole:
        """How many slots pass before something that is held this long can be used again."""
        return -(-duration_min // self.slot_min)
