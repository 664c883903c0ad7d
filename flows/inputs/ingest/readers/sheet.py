"""What every reader gives: rows of text, numbered as a spreadsheet shows them, within stated limits."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice

import pyarrow

from dax_model.problem.errors import InputError
from flows.inputs.ingest.caution import Caution

MAX_FILE_MB = 250
MAX_UNPACKED_MB = 500
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000

_HEAD_ROWS = 100
_BATCH_ROWS = 2_000
_ROW = pyarrow.list_(pyarrow.string())


class Unreadable(InputError):
    """A whole file cannot be read. The text says why and what to do, but not which file."""


@dataclass(frozen=True)
class Dialect:
    """What the form of a file says about its cells."""

    typed: bool = False
    """The file keeps numbers as numbers, so a point in their text is a decimal point."""
    delimiter: str | None = None
    guessed_encoding: str | None = None
    ends_mid_line: bool = False
    from_1904: bool = False
    """The workbook counts its days from 1904, and not from 1900."""


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, each as a list of texts. Those of a text file may differ in length.

    `warnings` follow the file's name in a message.
    """

    name: str
    row_numbers: list[int]
    rows: pyarrow.ChunkedArray
    dialect: Dialect
    is_hidden: bool = False
    warnings: tuple[str, ...] = ()

    @cached_property
    def head(self) -> list[list[str]]:
        """The rows among which the header is looked for."""
        return self.rows[:_HEAD_ROWS].to_pylist()


def make_sheet(name: str, rows: Iterable[list[str]], dialect: Dialect) -> Sheet:
    """The rows are packed batch by batch, since a Python string takes several times the room of its text."""
    numbers: list[int] = []
    batches, rows, read, width = [], iter(rows), 0, 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        filled = [at for at, row in enumerate(batch) if "".join(row).strip()]
        numbers += [read + at + 1 for at in filled]
        read, batch = read + len(batch), [batch[at] for at in filled]
        width = max(width, max(map(len, batch), default=0))
        require_size(read, 1)
        require_size(len(numbers), width)
        batches.append(pyarrow.array(batch, _ROW))
    return Sheet(name, numbers, pyarrow.chunked_array(batches, _ROW), dialect)


def with_visibility(
    sheet: Sheet, is_hidden: bool, hidden_rows: Collection[int], struck_rows: Collection[int] = ()
) -> Sheet:
    """A filter may be a choice or only a view, so hidden rows are read, with a warning. So is struck text."""
    warnings: list[str] = []
    if rows := _listed_rows(sheet, struck_rows):
        warnings.append(
            Caution(
                f"row {rows}: text is struck through, and read all the same. "
                "Delete or cancel what no longer holds, or remove the strikethrough."
            )
        )
    if rows := _listed_rows(sheet, hidden_rows):
        warnings.append(
            f"row {rows}: hidden, or left out by a filter, and read all the same. "
            "Show the rows that count, and delete or cancel the others."
        )
    return replace(sheet, is_hidden=is_hidden, warnings=tuple(warnings))


def _listed_rows(sheet: Sheet, numbers: Collection[int]) -> str:
    rows = sorted(set(numbers).intersection(sheet.row_numbers)) if numbers else []
    return ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8:,} more" if rows[8:] else "")


def require_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise Unreadable(f"It has more than the limit of {MAX_ROWS:,} rows. Leave out the old ones.")
    if rows * columns > MAX_CELLS:
        raise Unreadable(
            f"It spans {rows:,} rows and {columns:,} columns, more than the limit of {MAX_CELLS:,} cells. "
            "Delete stray cells and the columns that are not needed."
        )


def require_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_MB * 1e6:
        raise Unreadable(
            f"It unpacks to {size / 1e6:,.0f} MB, more than the limit of {MAX_UNPACKED_MB} MB. "
            "Save only the tables, or save them as CSV."
        )


def cell_text(value: object) -> str:
    """A typed cell as text that has only one reading."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float():  # Spreadsheets keep 15 digits; the rest is noise.
            return "" if value != value else f"{value:.15g}"
        case bytes():
            return value.decode(errors="replace")
        case datetime() | date() if (
            1899 <= value.year <= 1900
        ):  # A time of 24:00 or more, in a clock's format.
            start = value if isinstance(value, datetime) else datetime.combine(value, time())
            return cell_text(start.replace(tzinfo=None) - datetime(1899, 12, 31))
        case datetime():  # Filling down a column of times leaves them a few milliseconds off.
            if value.microsecond and value.year < 9999:
                value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            return value.isoformat(sep=" ")
        case time():
            return cell_text(datetime.combine(date.min, value, None) - datetime.min)
        case timedelta():
            seconds = round(abs(value.total_seconds()))
            sign = "-" if value < timedelta(0) else ""
            return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        case _:
            return str(value)
