"""A plant's tables once they are understood, and the loads and the problem that they describe."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Self

import pandas as pd

from dax_model.problem.plant import CapacityPeriod, Customer, Line, Load, LoadType, Pin, Problem, Shift
from flows.intake.cells.gate_hours import gate_periods
from flows.intake.columns import TABLES
from schemas.inputs import Model, Shifts, column_types

DURATIONS = ["loading_min", "drive_min", "unloading_min"]
MAX_LOADS = 5_000_000

MODELS: dict[str, Model] = {name: table.model for name, table in TABLES.items()} | {"shift_rows": Shifts}


@dataclass(frozen=True)
class PlantTables:
    """The frames take the columns and types of their models in `schemas.inputs`, whatever they came with.

    `shift_rows` are the shifts before those that touch were merged. A later file replaces these by date.
    """

    customers: pd.DataFrame
    orders: pd.DataFrame
    shifts: pd.DataFrame
    lines: pd.DataFrame
    line_capacity: pd.DataFrame
    pins: pd.DataFrame
    shift_rows: pd.DataFrame

    def __post_init__(self) -> None:
        for name, model in MODELS.items():
            object.__setattr__(self, name, conform(getattr(self, name), model))

    @classmethod
    def empty(cls) -> Self:
        return cls(**{name: _no_rows(model) for name, model in MODELS.items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PlantTables) and all(
            getattr(self, field.name).equals(getattr(other, field.name)) for field in fields(self)
        )


def conform(columns: pd.DataFrame | Mapping[str, pd.Series], model: Model) -> pd.DataFrame:
    """A frame with just the model's columns, in its order and with its types."""
    return pd.DataFrame(
        {name: columns[name].array.astype(dtype, copy=False) for name, dtype in column_types(model).items()}
    )


@cache
def _no_rows(model: Model) -> pd.DataFrame:
    return pd.DataFrame({name: pd.array([], dtype) for name, dtype in column_types(model).items()})


def with_durations(orders: pd.DataFrame, customers: pd.DataFrame) -> pd.DataFrame:
    """The orders, with their customers' durations where they have none of their own, and `trip_min`."""
    usual = (
        customers.set_index("customer_id")[DURATIONS].reindex(orders["customer_id"]).set_axis(orders.index)
    )
    loading, drive, unloading = (orders[name].fillna(usual[name]) for name in DURATIONS)
    return orders.assign(
        loading_min=loading,
        drive_min=drive,
        unloading_min=unloading,
        trip_min=loading + 2 * drive + unloading,
    )


def loads_table(tables: PlantTables) -> pd.DataFrame:
    """A row for each truckload of the orders that are not cancelled."""
    orders = with_durations(tables.orders[tables.orders["status"] != "cancelled"], tables.customers)
    loads = orders.loc[orders.index.repeat(orders["loads"].to_numpy(dtype="int64"))]
    loads = loads.assign(load_no=loads.groupby(level=0).cumcount().to_numpy() + 1).reset_index(drop=True)
    whole = ["load_no", *DURATIONS, "trip_min"]
    columns = ["order_id", "load_no", "customer_id", "load_type", *DURATIONS, "trip_min"]
    return loads[[*columns, "gate_open", "gate_close", "ready_at", "priority"]].astype(
        dict.fromkeys(whole, "int64")
    )


def to_problem(tables: PlantTables) -> Problem:
    """The whole plant as one problem. Pins of loads that are withdrawn have no part in it."""
    loads = tuple(Load(**row) for row in _records(loads_table(tables).drop(columns="trip_min")))
    keys = {load.key for load in loads}
    pins = (Pin(**row) for row in _records(tables.pins))
    periods: dict[str, list[CapacityPeriod]] = {}
    for row in _records(tables.line_capacity):
        periods.setdefault(row.pop("line_id"), []).append(CapacityPeriod(**row))
    return Problem(
        loads=loads,
        shifts=shifts_of(tables.shifts),
        lines=tuple(
            Line(
                row["line_id"],
                row["capacity"],
                row["last_load_type"] and LoadType(row["last_load_type"]),
                tuple(periods.get(row["line_id"], ())),
            )
            for row in _records(tables.lines)
        ),
        customers=tuple(
            Customer(row["customer_id"], gate_periods(row["gate_hours"] or ""), row["unload_bays"])
            for row in _records(tables.customers)
        ),
        pins=tuple(pin for pin in pins if pin.key in keys),
    )


def shifts_of(shifts: pd.DataFrame) -> tuple[Shift, ...]:
    return tuple(Shift(*row.values()) for row in _records(shifts[list(column_types(Shifts))]))


def _records(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The rows as plain values, with times as minutes and None for what is empty."""
    columns = []
    for _, column in frame.items():
        cells = column.to_numpy("datetime64[m]").view(int) if column.dtype.kind == "M" else column
        empty = column.isna().tolist()
        columns.append([None if gap else cell for cell, gap in zip(cells.tolist(), empty, strict=True)])
    names = list(frame.columns)
    return (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))
