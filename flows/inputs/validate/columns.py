"""Columns of text to values, each by the kind that its table's description gives it."""

import json
from typing import Any

import numpy as np
import pandas as pd

from dax_model.problem.settings import suggest
from dax_model.problem.tags import as_list, as_tags
from flows.inputs.cells import numbers, words
from flows.inputs.cells.gate_hours import read_gate_hours
from flows.inputs.cells.shifts import break_length
from flows.inputs.validate import times
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import KEPT
from schemas.tables import Column
from schemas.tables.models import column_types

_BREAK_TIMES = (
    "Of a break that is given by its times, only the length is read. "
    "The plan places it within break_window_hours."
)


def read_columns(rows: Rows, **given: pd.Series) -> dict[str, pd.Series]:
    """Every stored column of the table. Those that need a rule of their own are `given`."""
    return {
        name: given[name] if name in given else read_column(rows, name) for name in rows.table.stored_names
    }


def read_column(rows: Rows, name: str) -> pd.Series:
    """The values, with the column's default for a cell that is empty or cannot be read."""
    column = rows.table[name]
    if column.kind == "json":
        return _kept_columns(rows)
    if not rows.has(name):
        return pd.Series(column.default, range(len(rows)), column_types(rows.table).get(name))
    if column.kind == "time":
        return times.read_moments(rows, name)
    if column.kind == "label":  # No plan depends on it, so nothing in it rejects a row.
        return rows.cells(name).map(words.read_label).astype("str")
    if column.kind == "id":
        return _read_ids(rows, name)
    values, codes = rows.read(name, lambda text, style: _read_cell(text, column, style, rows))
    if column.kind in ("count", "number", "duration"):
        read = pd.Series(np.array(values, dtype=float)[codes])
    else:
        read = pd.Series(pd.array(values, dtype="str").take(codes))
    return read if column.default is None else read.fillna(column.default)


def _read_ids(rows: Rows, name: str) -> pd.Series:
    """Most ids differ from each other and need no reading, so they are not read one by one."""
    cells = rows.cells(name)
    is_plain = cells.str.fullmatch(words.PLAIN_ID).to_numpy()
    if is_plain.all():
        return cells
    values, codes = rows.read(name, lambda text, _: words.read_id(text), is_text=True, where=~is_plain)
    return cells.where(is_plain, pd.Series(pd.array(values, dtype="str").take(codes)))


def _kept_columns(rows: Rows) -> pd.Series:
    """For each row, a JSON object of its filled cells in the columns that are kept."""
    names, table = rows.config.keep.get(rows.table.name, []), rows.table.name
    headers = [header for source in rows.sources for header in source.raw.headers]
    rows.findings.warnings += [
        f"keep under [columns.{table}] names {name!r}, but the table has no such "
        f"column.{suggest(name, headers)}"
        for name in names
        if not rows.has(KEPT + name)
    ]
    there = (name for source in rows.sources for name in source.cells.columns if name.startswith(KEPT))
    names = [name for name in names if rows.has(KEPT + name)] or sorted({name[len(KEPT) :] for name in there})
    details = [
        json.dumps(kept, ensure_ascii=False, separators=(",", ":"))
        if (
            kept := {
                name: text for name, cell in zip(names, row, strict=True) if (text := words.read_label(cell))
            }
        )
        else None
        for row in zip(*(rows.cells(KEPT + name).tolist() for name in names), strict=True)
    ]
    return pd.Series(details or None, range(len(rows)), "str")


def _read_list(text: str, column: Column, rows: Rows) -> str | None:
    """The distinct values in order, separated by commas. Tags are in lower case."""
    values = [words.read_id(" ".join(part.split())) for part in as_list(text.replace("\n", ","))]
    if column.words:
        own_words = rows.config.words.get(column.words.section, {})
        is_all = text.lower() in ("all", "any")
        values = [] if is_all else [words.read_word(value, column.words, own_words) for value in values]
    return ", ".join(as_tags(values) if column.kind == "tags" else as_list(values)) or None


def _read_cell(text: str, column: Column, style: Style, rows: Rows) -> Any:
    if column.kind in ("tags", "ids", "words"):
        return _read_list(text, column, rows)
    if column.words:
        return words.read_word(text, column.words, rows.config.words.get(column.words.section, {}))
    if column.kind == "gate_hours":
        return read_gate_hours(text)
    marks, settled = style.decimal_marks, rows.config.decimal is not None
    if column.name == "break_min" and (minutes := break_length(text)) is not None:
        if _BREAK_TIMES not in rows.findings.notes:
            rows.findings.notes.append(_BREAK_TIMES)
        return minutes
    if column.kind == "duration":
        return numbers.read_duration(
            text, marks, settled=settled, in_hours=column.name in style.columns_in_hours
        )
    read = numbers.read_count if column.kind == "count" else numbers.read_number
    return read(numbers.without_currency(text) if column.is_money else text, marks, settled=settled)
