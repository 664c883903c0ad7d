"""Quantities, distances and coordinates: numbers that a cell or a header may give with a unit."""

import re

from flows.inputs.cells import BadCell
from flows.inputs.cells.numbers import read_number

KM_PER_MILE = 1.609344

_UNIT = re.compile(r"(?<=\d) ?([a-z][a-z3³]*)\.?$", re.IGNORECASE)
_SPELLINGS = {
    "t": "t to mt ton tons tonne tonnes tonnen",
    "kg": "kg kgs kilos",
    "lb": "lb lbs pounds",
    "m3": "m3 m³",
    "km": "km kms kilometres kilometers",
    "mi": "mi mile miles mileage",
    "m": "m metres meters",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_KM = {"km": 1, "mi": KM_PER_MILE, "m": 0.001}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_MINUTES, _SECONDS = rf"{_PART} ?['\u2019\u2032]", rf"{_PART} ?(?:[\u0022\u201d\u2033]|'')"
_MINUS_ELSEWHERE = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")
_DEGREES = re.compile(
    rf"""([nsew])? ?([+-])?{_PART} ?(?:[°º] ?(?:{_MINUTES} ?(?:{_SECONDS})?)?)? ?([nsew])?"""
)


def unit_of(cell: str) -> str | None:
    """`t` for `24 tonnes`."""
    found = _UNIT.search(cell.strip())
    return found and _UNITS.get(found[1].lower(), found[1].lower())


def unit_of_header(header: str) -> str | None:
    """`kg` for `Payload (kg)`, `payload_kg` and `PayloadKg`."""
    words = re.findall(r"[a-z³3]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    return next((_UNITS[word] for word in reversed(words) if word in _UNITS and word != "to"), None)


def read_quantity(cell: str, marks: str, *, settled: bool = False) -> float:
    """The number, whatever its unit."""
    return read_number(_UNIT.sub("", cell), marks, settled=settled)


def read_km(cell: str, marks: str, *, settled: bool = False, unit: str = "km") -> float:
    """`unit` is that of a bare number."""
    if (unit := unit_of(cell) or unit) not in _KM:
        raise BadCell("This is not a distance. Write one such as 42, 42 km or 26 mi.")
    return read_quantity(cell, marks, settled=settled) * _KM[unit]


def read_degrees(cell: str, sides: str) -> float:
    """`-93.5`, `93,5 W` or `93°30'W`. `sides` are the letters for plus and minus, such as `ew`.

    No coordinate has thousands, so a point and a comma are both decimal marks.
    """
    cell = _MINUS_ELSEWHERE.sub(r"-\1\2", cell.lower().replace("\u2212", "-"))
    if re.fullmatch(r"[+-]?\d(?:[.,]\d*)?e[+-]?\d\d?", cell):
        return float(cell.replace(",", "."))
    found = _DEGREES.fullmatch(cell)
    if not found or (found[1] and found[6]):
        raise BadCell("This is not a coordinate. Write degrees, such as 42.03 or -93.62.")
    side, sign = found[1] or found[6], found[2]
    if side and side not in sides:
        raise BadCell("Latitude and longitude seem to be swapped. Latitude is north or south.")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(3, 4, 5))
    if max(minutes, seconds) >= 60:
        raise BadCell("A degree has 60 minutes, and a minute 60 seconds. Write degrees, such as 42.03.")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side == sides[1] else 1)
