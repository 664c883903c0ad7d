"""The exchange model: keep when, where and by whom each trip of a plan starts, and choose its load anew.

It finds chains of any length, in which each load takes the place of the next and a better one comes in at
the end. The search seldom does, since no single link gains. The model is an assignment problem with a few
more rows, so a solver is quick even on a large day.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
import pyomo.core as pyo

from dax_model.instance import Instance, Placement
from dax_model.instance.places import Place, places_of
from dax_model.instance.ranks import Rank
from dax_model.mip.formulations.base import Expression, Formulation, Start, Variable, count, define_bays, rows

OPTIONS_A_TRIP = 12


class ExchangeModel(Formulation):
    """x[k] is 1 when the plan has the k-th option: a trip of the old plan, or another load in its place.

    Only the trips in `freed` may change their loads. `value` is the gain over the old plan.
    """

    def __init__(self, instance: Instance, plan: Sequence[Placement], freed: Collection[Placement]) -> None:
        super().__init__(instance)
        kept = [at for at in plan if at not in freed]
        model, loads = self.model, _Loads(instance, taken=[at.load for at in kept])
        self._fixed = [at for at in kept if not _needs_a_bay(instance, at)]
        old = [*freed, *(at for at in kept if _needs_a_bay(instance, at))]
        self._options = old + [
            option
            for place in places_of(instance, plan, freed)
            for option in islice(loads.fitting(place), OPTIONS_A_TRIP)
        ]
        model.x = pyo.Var(range(len(self._options)), domain=pyo.Binary)
        of_load, in_place = defaultdict(list), defaultdict(list)
        for option, x in self._choices():
            of_load[option.load].append(x)
            in_place[option.shift, option.slot].append(x)
        for variables in of_load.values():
            rows(model, "at_most_once").add(pyo.quicksum(variables) <= 1)
        for variables in in_place.values():
            rows(model, "place_is_filled").add(pyo.quicksum(variables) == 1)
        define_bays(model, instance, (Start(instance.loads[i], t, x) for i, t, x in self.starts()))
        self.value = pyo.quicksum(self._worth(at) * x for at, x in self._choices())
        self.value -= math.fsum(map(self._worth, old))

    def rank(self, rank: Rank) -> Expression:
        first_slots = self.instance.start_slots
        return super().rank(rank) + sum(rank.at(i, t - first_slots[i][0]) for i, _, _, t in self._fixed)

    def starts(self) -> Iterable[tuple[int, int, Variable]]:
        return ((option.load, option.slot, x) for option, x in self._choices())

    def read_plan(self) -> list[Placement]:
        return self._fixed + [option for option, x in self._choices() if count(x)]

    def _worth(self, at: Placement) -> float:
        instance = self.instance
        return instance.value(at) + instance.keep_bonus * (instance.previous.get(at.load) == at)

    def _choices(self) -> Iterator[tuple[Placement, Variable]]:
        return zip(self._options, self.model.x.values(), strict=True)


def _needs_a_bay(instance: Instance, at: Placement) -> bool:
    return instance.problem.customer_of(instance.loads[at.load]).unload_bays is not None


class _Loads:
    def __init__(self, instance: Instance, taken: list[int]) -> None:
        self._instance, self._random = instance, np.random.default_rng(instance.settings.seed)
        self._trip_min = np.array([load.trip_min for load in instance.loads])
        self._loading_min = np.array([load.loading_min for load in instance.loads])
        self._first, self._last = np.array([(slots[0], slots[-1]) for slots in instance.start_slots]).T
        self._last[taken] = -1

    def fitting(self, place: Place) -> Iterator[Placement]:
        """The other loads that could take the place, those that fill it best first."""
        instance, trip = self._instance, place.trip
        fits = (self._trip_min <= place.trip_min) & (self._loading_min <= place.loading_min)
        loads = self._random.permutation(
            np.flatnonzero(fits & (self._first <= trip.slot) & (trip.slot <= self._last))
        )
        for load in loads[np.argsort(-self._trip_min[loads], kind="stable")].tolist():
            if (
                load != trip.load
                and instance.loads[load].load_type in place.load_types
                and trip.shift in instance.shifts_of[load]
                and trip.line in instance.lines_of[load]
                and trip.slot in instance.start_slots[load]
            ):
                yield Placement(load, trip.shift, trip.line, trip.slot)
