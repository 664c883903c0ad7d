"""The filled cells of a row of `actuals`, and how two such reports compare."""

from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from dax_model.problem.clock import Minute
from schemas.tables.trips import REAL_TIMES

Report: TypeAlias = dict[str, Any]
"""Filled cells, with times as minutes."""

TIMES = (*REAL_TIMES, "expected_back")
NAMES_OF_THE_LOAD = ("order_id", "item", "load_no", "attempt")


class Row(NamedTuple):
    """A good row that no run has accepted yet. `at` is its position in `Rows`, and `position` in the listing.

    `bare_fingerprint` is the one that it would have with no ticket, item or quantity.
    """

    at: int
    cells: Report
    file: str
    position: int
    fingerprint: int
    bare_fingerprint: int


class Clash(NamedTuple):
    """A row that cannot be laid over the report `before`, since their times would be out of order."""

    row: Row
    before: Report


def is_not_started(report: Report) -> bool:
    return report.get("outcome") == "not_started"


def says_what_happened(report: Report) -> bool:
    return "outcome" in report or any(name in report for name in TIMES)


def without(report: Report, *names: str) -> Report:
    return {name: cell for name, cell in report.items() if name not in names}


def first_time(report: Report) -> Minute:
    """0 if it has no real time."""
    return next((report[name] for name in REAL_TIMES if name in report), 0)


def out_of_order(report: Report) -> tuple[str, str] | None:
    names = [name for name in REAL_TIMES if name in report]
    return next(((a, b) for a, b in combinations(names, 2) if report[b] < report[a]), None)


def minutes_apart(one: Report, other: Report) -> int | None:
    """By the first real time that both have."""
    return next((abs(one[name] - other[name]) for name in REAL_TIMES if name in one and name in other), None)


def agreements(one: Report, other: Report, *names: str) -> list[bool]:
    """For each of the cells that both have, whether it is the same."""
    return [one[name] == other[name] for name in names if name in one and name in other]


def starts_after(row: Report, report: Report) -> bool:
    """Whether the row's loading starts when all that the report tells of is over."""
    start = row.get("load_start")
    last = max(report.get(name, 0) for name in REAL_TIMES)
    return start is not None and start >= last and start != report.get("load_start")
