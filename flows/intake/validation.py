"""From raw tables to valid ones: read, check, and lay over what was stored. A pure function."""

from dataclasses import dataclass

import pandas as pd

from flows.intake.columns import TABLES
from flows.intake.config import PlantConfig
from flows.intake.conventions import styles_of
from flows.intake.findings import Findings, InvalidInput, counted
from flows.intake.headers import Headers
from flows.intake.raw import RawPlant
from flows.intake.rows import Rows
from flows.intake.sources import Source, match_source
from flows.intake.tables import MODELS, PlantTables
from flows.intake.updates.customers import update_customers
from flows.intake.updates.line_capacity import update_line_capacity
from flows.intake.updates.lines import update_lines
from flows.intake.updates.orders import update_orders
from flows.intake.updates.pins import update_pins
from flows.intake.updates.shifts import merged, update_shift_rows

MAX_REJECTED_PERCENT = 20


@dataclass(frozen=True)
class Intake:
    """`warnings` are problems that cost no row. `notes` say how files were read and what they changed."""

    tables: PlantTables
    rejected: pd.DataFrame
    warnings: list[str]
    notes: list[str]


def validate(
    raw: RawPlant,
    config: PlantConfig,
    *,
    stored: PlantTables | None = None,
    stored_timezone: str | None = None,
    strict: bool = False,
) -> Intake:
    """The `stored` tables with the files applied. Raises `InvalidInput` when the run must stop.

    `stored_timezone` is the zone in which the stored tables were read, if it may not be that of `config`.
    """
    findings = Findings(warnings=list(raw.warnings), notes=list(raw.notes))
    sources = _sources(raw, config, findings)
    styled = list(zip(sources, styles_of(sources, config, findings), strict=True))
    rows = {
        name: Rows(table, [pair for pair in styled if pair[0].raw.table == name], config, findings)
        for name, table in TABLES.items()
    }
    zone = config.settings.timezone
    if stored and stored_timezone and stored_timezone != zone:
        findings.warnings.append(
            f"The time zone changed from {stored_timezone} to {zone}. Stored rows that the files no longer "
            "list keep their old instants, so their clock times may differ. To correct one, list it again."
        )
    tables = _apply(rows, stored or PlantTables.empty(), stored_timezone or zone)
    for name, own in rows.items():
        if own.bad.sum() * 100 > MAX_REJECTED_PERCENT * len(own) and name not in findings.broken_tables:
            findings.stops.append(
                f"More than {MAX_REJECTED_PERCENT}% of the table {name} is rejected: "
                f"{own.bad.sum():,} of {counted(len(own), 'row')}."
            )
    if strict and (problems := len(findings.rejections) + len(findings.warnings)):
        findings.stops.append(
            f"With --strict any problem stops the run: {counted(problems, 'problem')} found."
        )
    if findings.stops:
        raise InvalidInput(findings)
    for name, model in MODELS.items():
        if len(table := getattr(tables, name)):
            model.validate(table, inplace=True)
    return Intake(tables, findings.rejected(), findings.warnings, findings.notes)


def _sources(raw: RawPlant, config: PlantConfig, findings: Findings) -> list[Source]:
    for name, file, problem in raw.unreadable:
        findings.refuse_file(name, file, problem)
    present = {table.table for table in raw.tables} | findings.broken_tables
    for name, table in TABLES.items():
        if table.required and name not in present:
            needed = ", ".join(column.name for column in table.columns if column.required)
            findings.broken_tables.add(name)
            findings.stops.append(
                f"The table {name} is missing. Add {name}.csv, or a workbook with a sheet named {name}, "
                f"with the columns {needed}."
            )
    return [
        match_source(table, Headers(TABLES[table.table], config.columns), findings) for table in raw.tables
    ]


def _apply(rows: dict[str, Rows], stored: PlantTables, stored_timezone: str) -> PlantTables:
    customers = update_customers(stored.customers, rows["customers"])
    orders = update_orders(
        stored.orders, rows["orders"], customers, rows["customers"].known("customer", customers)
    )
    shift_rows = update_shift_rows(stored.shift_rows, rows["shifts"], stored_timezone)
    lines = update_lines(stored.lines, rows["lines"])
    known = {
        "order_id": rows["orders"].known("order", orders),
        "driver_id": rows["shifts"].known("driver", shift_rows),
        "line_id": rows["lines"].known("line", lines),
    }
    return PlantTables(
        customers=customers,
        orders=orders,
        shifts=merged(shift_rows),
        lines=lines,
        line_capacity=update_line_capacity(
            stored.line_capacity, rows["line_capacity"], lines, known["line_id"], shift_rows
        ),
        pins=update_pins(stored.pins, rows["pins"], orders, known),
        shift_rows=shift_rows,
    )
