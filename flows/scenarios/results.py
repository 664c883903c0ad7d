"""What a study leaves behind: its files, and a short table for the terminal and the Prefect UI."""

import math
from collections.abc import Sequence
from pathlib import Path

from dax_model.problem.errors import InputError
from flows.outputs.export.plan_files import SCHEDULE_COLUMNS, schedule_rows
from flows.outputs.export.safe_csv import write_csv_file
from flows.scenarios.comparison import COLUMNS, Row

TABLE, PAGE, TRIPS = "scenarios.csv", "scenarios.html", "scenario_trips.csv"
_WORK_FIGURES = {
    "Loads": "{loads_planned:,}",
    "Left": "{loads_left:,}",
    "Busy min": "{busy_min:,}",
    "Utilisation": "{utilisation:.1%}",
    "On time": "{expected_on_time:,.1f}",
    "Overtime": "{expected_overtime_min:,.0f}",
    "Gap": "{gap:.2%}",
}
_COST_FIGURES = {
    "Left": "{loads_left:,}",
    "Running": "{running_cost:,.0f}",
    "Hired": "{hired_cost:,.0f}",
    "Overtime": "{overtime_cost:,.0f}",
    "Late": "{late_cost:,.0f}",
    "Wages": "{wages:,.0f}",
    "Total": "{total_cost:,.0f}",
    "Gap": "{gap:.2%}",
}
VERDICTS = {
    "base": "",
    "proven_gain": "proven gain",
    "proven_loss": "proven loss",
    "proven_equal": "proven equal",
    "within_gap": "within the gap",
    "pins_differ": "pins differ",
    "ranks_differ": "ranks differ",
    "other_objective": "other objective",
    "delivers_more": "proven to deliver more",
    "delivers_less": "proven to deliver less",
    "quantity_differs": "quantity differs",
    "same_quantity": "same quantity",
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


def compares_costs(rows: Sequence[Row]) -> bool:
    """The base's goal decides whether a study is about money or about work."""
    return rows[0].scenario.settings.goal == "cost"


def carrying_columns(rows: Sequence[Row]) -> dict[str, str]:
    """The titles of the columns that only a plant with quantities, or with shared trips, needs."""
    has_quantities = any(load.quantity is not None for load in rows[0].scenario.problem.loads)
    shown = {
        "quantity": has_quantities or compares_costs(rows),
        "trips": any(row.cells["trips"] != row.cells["loads_planned"] for row in rows),
    }
    return {column: column.capitalize() for column, is_shown in shown.items() if is_shown}


def proven_change(rows: Sequence[Row]) -> str:
    """The column that has a proven range."""
    return "total_cost_change" if compares_costs(rows) else "work_min_change"


def proven_range(row: Row, change: str) -> str:
    """Rounded outwards, so that it stays true. It is empty when the difference is known exactly."""
    low, high = row.cells[f"{change}_low"], row.cells[f"{change}_high"]
    return "" if low == high else f"{signed(math.floor(low))} to {signed(math.ceil(high))}"


def brief_table(rows: Sequence[Row]) -> list[tuple[str, ...]]:
    """The headers, and a line for each scenario."""
    figures, change = _WORK_FIGURES, proven_change(rows)
    against, unit = "Work against the base", "min"
    if compares_costs(rows):
        currency = rows[0].scenario.settings.currency
        has_wages = all(row.cells["wages"] is not None for row in rows if row.outcome)
        figures = {title: text for title, text in _COST_FIGURES.items() if title != "Wages" or has_wages}
        against, unit = f"Total against the base{currency and f', in {currency}'}", ""
    elif rows[0].outcome and rows[0].cells["work_min"] is None:
        against = "Against the base"
    figures = {title: f"{{{column}:,.10g}}" for column, title in carrying_columns(rows).items()} | figures
    lines = [("Scenario", *figures, against)]
    for row in rows:
        values = (figure.format_map(row.cells) if row.outcome else "" for figure in figures.values())
        lines.append((row.scenario.name, *values, _against_the_base(row, change, unit)))
    return lines


def _against_the_base(row: Row, change: str, unit: str) -> str:
    if not row.outcome:
        return "failed"
    verdict = VERDICTS[row.cells["verdict"]]
    if row.cells["verdict"] == "same_quantity":
        return f"{verdict}, {signed(row.cells['busy_min_change'])} busy min (not proven)"
    if row.cells["verdict"] == "base" or row.cells[f"{change}_low"] is None:
        return verdict
    amount, span = f"{signed(row.cells[change])} {unit}".rstrip(), proven_range(row, change)
    return f"{amount}, {verdict}" + (span and f" ({span})")


def as_text(rows: Sequence[Row]) -> str:
    lines = brief_table(rows)
    name_width, *widths, _ = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(name_width), *map(str.rjust, figures, widths), against]).rstrip()
        for name, *figures, against in lines
    )
