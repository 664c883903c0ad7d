"""From copied exports to a plant folder."""

import csv
from collections.abc import Sequence
from pathlib import Path

from flows.inputs.draft.columns import Sample, date_order_shown, map_columns, sample_tables
from flows.inputs.draft.exports import Export, name_tables
from flows.inputs.draft.lines import SETTINGS, Draft
from flows.inputs.draft.questions import ask_questions, settings_asked_for, validate_draft
from schemas.tables import TABLES

_TO_FILL_IN = {
    "customers": "Fill in each customer's minutes in customers.csv.",
    "orders": "List the orders in orders.csv.",
    "shifts": "List the drivers' shifts in shifts.csv.",
    "lines": "lines.csv has one loading line, L1. Add any others.",
}


def draft_plant(folder: Path, exports: Sequence[Export]) -> Draft:
    """The exports are in the folder. A table that the plant needs and they lack is written there too."""
    draft = Draft()
    draft.ask(SETTINGS, 'What is the time zone, such as "America/Chicago"? Times with no offset are in it.')
    draft.set(SETTINGS, "timezone", "UTC")
    name_tables(exports, draft)
    samples = sample_tables(folder, draft.config(folder))
    map_columns(samples, draft)
    lacking = [name for name in _TO_FILL_IN if all(export.table != name for export in exports)]
    for table in lacking:
        _write_blank(folder / f"{table}.csv", table, samples)
        draft.ask(SETTINGS, f"No export holds the table {table}. {_TO_FILL_IN[table]}")
    findings = validate_draft(folder, draft)
    if "date_order" not in settings_asked_for(findings) and (order := date_order_shown(samples)):
        draft.explain(SETTINGS, "The dates of these exports show this, but those of later ones may not.")
        draft.set(SETTINGS, "date_order", order)
    ask_questions(findings, draft, [f"{table}.csv" for table in lacking])
    return draft


def _write_blank(path: Path, table: str, samples: Sequence[Sample]) -> None:
    ids = ["L1"] if table == "lines" else []
    for sample in samples if table == "customers" else ():
        ids += sample.cells.get(sample.header("customer_id") or "", [])
    names = [column.name for column in TABLES[table].columns if column.required]
    encoding = "ascii" if "".join(ids).isascii() else "utf-8-sig"  # Excel reads UTF-8 only after that mark.
    with path.open("x", encoding=encoding, newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        for identifier in dict.fromkeys(ids):
            guard = "'" * identifier.startswith(tuple("=+-@"))  # Or a spreadsheet would run it.
            writer.writerow([guard + identifier, *[""] * (len(names) - 1)] if identifier.strip("-=_") else [])
