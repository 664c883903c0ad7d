"""Building the trips of a problem, and what that proves about its cost."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.building.blocks import loads_on
from dax_model.building.catalogue import Catalogue
from dax_model.building.choice import Choice
from dax_model.building.pricing import Pricing
from dax_model.problem.costs import counted_quantity
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip


class Built(NamedTuple):
    """The problem as the trips cut its orders, and each trip's loads in the order of its stops."""

    problem: Problem
    trips: list[list[Load]]


class Proof(NamedTuple):
    """No trips that carry as much cost less than `least_cost`."""

    least_cost: float
    carries_all_that_can_go: bool


class Builder:
    """A `previous` trip stays together unless that costs more than the bonus. A piece that cuts its order in
    another way costs as much.

    It starts from those of the listed trips in `start` that fit, and builds none of the `barred` ones.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        previous: Sequence[Trip],
        start: np.ndarray | None = None,
        barred: Iterable[Sequence[Load]] = (),
    ) -> None:
        demand, bonus = catalogue.demand, keep_bonus(catalogue.settings)
        catalogue = catalogue.with_surcharges(
            bonus * demand.are_new_sizes({a.load.order_id for a in previous})
        )
        self.catalogue, self._previous = catalogue, previous
        kept = catalogue.finder.listed(demand.pieces_on([a.load for a in own] for own in by_trip(previous)))
        whole = (own for loads in barred for own in demand.pieces_on([loads]) if len(own) == len(loads))
        kept["cost"] -= bonus
        self.choice = Choice(
            catalogue, kept, kept[:0] if start is None else start, set(map(frozenset, whole))
        )

    def build(self, until: float, at_most: float = 0.0) -> Built:
        """It can be asked again, and then goes on. The trips are in the order of the choice's.

        Without a first listing no loads would share a trip, so that may go on up to `at_most`.
        """
        self.choice.pricing.first_listing_until = at_most
        self.choice.improve(until)
        return Built(*loads_on(self.catalogue, self.choice.trips, self._previous))

    @property
    def cost(self) -> float:
        """The least that the trips can cost when they are scheduled."""
        return self.catalogue.cost(self.choice.trips)

    def proof(self, carried: Iterable[Load], until: float) -> Proof:
        """For a plan that carries these loads."""
        demand, pricing, bound = self.catalogue.demand, self.choice.pricing, self.choice.bound
        if self._previous:  # Those bounds count the bonuses.
            pricing = Pricing(
                self.catalogue.with_surcharges(np.zeros(len(demand.pieces))), self.choice.trips[:0]
            )
            pricing.improve(until)
            bound = pricing.bound
        lot_at = {load.key: lot for lot, loads in enumerate(demand.lots) for load in loads}
        of_order = {order_id: lot_at[order_id, load_no] for order_id, load_no in demand.divisible}
        shares = np.zeros(len(demand.lots))
        for load in carried:
            lot = lot_at[load.key] if load.key in lot_at else of_order[load.order_id]
            shares[lot] += counted_quantity(load, self.catalogue.settings) / (demand.quantity[lot] or 1) or 1
        if not (is_left := shares < 1 - 1e-7).any() or pricing.cannot_go(is_left, until):
            return Proof(max(bound - self.catalogue.loss(shares), 0.0), True)
        most_left = demand.amounts @ (1 - shares).clip(0)
        return Proof(pricing.least_cost(demand.may_be_left(is_left), most_left, until), False)


def keep_bonus(settings: Settings) -> float:
    """What a trip earns by staying together. An equal choice is no gain."""
    per_min = settings.cost_per_hour / 60 if settings.goal == "cost" else 1
    return settings.change_penalty_min * per_min + 1e-3
