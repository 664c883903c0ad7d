"""How durations vary: each takes its stated time times its own lognormal factor, of mean 1."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dax_model.problem.blocks import Block
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

DAYS_A_BLOCK = 64
"""Days are drawn and played in blocks of this many."""

LOADING, DRIVE_OUT, UNLOADING, DRIVE_BACK = STAGES = range(4)

_SAMPLES = 256
_SCORES = np.linspace(-6, 6, 4801)
_CDF = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_NODE_WEIGHTS /= _NODE_WEIGHTS.sum()
_TABLE_SCORES = np.linspace(-5, 5, 401)
_ROUNDING_EXCESS_MIN = 0.05
"""Rounding four stages to whole minutes adds a little variance, and so a little excess."""


class Stage(NamedTuple):
    """A loading, a drive or an unloading. One that is under way has taken `elapsed_min` so far."""

    mean_min: int
    spread: float
    elapsed_min: int = 0


def spread_of(problem: Problem, load: Load, settings: Settings) -> float:
    customer = problem.customer_by_id.get(load.customer_id)
    return settings.spread if customer is None or customer.spread is None else customer.spread


@lru_cache(maxsize=4096)
def stages_between(moments: tuple[int, ...], spreads: tuple[float, ...]) -> tuple[Stage, ...]:
    """A trip's stages: the loading, the drive to each stop and the unloading there, and the drive back.

    `spreads` are those of its stops. The loading has that of the first, and the drive back that of the last.
    """
    each = (spreads[0], *(spread for spread in spreads for _ in range(2)), spreads[-1])
    return tuple(Stage(b - a, spread) for (a, b), spread in zip(pairwise(moments), each, strict=True))


def stated_stages(problem: Problem, load: Load, settings: Settings) -> tuple[Stage, ...]:
    """The stages of the trip of a load or a block."""
    stops = dict(zip(stop_numbers(load), load.at_gates, strict=True)).values()
    stays = (at for one in stops for at in (one.outbound_min, one.outbound_min + one.unloading_min))
    spreads = tuple(spread_of(problem, one, settings) for one in stops)
    return stages_between((0, load.loading_min, *stays, load.trip_min), spreads)


def stop_numbers(load: Load) -> list[int]:
    """For each of its parts, the number of its stop, from 1."""
    return [stop.stop_no for stop in load.stops] if isinstance(load, Block) else [1]


def total_min(stages: Sequence[Stage]) -> int:
    return sum(stage.mean_min for stage in stages)


def deviation_min(stages: Sequence[Stage]) -> float:
    """The standard deviation of the time that the stages take together."""
    return math.hypot(*(stage.mean_min * stage.spread for stage in stages))


def draw_block(minutes: np.ndarray, spreads: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """For each stated time and its spread, a row with the time that it takes on each day of one block.

    A row is a Latin hypercube sample: it has one day from each 64th of the distribution, in random order.
    """
    sample, rotation = np.divmod(random.integers(_SAMPLES * DAYS_A_BLOCK, size=len(minutes)), DAYS_A_BLOCK)
    days = _normal_samples()[sample, rotation]
    sigma = np.sqrt(np.log1p(spreads**2)).astype(np.float32)[:, None]
    days -= sigma / 2
    days *= sigma
    np.exp(days, out=days)
    days *= minutes.astype(np.float32)[:, None]
    return days


def chance_within(stages: Sequence[Stage], allowed_min: np.ndarray) -> np.ndarray:
    """The chance that the stages together take no longer than each of the allowed times."""
    varying = tuple(sorted(stage for stage in stages if stage.mean_min and stage.spread))
    left_min = allowed_min - (total_min(stages) - total_min(varying))
    return _chance_within(varying, left_min) if varying else (left_min >= 0).astype(float)


def mean_excess(stages: Sequence[Stage], spare_min: np.ndarray) -> np.ndarray:
    """At most the mean time by which the stages overrun their stated sum plus each of the spare minutes."""
    excess, rounding = _excess_by_minute(tuple(stages)), _ROUNDING_EXCESS_MIN * max(len(stages) / 4, 1)
    at_least = excess[(total_min(stages) + spare_min).clip(0, len(excess) - 1)] - rounding
    return np.maximum(at_least, (-spare_min).clip(0))


@lru_cache(maxsize=1024)
def _excess_by_minute(stages: tuple[Stage, ...]) -> np.ndarray:
    longer_than = np.cumsum(minute_shares(stages)[:0:-1])
    return np.append(np.cumsum(longer_than)[::-1], 0)


def minute_shares(together: Sequence[Stage]) -> np.ndarray:
    """The chance that the stages, each rounded to whole minutes, take each number of minutes together."""
    stages = [_stage_shares(stage.mean_min, stage.spread) for stage in together]
    length = sum(len(shares) - 1 for shares in stages) + 1
    padded = np.zeros((len(stages), 2 ** length.bit_length()))
    for row, shares in zip(padded, stages, strict=True):
        row[: len(shares)] = shares
    return np.maximum(np.fft.irfft(np.fft.rfft(padded).prod(axis=0))[:length], 0)


def normal_chance_below(scores: np.ndarray) -> np.ndarray:
    return np.interp(scores, _SCORES, _CDF)


def _chance_within(rising: tuple[Stage, ...], allowed_min: np.ndarray) -> np.ndarray:
    return np.interp(allowed_min, *_distribution(rising), left=0, right=1)


@lru_cache(maxsize=4096)
def _distribution(rising: tuple[Stage, ...]) -> tuple[np.ndarray, np.ndarray]:
    """A range of times, and the chance that the stages together take no longer than each.

    The longest stage has its exact distribution, and each other is added by Gauss-Hermite quadrature.
    """
    if len(rising) == 1:
        return rising[0].mean_min * _factors(rising[0].spread, _SCORES), _CDF
    times = total_min(rising) * _factors(max(stage.spread for stage in rising), _TABLE_SCORES)
    taken = rising[0].mean_min * _factors(rising[0].spread, _NODES)
    return times, _NODE_WEIGHTS @ _chance_within(rising[1:], times - taken[:, None])


def _factors(spread: float, scores: np.ndarray) -> np.ndarray:
    sigma = math.sqrt(math.log1p(spread**2))
    return np.exp(sigma * (scores - sigma / 2))


@lru_cache(maxsize=1024)
def _stage_shares(minutes: int, spread: float) -> np.ndarray:
    """Rare long times count as the longest that is listed."""
    sigma = math.sqrt(math.log1p(spread**2))
    if not minutes or not spread:
        return np.append(np.zeros(minutes), 1.0)
    edges = np.arange(math.ceil(minutes * min(math.exp(4 * sigma), 6))) + 0.5
    below = normal_chance_below(np.log(edges / minutes) / sigma + sigma / 2)
    return np.diff(below, prepend=0, append=1)


@cache
def _normal_samples() -> np.ndarray:
    """Each rotation of a few hundred samples of normal scores. Picking one costs far less than making it."""
    random = np.random.default_rng(0)
    scores = np.interp((np.arange(_SAMPLES * DAYS_A_BLOCK) + 0.5) / _SAMPLES / DAYS_A_BLOCK, _CDF, _SCORES)
    by_stratum = random.permuted(scores.astype(np.float32).reshape(DAYS_A_BLOCK, _SAMPLES), axis=1)
    samples = np.ascontiguousarray(random.permuted(by_stratum.T, axis=1))
    return sliding_window_view(np.tile(samples, 2), DAYS_A_BLOCK, axis=1)
