"""What counts before the objective. A rank is a whole number, and no later gain makes up for a loss in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from dax_model.instance.values import Values
from dax_model.problem.blocks import Block
from dax_model.problem.costs import counted_amount
from dax_model.problem.plant import Load, Pin, Urgency
from dax_model.problem.settings import Settings


class FixedPin(Pin):
    """The pin of a fixed trip. It outranks a dispatcher's pins."""

    __slots__ = ()


class Rank(NamedTuple):
    """A planned load adds its `gain`, less its `delay_cost` for each slot after its first possible start."""

    name: str
    gain: np.ndarray
    delay_cost: np.ndarray

    @classmethod
    def counting(cls, name: str, counts: Sequence[int]) -> Self:
        gain = np.array(counts, dtype=np.int64)
        return cls(name, gain, np.zeros_like(gain))

    @property
    def most(self) -> int:
        """What a plan reaches if it sends every load at its first start."""
        return int(self.gain.sum())

    @property
    def typical_gain(self) -> float:
        return float(self.gain[self.gain > 0].mean()) if self.gain.any() else 1.0

    @property
    def concerns(self) -> np.ndarray:
        return (self.gain != 0) | (self.delay_cost != 0)

    def at(self, load: int, delay_slots: int) -> int:
        return int(self.gain[load] - self.delay_cost[load] * delay_slots)

    def of_loads(self, loads: Sequence[int]) -> Self:
        return self._replace(gain=self.gain[loads], delay_cost=self.delay_cost[loads])

    def as_values(self, start_slots: Sequence[np.ndarray], n_shifts: int, minute_worth: float) -> Values:
        """The rank as an objective, so that the methods that maximise and bound one can be used on it."""
        none, by_shift = np.zeros(len(start_slots), dtype=np.int64), np.zeros(n_shifts)
        at_start = [
            (gain - cost * (slots - slots[0])).astype(float)
            for gain, cost, slots in zip(self.gain, self.delay_cost, start_slots, strict=True)
        ]
        return Values(at_start, self.gain, by_shift, by_shift, by_shift, none, none, minute_worth, step=1.0)


class NeededLoads(NamedTuple):
    """Every plan that reaches these `ranks` sends these `loads`."""

    ranks: tuple[int, ...]
    loads: np.ndarray


def ranks_before_the_goal(loads: Sequence[Load], pins: Sequence[Pin | None]) -> list[Rank]:
    """The fixed trips, the most pins held, the most urgent loads, and then the least delay of rush loads."""
    is_rush = np.array([load.urgency == Urgency.RUSH for load in loads], dtype=np.int64)
    ranks = (
        Rank.counting("fixed trips", [isinstance(pin, FixedPin) for pin in pins]),
        Rank.counting("pins", list(map(_pins_held, loads, pins))),
        Rank.counting("urgent loads", [sum(part.is_urgent for part in load.parts) for load in loads]),
        Rank("rush delay", np.zeros_like(is_rush), is_rush),
    )
    return [rank for rank in ranks if rank.concerns.any()]


def _pins_held(load: Load, pin: Pin | None) -> int:
    if pin is None or isinstance(pin, FixedPin):
        return 0
    return load.pins if isinstance(load, Block) else 1


def ranks_of_the_goal(loads: Sequence[Load], counts: Sequence[bool], settings: Settings) -> list[Rank]:
    """The number or the quantity of those loads that count. Trips are shared in order to carry more."""
    if settings.goal == "cost" or (settings.combine_loads and settings.goal == "busy_time"):
        gain = _in_whole_units([counted_amount(load, settings) for load in loads]) * np.array(counts, bool)
        return [Rank("quantity", gain, np.zeros_like(gain))]
    numbers = [len(load.parts) * count for load, count in zip(loads, counts, strict=True)]
    return [Rank.counting("loads", numbers)] if settings.goal == "loads" else []


def _in_whole_units(quantities: Sequence[float]) -> np.ndarray:
    """To four digits of the largest, since a solver cannot hold a rank with finer ones. Each is 1 or more."""
    unit = 10.0 ** (math.floor(math.log10(max(quantities, default=0) or 1)) - 3)
    units = (np.array(quantities) / unit).round().astype(np.int64).clip(1)
    return units // (math.gcd(*units.tolist()) or 1)
