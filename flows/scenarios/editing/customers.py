"""Changes to the customers' gates and largest trucks, and to the drives to them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import Customer, Period
from dax_model.problem.wording import amount
from flows.scenarios.changes import ChangedCustomer
from flows.scenarios.editing.edit import Edit, named, require_known


def widen_gates_min(edit: Edit, by_min: int) -> None:
    loads = (
        replace(
            load,
            gate_open=None if load.gate_open is None else load.gate_open - by_min,
            gate_close=None if load.gate_close is None else load.gate_close + by_min,
        )
        for load in edit.problem.loads
    )
    customers = (
        replace(
            customer,
            gate_hours=_wider_days(customer.gate_hours, by_min),
            gate_hours_by_weekday=_wider_week(customer.gate_hours_by_weekday, by_min),
        )
        for customer in edit.problem.customers
    )
    edit.change(
        f"gates open {by_min} min sooner and close {by_min} min later", loads=loads, customers=customers
    )


def change_customers(edit: Edit, changed: list[ChangedCustomer]) -> None:
    for new in changed:
        customers = {load.customer_id: Customer(load.customer_id) for load in edit.problem.loads}
        customers |= edit.problem.customer_by_id
        require_known("customer", new.customer_id, customers)
        largest = None if new.largest_truck == "any" else new.largest_truck
        customers |= {name: replace(customers[name], largest_truck=largest) for name in new.customer_id}
        trucks = "any truck" if largest is None else f"trucks up to {amount(largest)}"
        edit.change(f"{trucks} at {named('customer', new.customer_id)}", customers=customers.values())


def grace_min(edit: Edit, minutes: int) -> None:
    loads = (replace(load, grace_min=minutes) for load in edit.problem.loads)
    edit.change(f"each load has {minutes} min of grace" if minutes else "no load has grace", loads=loads)


def scale_drive_times(edit: Edit, factor: float) -> None:
    """The legs that are estimated from coordinates follow the setting `speed_kmh`, which `study` scales."""

    def scaled(minutes: int) -> int:
        return math.ceil(round(minutes * factor, 9))  # As a float, 50 * 1.1 is slightly more than 55.

    loads = (replace(load, drive_min=scaled(load.drive_min)) for load in edit.problem.loads)
    legs = {ends: scaled(minutes) for ends, minutes in edit.problem.legs.items()}
    edit.problem = replace(edit.problem, legs=legs)
    edit.change(
        f"drives take {abs(factor - 1) * 100:.4g}% {'longer' if factor > 1 else 'less time'}", loads=loads
    )


def _widened(hours: Period, by_min: int) -> Period:
    """In minutes from the midnight before the hours open, so either end may lie on another day."""
    opens, closes = hours
    return Period(opens - by_min, (closes if closes >= opens else closes + DAY_MIN) + by_min)


def _wider_days(periods: Iterable[Period], by_min: int) -> tuple[Period, ...]:
    """No hours at all, if the gate would never close."""
    wider = [_widened(hours, by_min) for hours in periods]
    if any(closes - opens >= DAY_MIN for opens, closes in wider):
        return ()
    return tuple(Period(opens % DAY_MIN, closes % DAY_MIN) for opens, closes in wider)


def _wider_week(week: Sequence[Iterable[Period]], by_min: int) -> tuple[tuple[Period, ...], ...]:
    """Hours that then reach into other days are cut at each midnight."""
    wider: list[set[Period]] = [set() for _ in week]
    for weekday, periods in enumerate(week):
        for opens, closes in (_widened(hours, by_min) for hours in periods):
            for day in range(opens // DAY_MIN, (closes - 1) // DAY_MIN + 1):
                midnight = day * DAY_MIN
                wider[(weekday + day) % 7].add(
                    Period(max(opens - midnight, 0), min(closes - midnight, DAY_MIN))
                )
    return tuple(tuple(sorted(periods)) for periods in wider)
