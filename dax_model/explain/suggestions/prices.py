"""What the trip of a suggestion costs once its change is made."""

from typing import NamedTuple

from dax_model.explain.extras import extras_in_words
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.suggestions.options import Change
from dax_model.problem.costs import Rates, trip_cost
from dax_model.problem.plant import Customer, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip


class Price(NamedTuple):
    """`total` is for comparing suggestions. In it, the minutes that a shift gains count as overtime."""

    total: float
    extras: str


def price_of(candidates: Candidates, change: Change, trip: Trip) -> Price:
    """Only the goal `cost` has prices."""
    settings = candidates.room.settings
    if settings.goal != "cost":
        return Price(0.0, "")
    before = candidates.room.problem.shifts_by_driver[trip.driver_id]
    changed = Problem(
        loads=(),
        shifts=(*before, change) if isinstance(change, Shift) else tuple(before),
        lines=(),
        customers=(change if isinstance(change, Customer) else candidates.customer,),
    )
    shift, cost = changed.shift_at(trip.driver_id, trip.load_start), trip_cost(changed, trip, settings)
    assert shift is not None
    gained_min = changed.paid_min - sum(each.paid_min for each in before)
    longer = Rates.of(shift, settings).overtime_per_hour * gained_min / 60
    return Price(round(cost.total + longer, 6), extras_in_words(shift, cost, settings))
