"""What a window maximises: a weight for each of its options."""

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.prepared import as_table
from dax_model.mip.windows.choice import Window
from dax_model.problem.clock import FOREVER

FIRST_NOISE_MIN, LAST_NOISE_MIN = 6.0, 0.7
START_NOISE_SHARE = 0.2
LOAD_PRICE_SHARE, LINE_PRICE_SHARE = 0.9, 0.8
LOOK_AHEAD_COST_MIN, TIE_MIN = 0.5, 0.1


class Goals:
    """The prices are by load, and by slot for holding a line until then. They may change at any time."""

    def __init__(
        self,
        instance: Instance,
        load_price: np.ndarray,
        line_price_until: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        self._instance, self._random = instance, random
        self._load_price, self._line_price_until = load_price, line_price_until
        self._hold_slots = instance.grid.slots_for(np.array(list(map(instance.hold_min, instance.loads))))
        self._ties, commit_before = np.array(instance.tie_breaks), instance.problem.commit_before
        self._commit_slot = instance.grid.slot_from(FOREVER if commit_before is None else commit_before)

    def exploring(self, window: Window, heat: float) -> np.ndarray:
        """The trips' worth with random noise, less a share of the prices of their loads and line time.

        Noise and prices fall to almost nothing as `heat` falls from 1 to 0. The noise is on each load, on
        each slot, and on how early each shift likes to start.
        """
        instance, random = self._instance, self._random
        loads, shifts, _, slots = as_table(window.options).T
        early = random.normal(size=len(instance.shifts))[shifts] * (slots - slots.mean()) / 100
        by_start = random.random(instance.n_slots)[slots] / 2 + early
        minutes = random.random(len(instance.loads))[loads] - 0.5 + START_NOISE_SHARE * by_start
        minutes *= LAST_NOISE_MIN * (FIRST_NOISE_MIN / LAST_NOISE_MIN) ** heat
        minutes -= LOOK_AHEAD_COST_MIN * (slots >= self._commit_slot)
        line_price = self._line_price_until[slots + self._hold_slots[loads]] - self._line_price_until[slots]
        prices = heat * (LOAD_PRICE_SHARE * self._load_price[loads] + LINE_PRICE_SHARE * line_price)
        weights: np.ndarray = instance.worth(window.options) + instance.values.minute_worth * minutes - prices
        return weights

    def settling(self, window: Window, exact: bool) -> list[np.ndarray]:
        """The worth, then more loads and sooner gates, then earlier starts.

        Unless they must be `exact`, one goal weighs the three, which is quicker.
        """
        instance, (loads, _, _, slots) = self._instance, as_table(window.options).T
        worth, ties = instance.worth(window.options), self._ties[loads]
        # A load that only costs is added for the quantity's sake.
        quantity = [instance.ranks[-1].gain[loads]] if instance.values.are_costs else []
        if exact:
            return [*quantity, worth, ties, -slots]
        minutes = TIE_MIN * (ties / self._ties.max() - slots / instance.n_slots / 2)
        return [*quantity, worth + instance.values.minute_worth * minutes]
