"""What each trip is worth to the objective. The search, the bounds and both models read only this."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Self

import numpy as np

from dax_model.problem.plant import Load, Shift
from dax_model.problem.schedule import trip_value
from dax_model.problem.settings import Settings

_LARGEST_DENOMINATOR = 10**6


@dataclass(frozen=True)
class Values:
    """A trip is worth its value at its start, plus what its shift adds, less the cost of a late return.

    `at_start` has an array for each load, with an entry for each of its start slots. It is the paper's
    (f + g) * tr for the shift of least weight or cost, and may be negative. `on_time`, by load, is that
    value for a trip that is sure to be on time.
    A shift adds its `extra_weight` for each of a load's `weighted_min`, and its `extra_per_trip`. A load with
    no weighted minutes counts for nothing.
    A shift's `end_rate` times `end_cost[end_curve[load], m]` is charged for a trip that is back with m
    minutes to spare, as `Instance.spare_until` counts them. Beyond the table's last column nothing is.
    `of_trip`, if given, holds every trip's value instead, and `at_start` is only an upper limit. Only the
    reference model can read it.
    """

    at_start: Sequence[np.ndarray]
    on_time: np.ndarray
    extra_weight: np.ndarray
    extra_per_trip: np.ndarray
    end_rate: np.ndarray
    weighted_min: np.ndarray
    end_curve: np.ndarray
    minute_worth: float  # of a typical busy minute, which sets the scale of the search's temperature
    step: float  # every plan's objective is a multiple of this; 0 when no such number is known
    end_cost: np.ndarray = field(default_factory=lambda: np.zeros((1, 0)))
    of_trip: Mapping[tuple[int, int, int, int], float] | None = None
    are_costs: bool = False  # Then a load goes only because a rank asks for it.

    @cached_property
    def best(self) -> np.ndarray:
        """Each load's highest value at any start."""
        return np.array([values.max() for values in self.at_start])

    @property
    def tolerance(self) -> float:
        """Objectives that differ by no more than this are the same."""
        return max(self.step / 2, 1e-4 * min(self.minute_worth, 1.0))

    @property
    def rounding_error(self) -> float:
        """How far a solver's bound may lie below the true one. A coarse step allows a wide margin."""
        size = sum(np.abs(at_start).max() for at_start in self.at_start)
        size += self.largest_extra.sum()
        return float(max(1e-9 * size + 1e-6, min(1e-6 * size, self.step / 4)))

    @property
    def largest_extra(self) -> np.ndarray:
        """For each load, the most by which a shift could change its value, either way."""
        per_min, per_trip = np.abs(self.extra_weight).max(), np.abs(self.extra_per_trip).max()
        at_the_end = self.end_rate.max() * self.end_cost.max(axis=1, initial=0)[self.end_curve]
        return per_min * self.weighted_min + per_trip + at_the_end

    def extra(self, shifts: np.ndarray, weighted_min: np.ndarray) -> np.ndarray:
        """What these shifts add to trips with these weighted minutes."""
        return self.extra_weight[shifts] * weighted_min + self.extra_per_trip[shifts] * (weighted_min > 0)

    def cost_of_return(self, shift: int, curve: int, spare_min: int) -> float:
        is_near = spare_min < self.end_cost.shape[1]
        return float(self.end_rate[shift] * self.end_cost[curve, spare_min]) if is_near else 0.0

    def round_down(self, bound: float) -> float:
        """The highest objective that a plan can have at or below a bound. Rounding again changes nothing."""
        if not self.step or not math.isfinite(bound):
            return bound
        steps = bound / self.step
        return math.floor(steps + 1e-6 + 1e-15 * abs(steps)) * self.step

    def of_loads(self, loads: Sequence[int], counts: np.ndarray) -> Self:
        """The values of some loads. Those for which `counts`, by load, is false are worth nothing."""
        return replace(
            self,
            at_start=[self.at_start[load] if counts[load] else self.at_start[load] * 0 for load in loads],
            on_time=(self.on_time * counts)[loads],
            weighted_min=(self.weighted_min * counts)[loads],
            end_curve=self.end_curve[loads],
        )


def stated_values(
    loads: Sequence[Load], start_slots: Sequence[np.ndarray], shifts: Sequence[Shift], settings: Settings
) -> Values:
    """Objective (3) with the shifts' weights for f and the loads' priorities for g."""
    weights = np.array([shift.busy_weight for shift in shifts] or [0.0], dtype=float)
    least = float(weights.min())
    trip_gcd = math.gcd(*(load.trip_min for load in loads))
    filled = cache(lambda length, value: np.full(length, value, dtype=float))  # Equal loads share an array.
    return Values(
        at_start=[
            filled(len(slots), trip_value(load, least))
            for load, slots in zip(loads, start_slots, strict=True)
        ],
        on_time=np.array([trip_value(load, least) for load in loads], dtype=float),
        extra_weight=weights - least,
        extra_per_trip=np.zeros(len(weights)),
        end_rate=np.full(len(weights), 2 * settings.overtime_cost),
        weighted_min=np.array([load.trip_min for load in loads], dtype=np.int64),
        end_curve=np.zeros(len(loads), dtype=np.int64),
        minute_worth=float(np.median(weights) + np.median([load.priority for load in loads] or [0])) or 1.0,
        step=common_step({trip_value(load, least) for load in loads} | set((weights - least) * trip_gcd)),
    )


def common_step(numbers: Iterable[float]) -> float:
    """The largest fraction of which all the numbers are multiples, or 0 if it would be too fine to use."""
    numerator, denominator = 0, 1
    for number in numbers:
        if (fraction := _simple_fraction(number)) is None:
            return 0.0
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > _LARGEST_DENOMINATOR:
            return 0.0
    return numerator / denominator


def _simple_fraction(number: float) -> Fraction | None:
    """The fraction that the number stands for, apart from rounding error: 1/3 for 0.3333333333333333."""
    for limit in (1, 1_000, _LARGEST_DENOMINATOR):
        fraction = Fraction(number).limit_denominator(limit)
        if abs(fraction - number) <= 4 * math.ulp(number):
            return fraction
    return None
