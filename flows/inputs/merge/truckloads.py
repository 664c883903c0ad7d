"""The most that one truck can carry of each order."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.cutting import truckload_for
from dax_model.problem.plant import Load, LoadType
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.tags import as_tags
from dax_model.replanning.review import LOOK_BACK_MIN
from flows.inputs.current import read_problem
from flows.warehouse.frames import arrow_table, as_incoming
from flows.warehouse.plan import read_roster
from schemas.tables.orders import WANTED

_DEMANDS = "concat(o.needs, '|', c.needs, '|', c.banned, '|', c.largest_truck)"
"""All by which the trucks that may serve two orders can differ."""

_OPEN_ORDERS = f"(FROM orders WHERE status IN {WANTED}) o JOIN customers c USING (customer_id)"

WITH_TRUCKLOADS = f"""(SELECT o.*, c.largest_truck, truckload
    FROM {_OPEN_ORDERS} JOIN truckloads ON demands = {_DEMANDS})"""
"""SQL for the orders that are open or held, after `find_truckloads`."""


def read_fleet(connection: DuckDBPyConnection, at: Minute) -> Problem:
    """The plant with no loads, and with the shifts that are not over. If all are, with their last week."""
    roster = read_roster(connection)
    since = roster.end - LOOK_BACK_MIN if roster and roster.end <= at else at
    return read_problem(connection, "(FROM ordered_loads LIMIT 0)", since, with_legs=False)


def known_capacities(fleet: Problem, settings: Settings) -> list[float]:
    return sorted(filter(None, {settings.truck_capacity, *(truck.capacity for truck in fleet.trucks)}))


def find_truckloads(connection: DuckDBPyConnection, fleet: Problem, settings: Settings) -> None:
    kinds = connection.execute(
        f"SELECT {_DEMANDS}, min(customer_id), any_value(o.needs) FROM {_OPEN_ORDERS} GROUP BY 1"
    ).fetchall()
    loads = {
        demands: Load("", customer_id, LoadType.REGULAR, 1, 0, 0, needs=as_tags(needs or ""))
        for demands, customer_id, needs in kinds
    }
    rows = ((demands, float(truckload_for(fleet, load, settings))) for demands, load in loads.items())
    with as_incoming(connection, arrow_table(["demands", "truckload"], rows)):
        connection.execute(
            """CREATE OR REPLACE TEMP TABLE truckloads AS
            SELECT CAST(demands AS VARCHAR) AS demands, CAST(truckload AS DOUBLE) AS truckload
                FROM incoming"""
        )
