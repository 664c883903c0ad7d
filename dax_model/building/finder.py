"""From the demand and the supply to the arrays of the compiled listing, and from prices to trips."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.building.arrays import (
    LISTED,
    MOST_LOADS,
    NONE,
    PARTIAL,
    PRICED_HOURS,
    TRUCK,
    Completions,
    Search,
)
from dax_model.building.demand import Demand
from dax_model.building.listing import fill_completions, list_given_trips, list_trips
from dax_model.building.pieces import PieceTable
from dax_model.building.supply import Group, Supply
from dax_model.instance.eligibility import Eligibility
from dax_model.problem.legs import UNKNOWN, leg_table
from dax_model.problem.plant import TOLERANCE, LoadType
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

UNITS = 24
"""The parts of a truck without compartments, by which `Completions` knows how full it is."""

MOST_STEPS = 20_000
"""Of the search from one first piece. If they run out, its completion gives the bound."""

FIRST_PIECES_AT_ONCE = 32


class Prices(NamedTuple):
    """Of a whole lot, of a slot in each row of hours, and of a paid minute of each group."""

    lots: np.ndarray
    hours: np.ndarray
    paid: np.ndarray


class Found(NamedTuple):
    """By first piece, no trip that is missing from `trips` has a reduced cost below `lowest_missing`."""

    trips: np.ndarray
    lowest_missing: np.ndarray


class Finder:
    """A trip also costs the `surcharges` of its pieces."""

    def __init__(self, problem: Problem, demand: Demand, supply: Supply, settings: Settings) -> None:
        self._problem, self._demand, self._supply, self._settings = problem, demand, supply, settings
        self._most_stops = settings.max_stops if settings.combine_loads else 1
        table = PieceTable(demand, supply, settings)
        self.pieces, self._late_min, self.surcharges = (
            table.pieces,
            table.late_min,
            np.zeros(len(demand.pieces)),
        )
        self._leg_min = leg_table(problem, table.customer_ids if self._most_stops > 1 else [], settings)
        self._drives: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
        self._searches = [search for number in range(len(supply.groups)) for search in self._of_group(number)]

    def find(
        self,
        prices: Prices,
        limit: float,
        per_piece: int,
        until: float = math.inf,
    ) -> Found:
        """For each first piece and group, the best few trips with a reduced cost below the limit."""
        demand, stack = self._demand, np.zeros(MOST_LOADS + 1, dtype=PARTIAL)
        lowest, trips = np.full(len(demand.pieces), float(limit)), [np.zeros(0, dtype=LISTED)]
        for whole in self._searches:
            search = self._priced(whole, prices)
            numbers, least = search.pieces["number"], self._completions(search, until)
            for begin in range(0, len(numbers), FIRST_PIECES_AT_ONCE):
                firsts = np.arange(begin, min(begin + FIRST_PIECES_AT_ONCE, len(numbers)))
                if least is None or time.monotonic() > until:
                    lowest[numbers[begin:]] = -np.inf
                    break
                found, own = np.empty((len(firsts), per_piece), dtype=LISTED), np.empty(len(firsts))
                list_trips(search, least, firsts, float(limit), MOST_STEPS, stack, found, own)
                lowest[numbers[firsts]] = np.minimum(lowest[numbers[firsts]], own)
                trips.append(found[found["group"] != NONE])
        return Found(np.concatenate(trips), lowest)

    def no_prices(self) -> Prices:
        supply = self._supply
        return Prices(*map(np.zeros, (len(self._demand.lots), len(supply.hours), len(supply.groups))))

    def listed(self, trips: Sequence[Sequence[int]]) -> np.ndarray:
        """These trips, which are given by their pieces, for each group that can make them."""
        given, stack = np.full((len(trips), MOST_LOADS), NONE), np.zeros(MOST_LOADS + 1, dtype=PARTIAL)
        for row, pieces in zip(given, trips, strict=True):
            row[: len(pieces)] = pieces
        listed = [np.zeros(0, dtype=LISTED)]
        for search in self._searches:
            position = np.full(len(self.pieces) + 1, NONE)
            position[search.pieces["number"]] = np.arange(len(search.pieces))
            own = position[given][((position[given] != NONE) == (given != NONE)).all(axis=1)]
            found = np.empty((len(own), 1), dtype=LISTED)
            list_given_trips(self._priced(search, self.no_prices()), own, stack, found)
            listed.append(found[found["group"] != NONE])
        return np.concatenate(listed)

    @staticmethod
    def _completions(search: Search, until: float) -> Completions | None:
        if time.monotonic() > until:
            return None
        stops, units = int(search.truck["most_stops"][0]), int(search.truck["units"][0]) + 1
        counts = len(search.pieces), len(search.first_piece) - 1
        least = Completions(*(np.empty((stops, count, units)) for count in counts))
        fill_completions(search, least)
        return least

    def _priced(self, search: Search, prices: Prices) -> Search:
        truck, pieces, rows = search.truck.copy(), search.pieces.copy(), self._supply.hours
        own = np.flatnonzero(rows["group"] == truck["group"][0])
        priced = own[prices.hours[own] > 0]
        hours = np.zeros(len(priced), dtype=PRICED_HOURS)
        hours["first"], hours["end"], hours["price"] = (
            rows["first"][priced],
            rows["end"][priced],
            prices.hours[priced],
        )
        truck["paid_price"] = prices.paid[truck["group"]]
        truck["least_per_min"] = (
            truck["per_min"] + truck["paid_price"] + prices.hours[own[0]] / truck["slot_min"]
        )
        pieces["price"] = prices.lots[pieces["lot"]] * self._demand.share[pieces["number"]]
        pieces["surcharge"] = self.surcharges[pieces["number"]]
        return search._replace(truck=truck, pieces=pieces, hours=hours)

    def _of_group(self, number: int) -> Iterator[Search]:
        group, loads = self._supply.groups[number], self._demand.pieces
        may_take = self._supply.may_take[:, group.shifts]
        lines = Eligibility(self._problem, (), self._settings).lines
        has_a_line = np.array([bool(lines(load, self._problem.pin_by_key.get(load.key))) for load in loads])
        for load_type in LoadType:
            is_own = may_take.any(axis=1) & has_a_line & [load.load_type == load_type for load in loads]
            if not is_own.any():
                continue
            pieces = self.pieces[is_own]
            customers, first_piece, pieces["customer"] = np.unique(
                pieces["customer"], return_index=True, return_inverse=True
            )
            pieces["units"] = _units(pieces["quantity"].tolist(), group)
            pieces["goes_alone"] |= math.isinf(group.size.capacity)
            yield Search(
                self._truck(number),
                pieces,
                np.append(first_piece, len(pieces)),
                *self._drives_between(customers),
                np.ascontiguousarray(np.packbits(np.unique(may_take[is_own], axis=1), axis=1)),
                self._late_min,
                group.longest_min,
                group.longest_paid_min,
                np.zeros(0, dtype=PRICED_HOURS),
            )

    def _truck(self, number: int) -> np.ndarray:
        group, truck, settings = self._supply.groups[number], np.zeros(1, dtype=TRUCK), self._settings
        truck["group"], truck["slot_min"], truck["longest_min"] = (
            number,
            settings.slot_min,
            group.longest_min.max(),
        )
        truck["units"], truck["capacity"] = group.size.compartments or UNITS, group.size.capacity + TOLERANCE
        truck["most_loads"], truck["most_stops"] = (
            MOST_LOADS if settings.combine_loads else 1,
            self._most_stops,
        )
        truck["per_trip"], truck["per_min"] = group.rates.cost_per_trip, group.rates.cost_per_hour / 60
        truck["per_overtime_min"], truck["per_late_min"] = (
            group.rates.overtime_per_hour / 60,
            settings.late_per_hour / 60,
        )
        return truck

    def _drives_between(self, customers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The minutes, and for each of these customers the others, the nearest first."""
        if self._most_stops == 1:
            return np.zeros((1, 1), dtype=np.int32), np.zeros((len(customers), 0), dtype=np.int32)
        if (key := customers.tobytes()) not in self._drives:
            minutes = self._leg_min[np.ix_(customers, customers)]
            is_known = (minutes != UNKNOWN) & ~np.eye(len(customers), dtype=bool)
            nearest = (
                np.where(is_known, minutes, 2**15 - 1)
                .clip(0, 2**15 - 1)
                .astype(np.int16)
                .argsort(axis=1, kind="stable")
            )
            self._drives[key] = (
                minutes,
                np.where(np.take_along_axis(is_known, nearest, axis=1), nearest, NONE).astype(np.int32),
            )
        return self._drives[key]


def _units(quantities: Sequence[float], group: Group) -> list[int]:
    if group.size.compartments:
        return list(map(group.size.compartments_for, quantities))
    return [int(UNITS * quantity / (group.size.capacity + TOLERANCE) + 1e-9) for quantity in quantities]
