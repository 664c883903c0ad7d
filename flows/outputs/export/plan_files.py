"""`schedule.csv`, `unassigned.csv` and `breaks.csv`, written straight from a plan with no database."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from dax_model.checker.idle_time import pauses
from dax_model.explain import LeftOut
from dax_model.problem.clock import to_datetime
from dax_model.problem.costs import total_cost
from dax_model.problem.plant import LoadType
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip, in_order
from dax_model.simulation.forecasting import Forecast
from flows.outputs.compartments import compartments_cell, compartments_of
from flows.outputs.details import detail_columns
from flows.outputs.export.safe_csv import write_csv_file
from flows.outputs.extras import Extras

_LOAD = ("order_id", "load_no", "customer_id", "load_type")
PLAN_COLUMNS = (*_LOAD, "driver_id", "line_id", "load_start", "arrival", "return_time", "trip_min")
FLEET_COLUMNS = ("truck_id", "truck_follows", "flush_before", "cleanout_before")
TRIP_COLUMNS = ("trip_id", "stop_no")
EXTRA_COLUMNS = ("quantity", *Extras._fields, "hired")
SCHEDULE_COLUMNS = (
    *PLAN_COLUMNS,
    "on_time_chance",
    "follows",
    *FLEET_COLUMNS,
    *TRIP_COLUMNS,
    *EXTRA_COLUMNS,
    "trip_cost",
    "compartments",
)
LEFT_OUT_COLUMNS = (*_LOAD, "trip_min", "reason", "detail", "suggestion", "still_open", "quantity")
BREAK_COLUMNS = ("driver_id", "break_start", "break_end")

_Table = tuple[Sequence[str], Iterable[Sequence[object]]]


def write_plan_files(
    out: Path,
    problem: Problem,
    trips: Sequence[Trip],
    left_out: Iterable[LeftOut],
    settings: Settings,
    forecast: Forecast,
    details: Mapping[str, str] | None = None,
) -> list[str]:
    """Write the files into the folder `out`, with times on the plant's clock. Gives their names.

    `details` has the kept columns of each order that has any.
    """
    schedule = SCHEDULE_COLUMNS, schedule_rows(problem, trips, settings, forecast)
    tables = {
        "schedule.csv": _with_details(schedule, details or {}),
        "unassigned.csv": _with_details((LEFT_OUT_COLUMNS, map(_left_out_row, left_out)), details or {}),
    }
    # The breaks of an earlier plan must not stay beside the new schedule.
    if any(shift.break_min for shift in problem.shifts) or (out / "breaks.csv").exists():
        tables["breaks.csv"] = (BREAK_COLUMNS, _break_rows(problem, trips, settings))
    out.mkdir(parents=True, exist_ok=True)
    for name, (columns, rows) in tables.items():
        write_csv_file(out / name, columns, rows)
    return list(tables)


def schedule_rows(
    problem: Problem, trips: Sequence[Trip], settings: Settings, forecast: Forecast
) -> Iterator[tuple[object, ...]]:
    """The values of `SCHEDULE_COLUMNS`, by the trips' starts and then by their stops.

    Each load repeats what is true of its whole trip. Only the first has the cost, so that the column adds up.
    """
    ordered = pauses(problem, trips, settings)
    last_on_line: dict[str, str] = {}
    last_in_truck: dict[str | None, str] = {}
    for own in by_trip(in_order(trips)):
        first, keys = own[0], [trip.load.key for trip in own]
        truck_id, shift = truck_of(problem, first), problem.shift_at(first.driver_id, first.load_start)
        is_natural = first.load.load_type == LoadType.NATURAL
        numbers = compartments_of(problem.truck_size(truck_id, settings), [a.load.quantity for a in own])
        for trip, compartments in zip(own, numbers, strict=True):
            load, times = trip.load, (trip.load_start, trip.arrival, trip.return_time)
            yield (
                *load.key,
                load.customer_id,
                load.load_type.value,
                trip.driver_id,
                trip.line_id,
                *(to_datetime(minute, settings.timezone) for minute in times),
                trip.trip_min,
                round(forecast.trips[load.key].on_time_chance, 3),
                last_on_line.get(trip.line_id) if is_natural else None,
                truck_id,
                last_in_truck.get(truck_id) if is_natural and truck_id else None,
                any(key in ordered.flushes for key in keys),
                any(key in ordered.cleanouts for key in keys),
                trip.trip_id,
                trip.stop_no,
                load.quantity,
                *Extras.of(problem, trip, settings),
                bool(shift and shift.hired),
                round(total_cost(problem, own, settings), 2) if trip is first else None,
                compartments_cell(compartments),
            )
        last_on_line[first.line_id] = last_in_truck[truck_id] = first.trip_id


def _with_details(table: _Table, details: Mapping[str, str]) -> _Table:
    """The first cell of a row is its order."""
    columns, rows = table[0], list(table[1])
    headers, kept = detail_columns((details.get(str(row[0])) for row in rows), beside=columns)
    return (*columns, *headers), ((*row, *cells.values()) for row, cells in zip(rows, kept, strict=True))


def _break_rows(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[tuple[object, ...]]:
    for driver_id, *times in pauses(problem, trips, settings).breaks:
        yield driver_id, *(to_datetime(minute, settings.timezone) for minute in times)


def _left_out_row(left: LeftOut) -> tuple[object, ...]:
    load = left.load
    why = (left.reason, left.detail, left.suggestion, left.still_open)
    return (*load.key, load.customer_id, load.load_type.value, load.trip_min, *why, load.quantity)
