"""`schedule.csv` and `unassigned.csv`, written straight from a plan with no database."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from dax_model.explain import LeftOut
from dax_model.problem.clock import to_datetime
from dax_model.problem.plant import LoadType
from dax_model.problem.schedule import Trip, in_order
from dax_model.simulation.forecasting import Forecast
from flows.report.export.safe_csv import write_csv

PLAN_COLUMNS = (
    "order_id",
    "load_no",
    "customer_id",
    "load_type",
    "driver_id",
    "line_id",
    "load_start",
    "arrival",
    "return_time",
    "trip_min",
)
SCHEDULE_COLUMNS = (*PLAN_COLUMNS, "on_time_chance", "follows")
LEFT_OUT_COLUMNS = (
    "order_id",
    "load_no",
    "customer_id",
    "load_type",
    "trip_min",
    "reason",
    "detail",
    "suggestion",
    "still_open",
)


def write_plan_files(
    out: Path, trips: Iterable[Trip], left_out: Iterable[LeftOut], timezone: str, forecast: Forecast
) -> None:
    """Write both files into the folder `out`, with times on the plant's clock."""
    out.mkdir(parents=True, exist_ok=True)
    write_csv_file(out / "schedule.csv", SCHEDULE_COLUMNS, schedule_rows(trips, timezone, forecast))
    write_csv_file(out / "unassigned.csv", LEFT_OUT_COLUMNS, map(_left_out_row, left_out))


def write_csv_file(path: Path, headers: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, headers, rows)


def schedule_rows(trips: Iterable[Trip], timezone: str, forecast: Forecast) -> Iterator[tuple[object, ...]]:
    """The values of `SCHEDULE_COLUMNS`, in the order of starts."""
    last_on_line: dict[str, str] = {}
    for trip in in_order(trips):
        load = trip.load
        yield (
            *load.key,
            load.customer_id,
            load.load_type.value,
            trip.driver_id,
            trip.line_id,
            *(to_datetime(minute, timezone) for minute in (trip.load_start, trip.arrival, trip.return_time)),
            load.trip_min,
            round(forecast.trips[load.key].on_time_chance, 3),
            last_on_line.get(trip.line_id) if load.load_type == LoadType.NATURAL else None,
        )
        last_on_line[trip.line_id] = load.name


def _left_out_row(left: LeftOut) -> tuple[object, ...]:
    load = left.load
    why = (left.reason, left.detail, left.suggestion, left.still_open)
    return (*load.key, load.customer_id, load.load_type.value, load.trip_min, *why)
