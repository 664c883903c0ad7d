"""What the merged quantities and trucks show that a dispatcher should know before planning."""

import math
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.plant import TOLERANCE
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.wording import amount
from flows.inputs.merge.cuts import has_quantities
from flows.inputs.merge.truckloads import WITH_TRUCKLOADS, known_capacities, read_fleet
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid
from flows.warehouse.plan import open_loads

_ANOTHER_UNIT = 100
"""Figures that differ by this factor are taken for kilograms and tonnes, or the like."""
_SMALL_REST = 0.05
"""The share of a truckload below which a rest is hardly worth a trip."""


def review_quantities(connection: DuckDBPyConnection, valid: Valid) -> None:
    """Call it after `derive_loads`."""
    settings, warnings = valid.config.settings, valid.findings.warnings
    any_quantity = has_quantities(connection)
    limits = connection.execute("FROM customers WHERE largest_truck IS NOT NULL LIMIT 1").fetchall()
    if settings.combine_loads and not any_quantity and connection.execute("FROM orders LIMIT 1").fetchall():
        warnings.append(
            "combine_loads is on, but no order has a quantity, so each load fills a truck "
            "and shares no trip. "
            "Give the orders a column quantity."
        )
    if not any_quantity and not limits:
        return
    fleet = read_fleet(connection, valid.now)
    capacities = known_capacities(fleet, settings)
    warnings += _customers_out_of_reach(connection, fleet, settings, valid.now)
    if not capacities and settings.combine_loads:
        warnings.append(
            "combine_loads is on, but no truck has a capacity, so no loads share a trip. "
            "Set truck_capacity in dax.toml, or give trucks a column capacity."
        )
    if capacities:
        warnings += _capacities_in_another_unit(fleet, capacities)
    if capacities and any_quantity:
        warnings += _trucks_of_unknown_size(fleet, settings)
        warnings += _loads_too_large(connection, settings, valid.now)
    if any_quantity:
        warnings += _nothing_left(connection, settings, valid.now)
    if any_quantity and settings.combine_loads:
        valid.findings.notes += _without_quantity(connection, settings, valid.now)


def _without_quantity(connection: DuckDBPyConnection, settings: Settings, now: Minute) -> Iterator[str]:
    query = f"SELECT DISTINCT order_id FROM {open_loads(now, settings)} WHERE quantity IS NULL ORDER BY ALL"
    if names := listed(order_id for (order_id,) in connection.execute(query).fetchall()):
        yield f"With no quantity, each load of {names} fills a truck and shares no trip."


def _customers_out_of_reach(
    connection: DuckDBPyConnection, fleet: Problem, settings: Settings, now: Minute
) -> Iterator[str]:
    smallest = min((size.capacity for size in fleet.rostered_sizes(settings)), default=0)
    customers = connection.execute(
        f"""SELECT customer_id, largest_truck FROM customers SEMI JOIN {open_loads(now, settings)} l
        USING (customer_id) WHERE largest_truck + {TOLERANCE} < ? ORDER BY ALL""",
        [smallest],
    ).fetchall()
    if customers:
        names = listed(f"{name} ({amount(largest)})" for name, largest in customers)
        fleet_has = (
            f"The smallest on the roster takes {amount(smallest)}. "
            "Roster a smaller one, or correct largest_truck."
            if math.isfinite(smallest)
            else "Set truck_capacity in dax.toml, or give each shift a truck with a capacity."
        )
        yield (
            f"No truck is known to be within the largest_truck of {names}, "
            f"so their loads are left out. {fleet_has}"
        )


def _capacities_in_another_unit(fleet: Problem, capacities: list[float]) -> Iterator[str]:
    least, most = capacities[0], capacities[-1]
    if most > _ANOTHER_UNIT * least:
        yield (
            f"The trucks' capacities range from {amount(least)} to {amount(most)}. "
            "Give all of them, and truck_capacity, in the unit of the orders' quantity."
        )
    if odd := [one for one in fleet.customers if (one.largest_truck or 0) > _ANOTHER_UNIT * most]:
        names = listed(f"{one.customer_id} ({amount(one.largest_truck or 0)})" for one in odd)
        yield (
            f"The largest_truck of {names} keeps no truck away, since the largest takes {amount(most)}. "
            "Give it in the unit of the trucks' capacity."
        )


def _trucks_of_unknown_size(fleet: Problem, settings: Settings) -> Iterator[str]:
    if names := sorted(
        {
            shift.truck_id or f"the truck of {shift.driver_id}"
            for shift in fleet.shifts
            if math.isinf(fleet.truck_size(shift.truck_id, settings).capacity)
        }
    ):
        yield (
            f"No capacity is known for {listed(names)}, so a load of any size counts as fitting. "
            "Set truck_capacity in dax.toml, or give each shift a truck with a capacity."
        )


def _loads_too_large(connection: DuckDBPyConnection, settings: Settings, now: Minute) -> Iterator[str]:
    loads = connection.execute(
        f"""SELECT order_id, max(l.quantity), min(truckload)
        FROM {open_loads(now, settings)} l JOIN {WITH_TRUCKLOADS} o USING (order_id)
        WHERE l.quantity > truckload + {TOLERANCE} GROUP BY order_id ORDER BY order_id"""
    ).fetchall()
    if loads:
        names = listed(f"{name} ({amount(load)} against {amount(truck)})" for name, load, truck in loads)
        remedy = (
            "Is the quantity in the unit of the trucks' capacity?"
            if all(load > _ANOTHER_UNIT * truck for _, load, truck in loads)
            else "Give the order more loads, or leave loads empty and the load unpinned, so that DAX cuts it."
        )
        yield f"No truck that may serve them can carry the loads of {names}, so they are left out. {remedy}"


def _nothing_left(connection: DuckDBPyConnection, settings: Settings, now: Minute) -> Iterator[str]:
    """Warn of loads that are still to go, though the order is met without them."""
    orders = connection.execute(
        f"""SELECT order_id, l.quantity = 0 FROM {open_loads(now, settings)} l
        JOIN (SELECT order_id, sum(quantity) AS total FROM ordered_loads GROUP BY ALL) USING (order_id)
        WHERE l.quantity = 0 OR total > cut_from + {TOLERANCE} GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    if empty := [order_id for order_id, is_empty in orders if is_empty]:
        yield (
            f"The loads of {listed(empty)} that have gone leave nothing for the others. "
            "Correct the order's quantity or loads."
        )
    if pinned := [order_id for order_id, is_empty in orders if not is_empty]:
        yield (
            f"The loads of {listed(pinned)} come to more than is ordered, since a pinned load keeps its "
            "quantity. Lift the pin for one run to have the load cut again."
        )


def small_rests(connection: DuckDBPyConnection, settings: Settings, at: Minute) -> Iterator[str]:
    """Warn where the last `derive_loads` has left a load for the little that the gone ones fell short by."""
    rests = connection.execute(
        f"""SELECT order_id, l.quantity FROM {open_loads(at, settings)} l
            SEMI JOIN cuts USING (order_id, load_no)
        JOIN {WITH_TRUCKLOADS} o USING (order_id)
        WHERE cut_from > l.quantity AND l.quantity < {_SMALL_REST} * least(truckload, cut_from)
            ORDER BY ALL"""
    ).fetchall()
    if rests:
        names = listed(f"{order_id} ({amount(quantity)})" for order_id, quantity in rests)
        yield (
            f"The loads that have gone leave a small rest of {names}, which is a load of its own. "
            f"To forgive such rests, set quantity_tolerance = {_SMALL_REST} in dax.toml."
        )
