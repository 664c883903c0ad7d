"""What every reader gives: rows of text, numbered as a spreadsheet shows them, within stated limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from dax_model.problem.errors import InputError

MAX_FILE_MB = 250
MAX_UNPACKED_MB = 500
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000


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


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything. Those of a text file may differ in length."""

    name: str
    row_numbers: list[int]
    rows: list[list[str]]
    dialect: Dialect


def make_sheet(name: str, rows: Iterable[list[str]], dialect: Dialect) -> Sheet:
    sheet = Sheet(name, [], [], dialect)
    for number, row in enumerate(rows, 1):
        if "".join(row).strip():
            sheet.row_numbers.append(number)
            sheet.rows.append(row)
        if number > MAX_ROWS:
            require_size(number, 1)
    require_size(len(sheet.rows), max(map(len, sheet.rows), default=0))
    return sheet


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
        case datetime() | date() if value.year <= 1900:  # A time of 24:00 or more, in a clock's format.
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
