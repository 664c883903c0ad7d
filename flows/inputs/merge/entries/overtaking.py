"""An entry ends when a file gives one of its cells a new value."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dax_model.problem.clock import show
from flows.warehouse.entries import Change, Key, Row
from schemas.tables import TABLES, Column

SAME_EVENT_MIN = 15
"""A ticket's time that is this near to an entered one tells of the same event, and needs no alert."""


def overtaking(
    entries: Mapping[int, Sequence[Change]], in_files: Mapping[Key, Sequence[Row]], timezone: str
) -> Iterator[tuple[int, str | None]]:
    """The entries that end, each with what the files say instead. That is None if they have caught up."""
    for number, changes in entries.items():
        conflicts, has_news, is_needed = [], False, False
        for change in changes:
            if not (rows := in_files[change.key]):
                is_needed = True
                if change.was is not None and change.cells is not None:
                    conflicts.append("The files no longer list its row.")
                continue
            is_needed |= change.cells is None
            for column, entered in _cells_of_files(change):
                value = rows[-1][column.name]
                if not _is_new(column, value, change.was):
                    is_needed |= value != entered
                elif value != entered and _is_same_event(change, column, value, entered):
                    yield number, None
                else:
                    has_news = True
                    if value != entered:
                        now, was = (_in_words(column, cell, timezone) for cell in (value, entered))
                        conflicts.append(f"A file now gives {column.name} as {now}, in place of {was}.")
        if conflicts or (has_news and not is_needed):
            yield number, " ".join(conflicts) or None


def _cells_of_files(change: Change) -> Iterator[tuple[Column, Any]]:
    """Without those that DAX works out, such as the loads of an order that it cuts."""
    table, cells = TABLES[change.key[0]], change.cells or {}
    for name, value in cells.items():
        if table[name].in_files and not (name == "loads" and cells.get("divisible") == "yes"):
            yield table[name], value


def _is_new(column: Column, value: Any, was: Row | None) -> bool:
    """A file that lists the row for the first time says nothing by a cell that it leaves empty."""
    return value not in (None, column.default) if was is None else value != was[column.name]


def _is_same_event(change: Change, column: Column, value: Any, entered: Any) -> bool:
    is_reported_time = change.key[0] == "actuals" and column.kind == "time" and None not in (value, entered)
    return is_reported_time and abs(value - entered) <= SAME_EVENT_MIN


def _in_words(column: Column, value: Any, timezone: str) -> str:
    if value is None:
        return "empty"
    return (
        show(value, timezone) if column.kind == "time" else f"{value:g}" if column.kind == "number" else value
    )
