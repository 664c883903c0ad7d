"""What `dax validate` prints: the inputs as they were understood, for people and for programs."""

import json
from typing import Any

import pandas as pd

from flows.intake.columns import TABLES
from flows.intake.config import PlantConfig
from flows.intake.findings import InvalidInput, count_rows, counted, describe, listed, shown
from flows.intake.headers import Headers
from flows.intake.raw import RawPlant, RawTable
from flows.intake.tables import PlantTables, loads_table
from flows.intake.validation import Intake


def as_text(raw: RawPlant, intake: Intake, config: PlantConfig) -> str:
    lines = ["Read", *(line for table in raw.tables for line in _file(table, config))]
    lines += [f"  {note}" for note in intake.notes]
    lines += ["", f"Understood, with times in {config.settings.timezone}"]
    lines += [f"  {line}" for line in _totals(intake.tables, config.settings.timezone)]
    if problems := problems_as_text(intake.rejected, intake.warnings):
        lines += ["", "Problems", *problems]
    if rejected := count_rows(intake.rejected):
        verdict = f"{counted(rejected, 'row')} REJECTED. The rest can be planned."
    elif intake.warnings:
        verdict = f"{counted(len(intake.warnings), 'warning')}. The plant can be planned."
    else:
        verdict = "No problems found."
    return "\n".join([*lines, "", verdict])


def problems_as_text(rejected: pd.DataFrame, warnings: list[str]) -> list[str]:
    return [f"  {line}" for line in (*describe(rejected), *warnings)]


def as_json(intake: Intake, config: PlantConfig) -> str:
    tables = {name: _records(getattr(intake.tables, name), config.settings.timezone) for name in TABLES}
    return _document(tables, [], intake.rejected, intake.warnings)


def refusal_as_json(error: InvalidInput) -> str:
    return _document(None, error.findings.stops, error.rejected, error.findings.warnings)


def _document(tables: object, errors: list[str], rejected: pd.DataFrame, warnings: list[str]) -> str:
    document = {
        "tables": tables,
        "errors": errors,
        "rejected": _records(rejected, "UTC"),
        "warnings": warnings,
    }
    return json.dumps(document, indent=2)


def _records(frame: pd.DataFrame, timezone: str) -> list[dict[Any, Any]]:
    moments = {
        str(name): column.dt.tz_convert(timezone).map(pd.Timestamp.isoformat, na_action="ignore")
        for name, column in frame.select_dtypes("datetimetz").items()
    }
    plain = frame.assign(**moments).astype(object)
    return plain.where(plain.notna(), None).to_dict("records")


def _file(raw: RawTable, config: PlantConfig) -> list[str]:
    written = raw.written_headers
    found = Headers(TABLES[raw.table], config.columns).match(written)
    lines = [f"  {raw.file}: {counted(len(raw.cells), 'row')} of {raw.table}"]
    if renamed := [
        f"{shown(written[at[0]])} as {name}" for name, at in found.items() if written[at[0]] != name
    ]:
        lines.append(f"    columns: {', '.join(renamed)}")
    used = {place for places in found.values() for place in places}
    if ignored := [shown(header) for place, header in enumerate(written) if header and place not in used]:
        lines.append(f"    ignored: {listed(ignored, 30)}")
    return lines


def _totals(tables: PlantTables, timezone: str) -> list[str]:
    loads, shifts = loads_table(tables), tables.shifts
    cancelled = (tables.orders["status"] == "cancelled").sum()
    types = ", ".join(f"{count:,} {name}" for name, count in loads["load_type"].value_counts().items())
    drivers = counted(shifts["driver_id"].nunique(), "driver")
    paid = (shifts["shift_end"] - shifts["shift_start"]).sum() / pd.Timedelta(hours=1)

    def span(*columns: pd.Series) -> str:
        moments = pd.concat(columns).dropna().dt.tz_convert(timezone)
        return (
            f", from {moments.min():%a %d %b %Y %H:%M} to {moments.max():%a %d %b %Y %H:%M}"
            if len(moments)
            else ""
        )

    return [
        counted(len(tables.customers), "customer"),
        counted(len(tables.orders) - cancelled, "order")
        + (f" and {cancelled:,} cancelled" if cancelled else "")
        + span(loads["gate_open"], loads["gate_close"]).replace(", ", ", with gates ", 1),
        counted(len(loads), "load")
        + (f" ({types}), {loads['trip_min'].sum() / 60:,.1f} hours of trips" if types else ""),
        f"{counted(len(shifts), 'shift')} of {drivers}, {paid:,.1f} hours"
        + span(shifts["shift_start"], shifts["shift_end"]),
        f"{counted(len(tables.lines), 'line')}, {counted(len(tables.line_capacity), 'capacity period')}, "
        + counted(len(tables.pins), "pin"),
    ]
