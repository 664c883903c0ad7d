"""From copied exports to a plant folder."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from dax_model.problem.errors import InputError
from flows.inputs.draft.columns import Sample, date_order_shown, sample_tables
from flows.inputs.draft.exports import Export, name_tables
from flows.inputs.draft.lines import SETTINGS, Draft, Question
from flows.inputs.draft.mapping import map_columns
from flows.inputs.draft.questions import open_questions, validate_draft
from flows.inputs.draft.settings import about_shared_trips, about_the_time_zone, settings_asked_for
from flows.inputs.validate.findings import count_rows
from schemas.tables import TABLES

_MOST_LINES = 1_000
_TO_FILL_IN = {
    "customers": "Fill in each customer's minutes in customers.csv.",
    "orders": "List the orders in orders.csv.",
    "shifts": "List the drivers' shifts in shifts.csv.",
    "lines": "lines.csv has one loading line, L1. Add any others.",
}


def draft_plant(draft: Draft, exports: Sequence[Export]) -> list[Export]:
    """Fill in the draft, and give the exports with the tables that they are taken for.

    The exports are in the draft's folder. A table that the plant needs and they lack is written there too.
    """
    draft.set(SETTINGS, "timezone", "UTC")
    draft.ask(about_the_time_zone(draft))
    exports = name_tables(exports, draft)
    samples = sample_tables(draft.folder, draft.config())
    map_columns(samples, draft)
    lacking = [name for name in _TO_FILL_IN if all(export.table != name for export in exports)]
    for table in lacking:
        _write_blank(draft, table, samples)
    if any(sample.raw.table == "orders" and sample.header("quantity") for sample in samples):
        draft.offer(about_shared_trips(draft))
    _settle_the_rest(draft, samples, [f"{table}.csv" for table in lacking])
    return exports


def _settle_the_rest(draft: Draft, samples: Sequence[Sample], blank_files: list[str]) -> None:
    """Validate and ask in turn, since an answer may bring the next problem to light."""
    findings = validate_draft(draft)
    if "date_order" not in settings_asked_for(findings) and (order := date_order_shown(samples)):
        draft.set(SETTINGS, "date_order", order, "these exports show it, but later ones may not")
    while sum(map(draft.offer, open_questions(findings, samples, draft))):
        findings = validate_draft(draft)
    for question in open_questions(findings, samples, draft):
        if question.lines:
            draft.leave_open(question)
    rejected = findings.rejected[~findings.rejected["file"].isin(blank_files)]
    if count_rows(rejected) or findings.stops or findings.warnings:
        draft.leave_open(Question(SETTINGS, "`dax validate` lists any rows and files still to mend."))


def _write_blank(draft: Draft, table: str, samples: Sequence[Sample]) -> None:
    path, ids = draft.folder / f"{table}.csv", ["L1"] if table == "lines" else []
    for sample in samples if table == "customers" else ():
        ids += sample.cells.get(sample.header("customer_id") or "", [])
    _write_ids(path, table, ids, "x")
    draft.ask(
        Question(
            SETTINGS,
            "How many loading lines does the plant have?",
            partial(_write_lines, path) if table == "lines" else None,
            "a number, or their names with commas between",
            topic=f"No export holds the table {table}. {_TO_FILL_IN[table]}",
        )
    )


def _write_lines(path: Path, answer: str) -> None:
    if answer.isdecimal() and 0 < int(answer) <= _MOST_LINES:
        names = [f"L{number + 1}" for number in range(int(answer))]
    elif len(names := [name for part in re.split("[,;]", answer) if (name := part.strip())]) < 2:
        raise InputError(
            f"Answer with a number from 1 to {_MOST_LINES:,}, or with names such as North, South."
        )
    _write_ids(path, "lines", names, "w")


def _write_ids(path: Path, table: str, ids: Iterable[str], mode: str) -> None:
    names, ids = [column.name for column in TABLES[table].columns if column.required], dict.fromkeys(ids)
    encoding = "ascii" if "".join(ids).isascii() else "utf-8-sig"  # Excel reads UTF-8 only after that mark.
    with path.open(mode, encoding=encoding, newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        for identifier in ids:
            guard = "'" * identifier.startswith(tuple("=+-@"))  # Or a spreadsheet would run it.
            writer.writerow([guard + identifier, *[""] * (len(names) - 1)] if identifier.strip("-=_") else [])
