"""How much a reported load carried. A quantity in `actuals` counts only if it can be that of the load."""

import math
from collections import Counter
from collections.abc import Sequence

from dax_model.problem.clock import Minute
from dax_model.problem.plant import TOLERANCE, TruckSize
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import amount
from dax_model.timeline.departure import Departure
from dax_model.timeline.record import Report

_SCALE_ERROR = 0.02
"""A truck that is over its capacity by no more than this share is not called overweight."""

_MOST_OVERLOAD = 0.2
"""No truck is taken to have carried more than this share above its capacity, unless a report says so."""

_ANOTHER_UNIT = 10
"""A quantity of this many truckloads is in another unit, or mistyped."""


class Quantities:
    def __init__(self, plant: Problem, reports: Sequence[Report], settings: Settings) -> None:
        self._plant, self._settings = plant, settings
        self._loads_gone = Counter(each.load.order_id for each in reports if each.outcome != "refused")

    def of_load(self, departure: Departure, now: Minute) -> None:
        """Give a reported load its quantity, and say whether its tickets are those of its compartments."""
        report = departure.report
        assert report
        if report.quantity is None and len(report.tickets) < 2:
            return
        size, planned, quantity = self.truck_of(departure), report.load.quantity, report.quantity
        weights = [each for each in report.ticket_quantities if each is not None]
        if len(weights) > 1:
            whole = planned or size.capacity
            short, over = whole - max(weights), sum(weights) - whole
            departure.has_a_ticket_for_each_part = math.isfinite(whole) and over < short
            if math.isclose(quantity or 0, sum(weights)) and not departure.has_a_ticket_for_each_part:
                quantity = weights[-1]
        if len(weights) < 2 or all(each == report.order_quantity for each in weights):
            departure.has_a_ticket_for_each_part = len(report.tickets) <= size.compartments
        if quantity is None or not self._is_of_the_load(departure, quantity, size.capacity):
            return
        awaits_tickets = 0 < len(report.tickets) < size.compartments_for(planned or 0)
        if not (awaits_tickets and quantity < (planned or 0) and now < departure.attempt.loaded):
            departure.take_quantity(quantity)

    def of_trip(self, trip: Sequence[Departure]) -> None:
        """A weighbridge may give each load the weight of the whole trip. The loads then share it."""
        weights = {each.load.quantity or 0 for each in trip if each.is_weighed}
        planned = [each.planned_quantity or 0 for each in trip]
        if len(trip) < 2 or len(weights) != 1 or not all(planned):
            return
        [weight], total = weights, sum(planned)
        own = max(each.planned_quantity or 0 for each in trip if each.is_weighed)
        if abs(weight - total) < min(abs(weight - own), _MOST_OVERLOAD * total):
            for each, quantity in zip(trip, planned, strict=True):
                if each.is_weighed:
                    each.take_quantity(quantity * weight / total)

    def has_no_room(self, trip: Sequence[Departure]) -> bool:
        """Whether the first load's truck is plainly too small for them all."""
        return sum(each.load.quantity or 0 for each in trip) > self._most_in(trip[0])

    def can_carry(self, trip: Sequence[Departure]) -> bool:
        """Whether they are known to fit, also if each has been given the weight of all."""
        planned = sum(each.planned_quantity or math.inf for each in trip)
        weights = [each.load.quantity or math.inf for each in trip]
        carried = min(planned, sum(weights)) if len(set(weights)) == 1 else sum(weights)
        return carried <= self._most_in(trip[0]) < math.inf

    def doubt_the_weight(self, trip: Sequence[Departure]) -> None:
        """Tell of a reported trip that was overweight, by its weights or since it had a smaller truck."""
        lead, carried = trip[0], sum(each.load.quantity or 0 for each in trip)
        capacity = self._plant.truck_size(lead.truck_id, self._settings).capacity
        as_planned = len(trip) == 1 and lead.sheet and lead.sheet.trip.truck_id == lead.truck_id
        is_weighed = any(each.is_weighed for each in trip)
        if carried > (1 + _SCALE_ERROR) * capacity and (is_weighed or not as_planned):
            truck = f"truck {lead.truck_id}" if lead.truck_id else "a truck"
            lead.doubts.append(
                f"went on a trip of {amount(carried)}, but {truck} takes {amount(capacity)}. "
                "If it was not overweight, correct its quantity or its truck_id in actuals."
            )

    def truck_of(self, departure: Departure) -> TruckSize:
        shift = self._plant.shift_at(departure.driver_id or "", departure.start)
        planned = departure.sheet.trip.truck_id if departure.sheet else None
        return self._plant.truck_size(
            departure.truck_id or (shift and shift.truck_id) or planned, self._settings
        )

    def _most_in(self, departure: Departure) -> float:
        return (1 + _MOST_OVERLOAD) * self.truck_of(departure).capacity

    def _is_of_the_load(self, departure: Departure, quantity: float, capacity: float) -> bool:
        report = departure.report
        assert report
        planned, ordered = report.load.quantity, report.order_quantity
        usual = capacity if math.isfinite(capacity) else ordered
        if quantity >= _ANOTHER_UNIT * (usual or math.inf) or quantity < (planned or 0) / _ANOTHER_UNIT**2:
            departure.ignored_quantity = f"{amount(quantity)} seems to be in another unit"
        elif planned and ordered and abs(quantity - ordered) <= TOLERANCE < ordered - planned:
            is_alone = self._loads_gone[report.load.order_id] <= 1 and report.order_is_divisible
            if is_alone and quantity <= capacity < math.inf:
                departure.doubts.append(
                    f"was to carry {amount(planned)}, but is reported with all {amount(ordered)} of its "
                    "order, so no more of that is planned. If it carried less, correct its quantity."
                )
            else:
                departure.ignored_quantity = f"{amount(quantity)} is that of its whole order"
        return departure.ignored_quantity is None
