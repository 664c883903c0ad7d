"""What a study leaves behind: its files, and a short table for the terminal and the Prefect UI."""

import math
from collections.abc import Sequence
from pathlib import Path

from dax_model.problem.errors import InputError
from flows.outputs.export.plan_files import SCHEDULE_COLUMNS, schedule_rows
from flows.outputs.export.safe_csv import write_csv_file
from flows.scenarios.comparison import COLUMNS, Row

TABLE, PAGE, TRIPS = "scenarios.csv", "scenarios.html", "scenario_trips.csv"
_BRIEF_FIGURES = {
    "Loads": "{loads_planned:,}",
    "Left": "{loads_left:,}",
    "Busy min": "{busy_min:,}",
    "Utilisation": "{utilisation:.1%}",
    "On time": "{expected_on_time:,.1f}",
    "Overtime": "{expected_overtime_min:,.0f}",
    "Gap": "{gap:.2%}",
}
BRIEF_HEADERS = ("Scenario", *_BRIEF_FIGURES, "Work against the base")
VERDICTS = {
    "base": "",
    "proven_gain": "proven gain",
    "proven_loss": "proven loss",
    "proven_equal": "proven equal",
    "within_gap": "within the gap",
    "pins_differ": "pins differ",
    "ranks_differ": "ranks differ",
    "other_objective": "other objective",
    None: "no base to compare with",
}


def require_folder_for_results(out: Path) -> None:
    if blocking := next((path for path in (out, *out.parents) if path.exists() and not path.is_dir()), None):
        raise InputError(f"--out must name a folder, but {blocking} is a file.")


def write_tables(out: Path, rows: Sequence[Row]) -> None:
    write_csv_file(out / TABLE, COLUMNS, ([row.cells[column] for column in COLUMNS] for row in rows))
    trips = (
        (row.scenario.name, *values)
        for row in rows
        if (outcome := row.outcome)
        for values in schedule_rows(
            row.scenario.problem, outcome.result.trips, row.scenario.settings, outcome.forecast
        )
    )
    write_csv_file(out / TRIPS, ("scenario", *SCHEDULE_COLUMNS), trips)


def signed(number: float, digits: int = 0) -> str:
    return f"{number:+,.{digits}f}" if round(number, digits) else "0"


def proven_range(row: Row) -> str:
    """Rounded outwards, so that it stays true. It is empty when the difference is known exactly."""
    low, high = row.cells["work_min_change_low"], row.cells["work_min_change_high"]
    return "" if low == high else f"{signed(math.floor(low))} to {signed(math.ceil(high))}"


def brief(row: Row) -> tuple[str, ...]:
    """The values of `BRIEF_HEADERS`."""
    cells = row.cells
    if not row.outcome:
        return (row.scenario.name, *[""] * len(_BRIEF_FIGURES), "failed")
    against = VERDICTS[cells["verdict"]]
    if cells["verdict"] != "base" and cells["work_min_change"] is not None:
        span = proven_range(row)
        against = f"{signed(cells['work_min_change'])} min, {against}" + (span and f" ({span})")
    return (row.scenario.name, *(figure.format_map(cells) for figure in _BRIEF_FIGURES.values()), against)


def as_text(rows: Sequence[Row]) -> str:
    lines = [BRIEF_HEADERS, *map(brief, rows)]
    name_width, *widths, _ = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(name_width), *map(str.rjust, figures, widths), against]).rstrip()
        for name, *figures, against in lines
    )
