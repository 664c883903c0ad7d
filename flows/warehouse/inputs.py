"""The current inputs. Storing them writes only the rows that changed."""

from dataclasses import fields, replace

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import Problem
from flows.intake import PlantTables, loads_table, to_problem
from flows.warehouse.frames import insert

_TABLES = [field.name for field in fields(PlantTables)]


def read_tables(connection: DuckDBPyConnection) -> PlantTables | None:
    if connection.execute("FROM runs WHERE stored_inputs LIMIT 1").fetchone() is None:
        return None
    return PlantTables(**{name: _frame(connection, f"FROM {name} ORDER BY ALL") for name in _TABLES})


def store_tables(connection: DuckDBPyConnection, tables: PlantTables) -> bool:
    """Make the stored inputs equal to `tables`, and say whether that changed anything.

    The differences stay in the temporary tables `added_<table>` and `removed_<table>`, for `touches`.
    A load whose order or pin has changed loses its explanation, and so is explained again.
    """
    frames = {name: getattr(tables, name) for name in _TABLES} | {"ordered_loads": loads_table(tables)}
    changed = [_bring_level(connection, name, frame) for name, frame in frames.items()]
    connection.execute(
        """DELETE FROM explanations WHERE order_id IN (
            SELECT order_id FROM removed_orders
            UNION SELECT order_id FROM added_pins UNION SELECT order_id FROM removed_pins)"""
    )
    return any(changed)


def read_problem(connection: DuckDBPyConnection, loads: str, since: Minute) -> Problem:
    """The plant with the loads of an SQL relation, and the shifts that end after `since`."""
    connection.execute(f"CREATE OR REPLACE TEMP TABLE live AS SELECT order_id, load_no FROM {loads}")
    earliest = f"TIMESTAMPTZ '{to_datetime(since).isoformat()}'"
    limits = {
        "orders": "SEMI JOIN live USING (order_id)",
        "pins": "SEMI JOIN live USING (order_id, load_no)",
        "shifts": f"WHERE shift_end > {earliest}",
        "shift_rows": f"WHERE shift_end > {earliest}",
        "line_capacity": f'WHERE "end" > {earliest}',
    }
    plant = to_problem(
        PlantTables(**{name: _frame(connection, f"FROM {name} {limits.get(name, '')}") for name in _TABLES})
    )
    keys = set(connection.execute("FROM live").fetchall())
    return replace(plant, loads=tuple(load for load in plant.loads if load.key in keys))


def _frame(connection: DuckDBPyConnection, query: str) -> pd.DataFrame:
    return connection.execute(query).df()


def _bring_level(connection: DuckDBPyConnection, table: str, wanted: pd.DataFrame) -> bool:
    connection.execute(f"CREATE OR REPLACE TEMP TABLE wanted AS FROM {table} LIMIT 0")
    insert(connection, "wanted", wanted)
    same = " AND ".join(f'old."{name}" IS NOT DISTINCT FROM gone."{name}"' for name in wanted.columns)
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE added_{table} AS FROM wanted EXCEPT FROM {table};
        CREATE OR REPLACE TEMP TABLE removed_{table} AS FROM {table} EXCEPT FROM wanted;
        DELETE FROM {table} old USING removed_{table} gone WHERE {same};
        INSERT INTO {table} FROM added_{table} ORDER BY ALL"""
    )
    return (
        connection.execute(f"FROM added_{table} UNION ALL FROM removed_{table} LIMIT 1").fetchone()
        is not None
    )
