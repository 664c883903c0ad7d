"""A roster grid as a list with a row for each driver and day.

The code speaks of days that run across. A grid whose days run down is turned first.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile

import pandas as pd

from dax_model.problem.clock import Minute
from flows.inputs.cells import BadCell
from flows.inputs.cells.shifts import is_nobody
from flows.inputs.cells.weekdays import are_initials, weekday_of
from flows.inputs.cells.words import tidy, word_key
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.raw import RawTable
from flows.inputs.ingest.rosters import date_rows
from flows.inputs.validate.findings import FileColumns, Findings, listed, shown, warnings_of
from flows.inputs.validate.layouts.grid_days import Days, day_headings, week_start
from flows.inputs.validate.layouts.legend import codes_in, read_legend, starts_legend
from flows.inputs.validate.sources import Source
from flows.inputs.validate.unread import doubts_about
from flows.inputs.validate.unread.signs import HEADING

Row = list[str]
Record = dict[str, str]

_PARTS_OF_A_DAY = ("shift", "shift_start", "shift_end", "truck_id", "break_min", "skills", "weight")
_NO_DRIVER = re.compile(
    r"(?:grand |sub|daily |weekly )?(?:totals?|sum|summe|hours|hrs|count|headcount)\b.*|.* (?:total"
    r"|hours|count)"
    r"|(?:drivers|staff)(?: on.*| working| needed| required)?|on duty|notes?|comments?|remarks?"
    r"|(?:week)?day|week(?: no\.?)?|wk|kw|month|cover(?:age)?"
    r"|besetzung|anzahl.*|gesamt.*|stunden|(?:wochen)?tag|bemerkung(?:en)?|effectif|jour|totaal|totale|d[ií]a"
)
_UNREAD = "(unread) "


@dataclass(frozen=True)
class _Columns:
    """What each position holds. A day's `cells` have the position at which their shift begins, and a part.

    `labels` are the headers of the other columns, and `shared` those of them that hold for a whole row.
    `week` is the first date of a week whose days are headed by their names alone.
    """

    days: Days
    cells: dict[int, tuple[int, str]]
    labels: dict[int, str]
    shared: dict[str, int]
    week: str


def unfold_grid(
    raw: RawTable, grid: pd.DataFrame, headers: Headers, now: Minute, findings: Findings
) -> Source:
    rows, numbers = _turned(raw, grid, headers)
    is_turned = raw.dates_run == "down"
    records: dict[tuple[int, int], Record] = {}
    skipped: list[str] = []
    written: dict[str, str] = {}
    try:
        headings = day_headings(rows, headers.config.date_order, now)
        for top, below in pairwise([*headings, len(rows)]):
            columns, first = _columns(rows, top, headings[top], headers)
            written |= {name: columns.labels[at] for name, at in columns.shared.items()}
            body = takewhile(lambda number: not starts_legend(rows[number]), range(first, below))
            records |= dict(_records({number: rows[number] for number in body}, columns, headers, skipped))
        if not records and len(grid) > 2:
            raise BadCell("It looks like a roster grid, but no driver's row is found under its dates.")
    except BadCell as error:
        findings.refuse_file(raw.table, raw.file, str(error))
    if skipped:
        findings.notes.append(f"{raw.file}: not taken for drivers: {listed(map(shown, skipped))}.")
    names = list(
        dict.fromkeys(["driver_id", "date", "shift", *(name for each in records.values() for name in each)])
    )
    cells = pd.DataFrame(
        list(records.values()), [numbers[place[is_turned]] for place in records], names, "str"
    )
    cells = cells.fillna("")
    cells["shift"] = _with_legend(cells["shift"], raw, grid, headers, findings).array
    cells[HEADING] = cells["driver_id"] if is_turned else cells.get("weekdays", cells["date"])
    unread = {name.removeprefix(_UNREAD): cells.pop(name) for name in names if name.startswith(_UNREAD)}
    open_columns = {
        label: own.reset_index(drop=True) for label, own in unread.items() if not headers.is_settled(label)
    }
    doubts = list(
        doubts_about(open_columns, cells.reset_index(drop=True), headers, [*written.values(), *unread])
    )
    findings.warnings += warnings_of(doubts, raw.file, raw.table)
    findings.files.append(FileColumns(raw.file, raw.table, len(cells), written, [], list(unread), doubts))
    read = {name: written.get(name, name) for name in names if name in cells}
    return Source(headers.table, raw, read, cells, {}, [])


def _turned(raw: RawTable, grid: pd.DataFrame, headers: Headers) -> tuple[list[Row], list[int]]:
    """The rows with the days across, and the row numbers of the file."""
    rows = [raw.headers + [""] * (raw.width - len(raw.headers)), *grid.to_numpy().tolist()]
    rows, numbers = [[tidy(cell, is_text=True) for cell in row] for row in rows], [1, *grid.index]
    if raw.dates_run == "across":
        return rows, numbers
    days = date_rows(rows[:100])
    above = rows[: days.start]
    names = [
        sum(not (_part(cell, headers) or _is_no_driver(cell, headers)) for cell in filter(None, row[1:]))
        for row in above
    ] or [0]
    top = len(names) - 1 - names[::-1].index(max(names))  # A title has fewer cells than the row of names.
    return [list(column) for column in zip(*rows[top:], strict=True)], numbers[top:]


def _part(cell: str, headers: Headers) -> str | None:
    """The part of a day's shift that a heading such as `Start` names."""
    _, name = headers.meaning(cell) or (0, {"in": "shift_start", "out": "shift_end"}.get(cell.lower()))
    return name if name in _PARTS_OF_A_DAY else None


def _columns(rows: list[Row], top: int, days: Days, headers: Headers) -> tuple[_Columns, int]:
    """The columns under a row of days, and the first row after its weekdays and its headings of parts."""
    labels, parts, first = dict(enumerate(rows[top])), {}, top + 1
    for row in rows[top + 1 : top + 3]:
        named = {at: _part(cell, headers) for at, cell in enumerate(row) if at >= min(days)}
        weekdays = [weekday_of(row[at]) for at in days]
        are_weekdays = None not in weekdays and len(set(weekdays)) >= min(len(set(days.values())), 4)
        if {"shift_start", "shift_end"} <= set(named.values()):
            parts = named
        elif not are_weekdays and not are_initials([row[at] for at in days]):
            break
        labels |= {at: cell for at, cell in enumerate(row) if cell and at < min(days)}
        first += 1
    if top and all(weekday_of(rows[top - 1][at]) is not None for at in days):
        labels |= {at: cell for at, cell in enumerate(rows[top - 1][: min(days)]) if not labels[at]}
    cells = _cells_of_days(rows[top], days, parts)
    labels = {at: label for at, label in labels.items() if at not in cells and at not in days}
    found = headers.match(
        [name if headers.fits(name, (row[at] for row in rows[first:])) else "" for at, name in labels.items()]
    )
    shared = {name: list(labels)[at[0]] for name, at in found.items() if not name.startswith("shift")}
    needs_week = "date" not in shared and weekday_of(days[min(days)]) is not None
    week = week_start(rows[max(top - 3, 0) : top + 1]) if needs_week else ""
    if needs_week and not week:
        raise BadCell(
            "Its days are weekdays with no dates. Head them with dates such as 2027-03-01, or add a column "
            "date for the first day of the week, and end_date if the week repeats."
        )
    return _Columns(days, cells, labels, shared, week), first


def _cells_of_days(heading: Row, days: Days, parts: dict[int, str | None]) -> dict[int, tuple[int, str]]:
    """A day has the columns up to the next heading. A pair with no headings is a start and an end."""
    starts = [at for at in days if days.get(at - 1) != days[at]]
    if not parts and len(starts) > 1 and all(later - at == 2 for at, later in pairwise(starts)):
        parts = {at + step: part for at in starts for step, part in enumerate(("shift_start", "shift_end"))}
    if not parts:
        return {at: (at, "shift") for at in days}
    seen: set[str] = set()
    cells, day, begins = {}, None, 0
    for at in range(min(days), len(heading)):
        part, day = parts.get(at), days.get(at) or (None if heading[at] else day)
        if at in starts or part in seen:  # A second start is the second half of a split shift.
            begins, seen = at, set()
        if day and part:
            days.setdefault(begins, day)
            cells[at] = begins, part
            seen.add(part)
    return cells


def _with_legend(
    cells: pd.Series, raw: RawTable, grid: pd.DataFrame, headers: Headers, findings: Findings
) -> pd.Series:
    """The shifts, with the legend's meaning for each code that dax.toml does not give."""
    legend = read_legend([[cell.strip() for cell in row] for row in (raw.headers, *grid.to_numpy().tolist())])
    meanings = {
        cell: legend[code]
        for cell in cells.unique().tolist()
        if (code := word_key(cell)) in legend and code not in headers.config.shift_codes
    }
    if meanings:
        codes = listed(f"{code} is {meaning}" for code, meaning in meanings.items())
        findings.notes.append(f"{raw.file}: by its legend, {codes}.")
    return cells.replace(meanings)


def _records(
    rows: dict[int, Row], columns: _Columns, headers: Headers, skipped: list[str]
) -> Iterator[tuple[tuple[int, int], Record]]:
    """Each driver's day, with its row and column. A row labelled `End`, say, adds to the row above."""
    shifts: dict[int, Record] = {}
    driver = ""
    for number, row in rows.items():
        left = [row[at] for at in columns.labels if at < min(columns.days) and row[at]]
        row_part = next(filter(None, (_part(cell, headers) for cell in left)), None)
        names = [cell for cell in left if not _part(cell, headers)]
        name = row[columns.shared["driver_id"]] if "driver_id" in columns.shared else next(iter(names), "")
        # A driver's name may stand before each of the rows Start, End and Hours.
        labels = [name, *(cell for cell in names if not name or word_key(cell) in ("hours", "hrs", "total"))]
        if others := [label for label in labels if _is_no_driver(label, headers)]:
            skipped += [label for label in others if not codes_in(label)]  # The legend has its own note.
            continue
        unread = {
            _UNREAD + (label or f"(column {at + 1})"): row[at]
            for at, label in columns.labels.items()
            if row[at] not in ("", name) and at not in columns.shared.values() and not _part(row[at], headers)
        }
        if row_part in (None, "shift", "shift_start") or name not in ("", driver):
            shifts, driver = {}, name or (driver if row_part else "")
        for at, (begins, part) in columns.cells.items():
            if begins not in shifts and (driver or row[at]):
                day = columns.days[begins]
                shifts[begins] = {column: row[place] for column, place in columns.shared.items()} | unread
                shifts[begins] |= {"date": columns.week} if columns.week else {}
                shifts[begins] |= {
                    "driver_id": driver,
                    "date" if weekday_of(day) is None else "weekdays": day,
                }
                yield (number, at), shifts[begins]
            if row[at]:
                shifts[begins][row_part or part] = row[at]


def _is_no_driver(label: str, headers: Headers) -> bool:
    """A total, a remark, a line of the legend, or what dax.toml says to ignore."""
    word = word_key(label).removesuffix(":")
    is_ignored = headers.is_settled(label) and not headers.knows(label)
    return (
        bool(_NO_DRIVER.fullmatch(word) or codes_in(label))
        or is_nobody(label)
        or word in headers.config.shift_codes
        or is_ignored
    )
