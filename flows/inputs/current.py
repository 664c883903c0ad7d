"""From the current inputs to the model's `Problem`. A column fills the field that has its name."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from sys import intern
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.events import Absence
from dax_model.problem.plant import CapacityPeriod, Customer, Line, Load, LoadKey, LoadType, Pin, Shift, Truck
from dax_model.problem.problem import Problem
from flows.inputs.cells.gate_hours import gate_week
from flows.warehouse.frames import arrow_table, as_incoming, minute_of, read_columns
from flows.warehouse.plan import RELEASED_LOADS

_FIELD_NAMES = {"shift_start": "start", "shift_end": "end"}
_FIELD_VALUES: dict[str, Callable[[Any], Any]] = {"last_load_type": LoadType, "hired": "yes".__eq__}


def read_problem(
    connection: DuckDBPyConnection, loads: str = RELEASED_LOADS, since: Minute = 0, *, with_legs: bool = True
) -> Problem:
    """The plant with the `loads` of a relation, and the shifts and other periods that end after `since`."""
    current = f"""WHERE {minute_of('"end"')} > {since:d} ORDER BY ALL"""
    periods: dict[str, list[CapacityPeriod]] = {}
    for row in _rows(connection, f"line_capacity {current}"):
        periods.setdefault(row.pop("line_id"), []).append(CapacityPeriod(**row))
    plant = Problem(
        loads=(),
        shifts=read_shifts(connection, f"shifts WHERE {minute_of('shift_end')} > {since:d}"),
        lines=tuple(
            Line(**row, periods=tuple(periods.get(row["line_id"], ())))
            for row in _rows(connection, "lines", Line)
        ),
        customers=tuple(_customer(**row) for row in _rows(connection, "customers", Customer)),
        trucks=_read(connection, Truck, "trucks"),
        absences=_read(connection, Absence, f"absences {current}"),
        legs=_read_legs(connection) if with_legs else {},
    )
    return with_stored_loads(connection, plant, loads)


def with_stored_loads(connection: DuckDBPyConnection, plant: Problem, loads: str) -> Problem:
    """The plant with the `loads` of an SQL relation, and their pins."""
    own = _read(connection, Load, loads)
    keys = {load.key for load in own}
    pins = tuple(pin for pin in _read(connection, Pin, "pins") if pin.key in keys)
    divisible = _read_divisible(connection, own)
    forgiven = _read_forgiven(connection, {order_id for order_id, _ in divisible}) if divisible else {}
    return replace(plant, loads=own, pins=pins, divisible=divisible, forgiven=forgiven)


def _read_divisible(connection: DuckDBPyConnection, loads: Iterable[Load]) -> frozenset[LoadKey]:
    """The keys of all loads, gone ones too, of the divisible orders among these."""
    if not (ids := {load.order_id for load in loads if load.quantity is not None}):
        return frozenset()
    with as_incoming(connection, arrow_table(["order_id"], zip(ids))):
        keys = connection.execute(
            """SELECT order_id, load_no FROM ordered_loads SEMI JOIN incoming USING (order_id)
            WHERE cut_from IS NOT NULL"""
        ).fetchall()
    return frozenset(keys)


def _read_forgiven(connection: DuckDBPyConnection, order_ids: set[str]) -> dict[str, float]:
    """By how much the loads of these orders fall short of them."""
    with as_incoming(connection, arrow_table(["order_id"], zip(order_ids))):
        rows = connection.execute(
            """SELECT order_id, round(max(l.cut_from) - sum(l.quantity), 6) AS short
            FROM ordered_loads l SEMI JOIN incoming USING (order_id)
            GROUP BY order_id HAVING short > 0"""
        ).fetchall()
    return dict(rows)


def _read_legs(connection: DuckDBPyConnection) -> dict[tuple[str, str], int]:
    """All legs of a customer share one copy of its id."""
    legs = read_columns(connection, "FROM legs ORDER BY from_id, to_id")
    ends = zip(map(intern, legs["from_id"]), map(intern, legs["to_id"]), strict=True)
    return dict(zip(ends, legs["drive_min"], strict=True))


def read_shifts(connection: DuckDBPyConnection, relation: str) -> tuple[Shift, ...]:
    return _read(connection, Shift, relation)


def _read(connection: DuckDBPyConnection, part: Any, relation: str) -> tuple[Any, ...]:
    return tuple(part(**row) for row in _rows(connection, relation, part))


def _rows(connection: DuckDBPyConnection, relation: str, part: Any = None) -> Iterator[dict[str, Any]]:
    """The cells that are fields of `part`, with times as minutes. An empty cell leaves the default."""
    wanted = part and {field.name for field in fields(part)}
    columns = {
        name: cells
        for column, cells in read_columns(connection, f"FROM {relation}").items()
        if (name := _FIELD_NAMES.get(column, column)) in (wanted or [name])
    }
    for row in zip(*columns.values(), strict=True):
        yield {
            name: _FIELD_VALUES[name](cell) if name in _FIELD_VALUES else cell
            for name, cell in zip(columns, row, strict=True)
            if cell is not None
        }


def _customer(gate_hours: str = "", **row: Any) -> Customer:
    week = gate_week(gate_hours)
    return (
        Customer(**row, gate_hours=week[0])
        if len(set(week)) == 1
        else Customer(**row, gate_hours_by_weekday=week)
    )
