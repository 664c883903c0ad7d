"""`dax export`: the stored plan as one CSV, Parquet or workbook file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet

from dax_model.problem.errors import InputError
from flows.outputs.export.plan_table import COLUMNS, TIMES, plan_rows
from flows.outputs.export.safe_csv import write_csv_file
from flows.outputs.export.workbook import write_workbook
from flows.outputs.view import PlanView

_TYPES = {
    **dict.fromkeys(("load_no", "trip_min", "horizon_id", "late_min", "days_late"), pyarrow.int32()),
    **dict.fromkeys(("stop_no", "planned_late_min", "planned_overtime_min"), pyarrow.int32()),
    **dict.fromkeys(("flush_before", "cleanout_before", "hired"), pyarrow.bool_()),
    **dict.fromkeys(("on_time_chance", "quantity", "trip_cost"), pyarrow.float64()),
}


def writer_for(path: Path) -> Callable[[PlanView, Path], None]:
    """The function that writes the format which the file's name asks for."""
    writers = {".csv": _write_csv, ".xlsx": write_workbook, ".parquet": _write_parquet}
    if (writer := writers.get(path.suffix.lower())) is None:
        raise InputError(f"Cannot tell what to write to {path}. End its name with .csv, .xlsx or .parquet.")
    return writer


def _write_csv(view: PlanView, path: Path) -> None:
    rows, kept = plan_rows(view)
    columns = (*COLUMNS, *kept)
    write_csv_file(path, columns, ([row[name] for name in columns] for row in rows))


def _write_parquet(view: PlanView, path: Path) -> None:
    rows, kept = plan_rows(view)
    columns = {name: _column(name, [row[name] for row in rows], view) for name in COLUMNS}
    table = pyarrow.table(columns | {name: pyarrow.array([row[name] for row in rows]) for name in kept})
    with path.open("wb") as file:
        pyarrow.parquet.write_table(table, file)


def _column(name: str, values: list[Any], view: PlanView) -> pyarrow.Array:
    if name in TIMES:
        # As numbers, because importing Pandera makes PyArrow ignore the zone of a datetime.
        microseconds = [int(moment.timestamp()) * 1_000_000 for moment in values]
        return pyarrow.array(microseconds, pyarrow.timestamp("us", view.clock.timezone))
    return pyarrow.array(values, _TYPES.get(name, pyarrow.string()))
