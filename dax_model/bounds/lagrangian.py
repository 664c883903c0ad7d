"""A quick upper bound, and prices that guide the search, by Lagrangian relaxation.

Put a price on each load and on each slot of line time, and let every shift pick its best trips alone.
What the shifts earn, plus the price of all loads and all line time, is at least the objective of any
valid plan, whatever the prices. A rank that the plan must reach has a price too, which the shifts earn.
Each shift keeps its break. What trucks ask, beyond skills, is left out.
"""

import operator
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from dax_model.bounds.subgradient import (
    CREW,
    KIND,
    MULTIPLIER,
    OFFER,
    STAGE,
    Relaxation,
    adjust_prices,
)
from dax_model.instance import Instance
from dax_model.instance.crews import Crews
from dax_model.search.arrays import NONE, Data


class Pass(NamedTuple):
    """The step is a share of a load's value. `memory` is that of the spread, which scales each step."""

    first_prices: Literal["zero", "value", "best"]
    rounds: int
    first_step: float
    memory: float


# When loads are plenty their prices end near zero, and when they are scarce near their value; the long
# passes find what lies between. A short memory gets there quickly. But it damps the rare large slacks
# more than the frequent small ones, so only a long one ends near the least bound.
PASSES = (
    Pass("zero", 120, 0.04, 0.95),
    Pass("value", 40, 0.04, 0.95),
    Pass("best", 500, 0.4, 0.95),
    Pass("best", 1500, 0.3, 0.99),
)
# Under costs no load goes for nothing. Their prices begin at the best markup on each load's least cost.
MARKUPS = 1.07 ** np.arange(25)
COST_PASSES = (Pass("best", 150, 0.04, 0.95), Pass("best", 400, 0.1, 0.95), PASSES[-1])
FULL_STEP_LOADS = 130
"""From so near the best prices, more loads than this need smaller steps in proportion."""
# Where lines are scarce, prices settle slowly. So passes follow while each gains this share of the bound.
FURTHER_PASS, LEAST_GAIN = Pass("best", 3000, 0.1, 0.995), 5e-4
LAST_STEP = 1e-4
SMALLER_STEPS = 0.1
"""A pass from the best prices that gains nothing at all has strayed too far, as happens on large days."""
ROUNDS_AT_ONCE = 5
# Above this many slots x kinds x crews a round is slow, so every shift is allowed every load.
MAX_WORK_A_ROUND = 2_500_000
SECONDS_PER_CELL = 1e-8
_PROHIBITIVE = 1e30


def has_time_for_prices(instance: Instance, data: Data) -> bool:
    """Whether the tables by slot and kind, and by slot and crew, could be made before the solve is late."""
    return instance.alarm.leaves(SECONDS_PER_CELL * instance.n_slots * sum(data.shift_value.shape))


class Lagrangian:
    """The search for prices. At all times, `bound` is valid for the plans that reach each rank in `held`."""

    def __init__(self, instance: Instance, data: Data, held: Sequence[float]) -> None:
        work_a_crew = instance.n_slots * data.shift_value.shape[1]
        fewest_crews = len(np.unique(data.shifts["end_min"]))
        crews = None if work_a_crew * fewest_crews > MAX_WORK_A_ROUND else Crews(instance)
        if crews is None or work_a_crew * len(crews.members) > MAX_WORK_A_ROUND:
            crews = Crews(instance, any_shift=True)
        self._data, self._relaxation = data, relax(instance, data, crews, held)
        self.bound = self._least_earnings = self._last_gain = np.inf
        self._fruitless_passes, self._are_costs = 0, instance.values.are_costs

    def improve(self) -> Iterator[None]:
        """Lower the bound, and hand the best prices to the search. Pauses every few rounds."""
        if self._are_costs:
            yield from self._find_the_markup()
        for one in COST_PASSES if self._are_costs else PASSES:
            yield from self._take_pass(one)
        while self._may_gain_more():
            yield from self._take_pass(FURTHER_PASS)

    def bounds_without(self) -> np.ndarray:
        """For each load, a bound on the plans that leave it out, and so forgo its price."""
        return self.bound - self._relaxation.multipliers["best_price"][: len(self._data.loads)]

    def bound_without(self, load: int) -> float:
        """A closer one for one load: what the shifts earn if none may take it."""
        data, multipliers = self._data, self._relaxation.multipliers.copy()
        multipliers["price"] = multipliers["best_price"]
        multipliers["price"][load], multipliers["supply"][load] = _PROHIBITIVE, 0
        return adjust_prices(data, self._relaxation._replace(multipliers=multipliers), np.inf, 0.0, 0.0, 0, 1)

    def _find_the_markup(self) -> Iterator[None]:
        """The bound falls with the markup until the shifts would take all the loads, and then rises.

        If only a share of the quantity can go, its rank pays what the dearest load of that share costs.
        """
        multipliers, cost = self._relaxation.multipliers, -self._data.loads["best_value"]
        loads, quantity, gain = multipliers[: len(cost)], multipliers[-1:], self._data.ranks["gain"][-1]
        share = -quantity["supply"][0] / max(gain.sum(), 1)
        pay = np.quantile(cost[gain > 0] / gain[gain > 0], share) if share > 0 else 0.0
        for markup in MARKUPS:
            before, quantity["price"] = self.bound, markup * pay
            loads["price"] = np.maximum(markup * (pay * gain - cost), loads["floor"])
            self._take_rounds(step=0.0, memory=0.0, done=0, rounds=1)
            yield
            if self.bound >= before:
                return

    def _may_gain_more(self) -> bool:
        if self._last_gain == 0:
            return self._fruitless_passes == 1
        return self._last_gain > LEAST_GAIN * max(abs(self.bound), 1.0)

    def _take_pass(self, one: Pass) -> Iterator[None]:
        begin, rounds, first_step, memory = one
        first_step *= SMALLER_STEPS**self._fruitless_passes
        if self._are_costs:
            first_step *= min(FULL_STEP_LOADS / len(self._data.loads), 1)
        data, multipliers, before = self._data, self._relaxation.multipliers, self.bound
        n_loads = len(data.loads)
        multipliers["price"] = multipliers["best_price"] if begin == "best" else 0.0
        if begin == "value":
            multipliers["price"][:n_loads] = np.maximum(
                data.loads["best_value"], multipliers["floor"][:n_loads]
            )
        multipliers["drift"] = multipliers["spread"] = 0.0
        for done in range(0, rounds, ROUNDS_AT_ONCE):
            step = first_step * (LAST_STEP / first_step) ** (done / rounds)
            self._take_rounds(step, memory, done, ROUNDS_AT_ONCE)
            yield
        self._last_gain = before - self.bound
        self._fruitless_passes += begin == "best" and self._last_gain == 0

    def _take_rounds(self, step: float, memory: float, done: int, rounds: int) -> None:
        data, relaxation, multipliers = self._data, self._relaxation, self._relaxation.multipliers
        self._least_earnings = adjust_prices(
            data, relaxation, self._least_earnings, step, memory, done, rounds
        )
        prices, n_loads, n_slots = multipliers["best_price"], len(data.loads), len(relaxation.offers)
        rounding_error = 1e-12 * (np.abs(prices * multipliers["supply"]).sum() + abs(self._least_earnings))
        self.bound = self._least_earnings + float(rounding_error)
        load_price = prices[:n_loads]
        if self._are_costs:  # Less what the ranks pay, it is minus the marginal cost.
            load_price = load_price - prices[n_loads + 2 * n_slots :] @ data.ranks["gain"]
        data.load_price[:] = load_price
        data.line_price_until[1:] = prices[n_loads : n_loads + n_slots].cumsum()


def relax(instance: Instance, data: Data, crews: Crews, held: Sequence[float]) -> Relaxation:
    examples = [members[0] for members in crews.members]
    table = np.zeros(len(examples), dtype=CREW)
    for name in ("end_min", "end_slot", "paid_until_min", "spare_until_min", "end_rate"):
        table[name] = data.shifts[name][examples]
    table["first_slot"] = [data.shifts["first_slot"][members].min() for members in crews.members]
    breaks = [instance.break_slots(shift) or (NONE, NONE, 0) for shift in examples]
    table["break_first"], table["break_last"], table["break_slots"] = np.array(breaks).T
    table["end_shift"] = np.cumsum([len(members) for members in crews.members])
    table["first_shift"][1:] = table["end_shift"][:-1]

    kinds = [
        (kind.trip_min, instance.grid.slots_for(kind.trip_min), kind.end_curve, kind.most_overtime_min)
        for kind in crews.kinds
    ]
    return Relaxation(
        crews=table,
        first_slots=data.shifts["first_slot"][np.concatenate(crews.members)],
        kinds=np.array(kinds, dtype=KIND),
        kind_of=np.array(crews.kind_of, dtype=np.int64),
        crew_value=crews.shift_value[examples],
        multipliers=make_multipliers(instance, data, held),
        offers=np.zeros((instance.n_slots, len(kinds)), dtype=OFFER),
        stages=np.zeros((2, instance.n_slots + 1), dtype=STAGE),
        line_cost=np.zeros(instance.n_slots + 1),
        clean_cost=np.zeros(instance.n_slots + 1),
        sent=np.full((len(examples), instance.n_slots + 1), NONE, dtype=np.int64),
    )


def make_multipliers(instance: Instance, data: Data, held: Sequence[float]) -> np.ndarray:
    n_loads, n_slots = len(data.loads), instance.n_slots
    multipliers = np.zeros(n_loads + 2 * n_slots + len(held), dtype=MULTIPLIER)
    loads, line_time, clean_lines, ranks = np.split(multipliers, np.cumsum([n_loads, n_slots, n_slots]))
    unit = (
        np.abs(data.loads["best_value"]).mean()
        or instance.values.minute_worth * data.loads["trip_min"].mean()
    )

    loads["supply"], loads["unit"] = 1, unit
    line_time["supply"] = instance.line_rooms[:, :: instance.grid.slot_min].sum(axis=0)
    line_time["unit"] = unit / data.loads["hold_slots"].mean()
    # Under the strict rule each natural load uses up a regular load before it, or a line that starts clean.
    strict = instance.sequencing.naturals_need_a_regular_each and not instance.may_flush
    clean_lines["supply"] = sum(map(instance.starts_clean, instance.lines)) if strict else n_loads
    clean_lines["unit"] = 0.1 * line_time["unit"]

    for multiplier, rank, least in zip(ranks, instance.ranks, held, strict=True):
        if least == rank.most and rank.gain.any():  # All its loads must go, so each may have to be paid for.
            loads["floor"][rank.concerns] = -np.inf
        elif np.isfinite(least):
            multiplier["supply"] = -least
            multiplier["unit"] = unit / (
                data.loads["trip_slots"].mean() if rank.delay_cost.any() else rank.typical_gain
            )
    if instance.needed and all(map(operator.ge, held, instance.needed.ranks)):
        loads["floor"][instance.needed.loads] = -np.inf
    return multipliers
