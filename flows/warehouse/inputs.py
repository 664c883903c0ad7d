"""The current inputs. Storing them writes only the rows that changed."""

from dataclasses import fields

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.wording import counted
from flows.intake import PlantTables, loads_table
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


def read_live_tables(
    connection: DuckDBPyConnection, start: Minute, since: Minute
) -> tuple[PlantTables, set[tuple[str, int]]]:
    """The part of the inputs that matters to a plan from `start` on, and the keys of its loads.

    Those are the loads that did not go out before `start`, and can still go or await an explanation.
    Shifts and capacity periods reach back to `since`.
    """
    connection.execute(
        """CREATE OR REPLACE TEMP TABLE live AS SELECT order_id, load_no
        FROM ordered_loads l
        LEFT JOIN explanations e USING (order_id, load_no)
        ANTI JOIN (FROM schedule WHERE load_start < $start) USING (order_id, load_no)
        WHERE coalesce(e.still_open, true)
           OR coalesce(l.gate_close - to_minutes(l.loading_min + l.drive_min) >= $start, true)""",
        {"start": to_datetime(start)},
    )
    earliest = f"TIMESTAMPTZ '{to_datetime(since).isoformat()}'"
    limits = {
        "orders": "SEMI JOIN live USING (order_id)",
        "pins": "SEMI JOIN live USING (order_id, load_no)",
        "shifts": f"WHERE shift_end > {earliest}",
        "shift_rows": f"WHERE shift_end > {earliest}",
        "line_capacity": f'WHERE "end" > {earliest}',
    }
    tables = PlantTables(
        **{name: _frame(connection, f"FROM {name} {limits.get(name, '')}") for name in _TABLES}
    )
    return tables, set(connection.execute("FROM live").fetchall())


def surplus_loads(connection: DuckDBPyConnection, start: Minute) -> dict[tuple[str, int], str]:
    """The loads that need no trip from `start` on, each with a sentence that says why.

    When an order is reduced, earlier trips under load numbers that it no longer has count against it.
    Pinned loads are the last to give way, after those that have a trip.
    """
    rows = connection.execute(
        """WITH gone AS (SELECT order_id, load_no FROM schedule WHERE load_start < $start),
        extra AS (
            SELECT order_id, list(load_no ORDER BY load_no) AS numbers
            FROM gone ANTI JOIN ordered_loads USING (order_id, load_no) GROUP BY order_id)
        SELECT order_id, load_no, o.loads, numbers
        FROM ordered_loads JOIN extra USING (order_id) JOIN orders o USING (order_id)
        LEFT JOIN pins p USING (order_id, load_no) LEFT JOIN schedule s USING (order_id, load_no)
        WHERE coalesce(s.load_start >= $start, true)
        QUALIFY row_number() OVER (PARTITION BY order_id
            ORDER BY p.order_id IS NOT NULL, s.load_start DESC NULLS FIRST, load_no DESC) <= len(numbers)
        ORDER BY order_id, load_no""",
        {"start": to_datetime(start)},
    ).fetchall()
    return {
        (order_id, load_no): f"The order now asks for {counted(loads, 'load')}, and its earlier trips "
        f"count towards that: {', '.join(f'{order_id}/{number}' for number in numbers)}."
        for order_id, load_no, loads, numbers in rows
    }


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
