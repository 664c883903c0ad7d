"""Numbers and durations. `marks` are the signs that are known to be decimal marks in the cell's file."""

import math
import re

from flows.inputs.cells import BadCell

_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?\d+([.,])\d+")
_CLOCK = re.compile(r"(?:(\d{1,3}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?))?")
_UNITS = re.compile(
    r"(?:pt)?(?:(?P<hours>[\d.,]+) ?(?:hours?|hrs?|h|std)\.? ?)?"
    r"(?:(?P<minutes>[\d.,]+) ?(?:minutes?|minuten|mins?|mn|m|')\.? ?)?"
    r"(?:(?P<seconds>[\d.,]+) ?(?:seconds?|secs?|s))?"
)
_HOURS_AND_MINUTES = re.compile(r"(\d{1,3}) ?h ?([0-5]\d)")
_LARGEST = 1e12

CURRENCY_CODES = "eur|euros?|usd|gbp|chf|cad|aud|nzd|pln|czk|sek|nok|dkk|zar|brl|mxn"
_CURRENCY = rf"(?:[a-z]{{0,2}}\$|[€£¥]|zł|kr\.?|{CURRENCY_CODES})"
_AMOUNT = re.compile(rf"(-?)(?:{_CURRENCY} ?)?(.*?)(?:[.,]-)?(?: ?{_CURRENCY})?", re.IGNORECASE | re.DOTALL)


def without_currency(cell: str) -> str:
    """`$90.50` and `90,50 EUR` as the bare number."""
    return _AMOUNT.sub(r"\1\2", cell, count=1)


def decimal_mark_shown(cell: str) -> str | None:
    """The decimal mark that a number proves: `12,5` proves the comma, `1,234` nothing."""
    found = _DECIMAL.match(cell)
    return found[1] if found and not _EITHER.fullmatch(found[0]) and not _GROUPED.fullmatch(cell) else None


def read_number(cell: str, marks: str, *, settled: bool = False) -> float:
    """With `settled`, the plant has named its decimal mark, so the other sign groups thousands."""
    cell = cell.replace("\u2212", "-")
    either = _EITHER.fullmatch(cell)
    if either and either[1] not in marks and not settled:
        raise BadCell(
            f"{either[0]} may be {either[0].replace(either[1], '')} or a number with decimals. "
            'Set decimal = "." or decimal = "," in dax.toml.'
        )
    if not (either and either[1] in marks) and (grouped := _GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    if not _PLAIN.fullmatch(cell):
        raise BadCell("This is not a number. Write one such as 2 or 1.5.")
    return max(-_LARGEST, min(float(cell.replace(",", ".")), _LARGEST))


def read_count(cell: str, marks: str, *, settled: bool = False) -> float:
    number = read_number(cell, marks, settled=settled)
    if not number.is_integer():
        raise BadCell("This is not a whole number. Write one such as 1 or 2.")
    return number


def read_duration(cell: str, marks: str, *, settled: bool = False, in_hours: bool = False) -> int:
    """Whole minutes, rounded up. `in_hours` is the unit of a bare number."""
    cell = cell.lower()
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        exact = (days * 24 + hours) * 60 + minutes + seconds / 60
    elif short := _HOURS_AND_MINUTES.fullmatch(cell):
        exact = int(short[1]) * 60 + int(short[2])
    elif (units := _UNITS.fullmatch(cell)) and any(units.groups()):
        hours, minutes, seconds = (
            read_number(part or "0", marks, settled=settled) for part in units.groups()
        )
        exact = hours * 60 + minutes + seconds / 60
    elif _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell):
        exact = read_number(cell, marks, settled=settled) * (60 if in_hours else 1)
    else:
        raise BadCell("This is not a duration. Write minutes, such as 90, 90 min or 1:30.")
    exact = round(exact, 9)  # 30.000000000000004 is a formula's 30.
    return math.ceil(exact) if exact >= 0 else math.floor(exact)
