"""The input tables, each described once.

Header matching, the reading of cells, the Pandera `models`, merging, `dax init` and the column tables of the
docs all follow from these descriptions. A test holds the migrations to them.
"""

from schemas.tables.absences import ABSENCES
from schemas.tables.customers import CUSTOMERS
from schemas.tables.description import DURATIONS, LOAD_TYPES, Column, Table, Words, squeeze
from schemas.tables.legs import LEGS
from schemas.tables.lines import LINE_CAPACITY, LINES
from schemas.tables.orders import ORDERS
from schemas.tables.shifts import SHIFTS
from schemas.tables.trips import ACTUALS, PINS, SCHEDULE
from schemas.tables.trucks import TRUCKS

__all__ = ["DURATIONS", "LOAD_TYPES", "SCHEDULE", "TABLES", "Column", "Table", "Words", "squeeze"]

TABLES = {
    table.name: table
    for table in (CUSTOMERS, ORDERS, SHIFTS, LINES, LINE_CAPACITY, PINS, TRUCKS, ABSENCES, ACTUALS, LEGS)
}
"""A table comes after those that it refers to."""
