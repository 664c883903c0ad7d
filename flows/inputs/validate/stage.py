"""The stage as a whole: match the headers, settle each file's conventions, and check table after table."""

from collections.abc import Callable, Sequence

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.wording import counted
from flows.inputs.ingest import Files
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.conventions import Style, styles_of
from flows.inputs.validate.findings import Findings
from flows.inputs.validate.layouts.customer_rows import with_gate_hours_in_one_column
from flows.inputs.validate.layouts.grid import unfold_grid
from flows.inputs.validate.layouts.order_rows import complete_item_rows
from flows.inputs.validate.layouts.shift_rows import plain_shift_rows
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import Source, match_source
from flows.inputs.validate.tables.absences import check_absences
from flows.inputs.validate.tables.actuals import check_actuals
from flows.inputs.validate.tables.customers import check_customers
from flows.inputs.validate.tables.legs import check_legs
from flows.inputs.validate.tables.line_capacity import check_line_capacity
from flows.inputs.validate.tables.orders import check_orders
from flows.inputs.validate.tables.pins import check_pins
from flows.inputs.validate.tables.seen_actuals import date_orders_proven
from flows.inputs.validate.tables.shifts import check_shifts
from flows.inputs.validate.tables.trucks import check_trucks
from flows.inputs.validate.units import differing_units
from flows.inputs.validate.valid import Valid, ValidRows
from flows.warehouse import stored_settings
from flows.warehouse.raw import read_cells
from schemas.tables import TABLES, Table

MAX_REJECTED_PERCENT = 20

_OWN_RULES: dict[str, Callable[[DuckDBPyConnection, Rows, Valid], ValidRows]] = {
    "customers": check_customers,
    "trucks": check_trucks,
    "orders": check_orders,
    "shifts": check_shifts,
    "line_capacity": check_line_capacity,
    "pins": check_pins,
    "absences": check_absences,
    "legs": check_legs,
}


def validate(
    connection: DuckDBPyConnection, files: Files, config: PlantConfig, *, now: Minute, strict: bool = False
) -> Valid:
    """Check the rows that `ingest` stored. Raises `InvalidInput` when the run must stop."""
    findings = Findings(warnings=list(files.warnings), notes=list(files.notes))
    findings.refuses_cautions = config.unread_columns == "refuse"
    zone, uses_sizes = _stored_timezone(connection, config, findings), _uses_sizes(connection, files, config)
    valid = Valid(files, config, now, strict, zone, findings, uses_sizes=uses_sizes)
    sources = _sources(connection, valid)
    findings.warnings += differing_units(sources) if uses_sizes else ()
    styles = styles_of(sources, config, findings, date_orders_proven(connection, files))
    styled = [
        (as_plain_rows(source, style, config, findings), style)
        for source, style in zip(sources, styles, strict=True)
    ]
    # Orders are cut for the trucks, and standing orders follow the roster.
    for name, table in sorted(TABLES.items(), key=lambda each: each[0] not in ("trucks", "shifts")):
        if rows := check_table(connection, table, [pair for pair in styled if pair[0].table is table], valid):
            valid.tables[name] = rows
    findings.raise_stops(strict=strict)
    return valid


def check_table(
    connection: DuckDBPyConnection, table: Table, sources: Sequence[tuple[Source, Style]], valid: Valid
) -> ValidRows | None:
    """None if the table has no file."""
    name, findings = table.name, valid.findings
    if name == "actuals" and (sources or valid.files.unchanged):  # Its bad rows must never stop a run.
        return check_actuals(connection, sources, valid)
    if not sources:
        return None
    rows = Rows(table, sources, valid.config, findings)
    checked = _OWN_RULES.get(name, _check_by_description)(connection, rows, valid)
    if rows.bad.sum() * 100 > MAX_REJECTED_PERCENT * len(rows) and name not in findings.broken_tables:
        findings.stops.append(
            f"More than {MAX_REJECTED_PERCENT}% of the table {name} is rejected: "
            f"{rows.bad.sum():,} of {counted(len(rows), 'row')}."
        )
    return checked


def as_plain_rows(source: Source, style: Style, config: PlantConfig, findings: Findings) -> Source:
    if source.table.name == "shifts":
        return plain_shift_rows(source, style, config, findings)
    if source.table.name == "customers":
        return with_gate_hours_in_one_column(source)
    return complete_item_rows(source, config, findings) if source.table.name == "orders" else source


def _check_by_description(_: DuckDBPyConnection, rows: Rows, __: Valid) -> ValidRows:
    rows.check(read_columns(rows))
    versions = sort_out(rows)
    return ValidRows(versions.good(rows.table.key), versions.rejected, rows.rejected_ids())


def _stored_timezone(connection: DuckDBPyConnection, config: PlantConfig, findings: Findings) -> str:
    zone = config.settings.timezone
    if not connection.execute("FROM runs WHERE stored_inputs LIMIT 1").fetchall():
        return zone
    if (stored := stored_settings(connection).timezone) != zone:
        findings.warnings.append(
            f"The time zone changed from {stored} to {zone}. Stored rows that the files no longer "
            "list keep their old instants, so their clock times may differ. To correct one, list it again."
        )
    return stored


def _uses_sizes(connection: DuckDBPyConnection, files: Files, config: PlantConfig) -> bool:
    """Whether the plant has quantities or limits on trucks, or its settings expect them."""
    columns = {"orders": "quantity", "customers": "largest_truck"}
    return bool(
        config.settings.truck_capacity
        or config.settings.combine_loads
        or any(
            columns[raw.table] in Headers(TABLES[raw.table], config).match(raw.headers)
            for raw in files.tables
            if raw.table in columns
        )
        or any(
            connection.execute(f"FROM {table} WHERE {name} IS NOT NULL LIMIT 1").fetchall()
            for table, name in columns.items()
        )
    )


def _sources(connection: DuckDBPyConnection, valid: Valid) -> list[Source]:
    files, config, now, findings = valid.files, valid.config, valid.now, valid.findings
    has_capacities = any(
        "capacity" in Headers(TABLES["trucks"], config).match(raw.headers)
        for raw in files.tables
        if raw.table == "trucks"
    )
    for name, file, problem in files.unreadable:
        findings.refuse_file(name, file, problem)
    present = {raw.table for raw in files.tables} | findings.broken_tables
    for name, table in TABLES.items():
        if table.required and name not in present:
            needed = ", ".join(column.name for column in table.columns if column.required)
            findings.broken_tables.add(name)
            findings.stops.append(
                f"The table {name} is missing. Add {name}.csv, or a workbook with a sheet named {name}, "
                f"with the columns {needed}."
            )
    sources = []
    for raw in files.tables:
        cells = read_cells(connection, raw.table, raw.file, raw.width)
        uses_sizes = valid.uses_sizes or (has_capacities and raw.table == "orders")
        headers = Headers(TABLES[raw.table], config, uses_sizes=uses_sizes)
        if raw.dates_run:
            sources.append(unfold_grid(raw, cells, headers, now, findings))
        else:
            sources.append(match_source(raw, cells, headers, findings))
    return sources
