"""A short list of random delays, in whole minutes, that stand in for all others.

A class may stand in for a delay if, for every number of minutes, it is no more likely to last that long.
Whatever follows is then no more likely to be late, and has no more overtime.
"""

import math
from typing import NamedTuple

import numpy as np

from dax_model.simulation.delays import normal_chance_below

# A class is `level + scale * shape`, or 0 if that is less. The shape has mean 0 and about a trip's skew.
_SKEW_SIGMA, _SCORES = 0.13, np.linspace(-4, 2.6, 1000)
_SHAPE = np.expm1(_SKEW_SIGMA * (_SCORES - _SKEW_SIGMA / 2)) / _SKEW_SIGMA
_CHANCE_OF_SHAPE = 1 - normal_chance_below(_SCORES)
_CELLS = 8192
_SHAPE_OF_CHANCE = np.interp(np.linspace(0, 1, _CELLS + 1), _CHANCE_OF_SHAPE[::-1], _SHAPE[::-1]).astype("f4")
# In standard deviations of a typical trip.
_LEAST_SCALE, _MOST_SCALE, _HIGHEST_LEVEL = 0.45, 1.7, 1.5
_LEAST_CHANCE = 0.03
"""A class that is less often above 0 than this is dropped."""


class Resolution(NamedTuple):
    scales: int
    levels_a_deviation: int


class DelayClasses:
    """`at_least[c, m]` is the chance that class c lasts m minutes or more, and `shares[c, m]` exactly m.

    The classes are in the order of their means, and class 0 is no delay.
    """

    def __init__(self, deviation_min: float, slot_min: int, resolution: Resolution) -> None:
        self._scales = deviation_min * np.geomspace(_LEAST_SCALE, _MOST_SCALE, resolution.scales)
        # The levels repeat in each slot, so that an idle slot leads exactly to another class.
        a_slot = min(math.ceil(slot_min * resolution.levels_a_deviation / deviation_min), slot_min)
        lowest, highest = -self._scales[-1] * _SHAPE[-1], _HIGHEST_LEVEL * deviation_min
        steps = np.arange(math.floor(lowest / slot_min * a_slot), math.ceil(highest / slot_min * a_slot))
        self._levels = steps * slot_min // a_slot
        self.minutes = np.arange(math.ceil(highest - lowest) + 2)

        shape = (self.minutes - self._levels[:, None]) / self._scales[:, None, None]
        at_least = np.interp(shape, _SHAPE, _CHANCE_OF_SHAPE, right=0)
        scales, levels = np.nonzero(at_least[:, :, 1] >= _LEAST_CHANCE)
        order = at_least[scales, levels, 1:].sum(axis=1).argsort()
        scales, levels = scales[order], levels[order]
        self._class_at = np.zeros(at_least.shape[:2], dtype=np.int32)
        self._class_at[scales, levels] = 1 + np.arange(len(order))

        self.at_least = np.vstack([self.minutes == 0, at_least[scales, levels]]).astype(np.float32)
        self.at_least[:, 0] = 1
        self.shares = -np.diff(self.at_least, append=np.float32(0))
        self.after_idle_slot = np.append(0, self._class_at[scales, np.maximum(levels - a_slot, 0)])
        # Two classes are straight lines over the shape, so they are in order if both their ends are.
        self.chance = self.at_least[:, 1].astype(float)
        self.longest_min = np.append(0, self._levels[levels] + self._scales[scales] * _SHAPE[-1])
        self._size = self.means(self.minutes**1.25)

    def __len__(self) -> int:
        return len(self.shares)

    def means(self, by_delay: np.ndarray) -> np.ndarray:
        """Each class's mean of the rows, which are by minutes of delay.

        One product of matrices would wake the threads of BLAS, and they would slow the search beside it.
        """
        return (self.shares[:, None] @ np.ascontiguousarray(by_delay, dtype=np.float32))[:, 0]

    def mean_excess(self) -> np.ndarray:
        """By a number of minutes and a class: the mean time by which it lasts longer."""
        return np.ascontiguousarray((self.at_least[:, ::-1].cumsum(axis=1)[:, ::-1] - self.at_least).T)

    def standing_in_for(self, at_least: np.ndarray) -> np.ndarray:
        """For each delay, given like a row of `at_least`, the largest class that may stand in for it."""
        shape = _SHAPE_OF_CHANCE[(at_least[:, 1:].T.clip(0, 1) * _CELLS).astype(np.int32)]
        minutes = self.minutes[1:, None].astype(np.float32)
        highest = np.array([(minutes - scale * shape).min(axis=0) for scale in self._scales.tolist()])
        levels = np.maximum(self._levels.searchsorted(highest) - 1, 0)
        choices = np.take_along_axis(self._class_at, levels, axis=1)
        return choices[self._size[choices].argmax(axis=0), np.arange(len(at_least))]
