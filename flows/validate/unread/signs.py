"""For each table, the signs that an unread column would change the plan. The weightiest come first."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from flows.cells.gate_hours import gate_week
from flows.cells.shifts import is_day_off
from flows.cells.weekdays import DAYS
from flows.validate.unread.column import Unread, passes, stamp

_CANCELLED = r"cancel+ed|storniert|annul+[eé]e?|cancelad[oa]|voided|deleted|withdrawn|on hold"
_NOT_OPEN = (
    r"cancel|canc|cxl|cnx|void|storno|hold|held|blocked|rejected|closed|delivered|shipped|completed?"
    r"|postponed"
)
_OUT_OF_USE = (
    r"down|broken|out of (?:service|order|use)|(?:in |under )?(?:maintenance|repair)|inactive|closed|retired"
    r"|sold|workshop|off.?line|off road"
)


class Sign(NamedTuple):
    """With no `example` the sign is absent. `column` is the one that the unread column may stand for."""

    example: str | None
    column: str | None
    advice: str = ""


def _of_orders(column: Unread) -> Iterator[Sign]:
    read, cancel = column.read, "Give the orders that are not to go the status cancelled"
    yield Sign(
        column.mark(r"cancel+ed|cancel$|delet|del$|void|storn|(?:on )?hold\b|block|reject|lösch"),
        "is_cancelled",
    )
    yield Sign(column.inactive(), None, cancel)
    if not column.is_named("pay|invoic|bill"):
        example = column.word(f"{_CANCELLED}|{_NOT_OPEN}")
        yield Sign(example, None if "status" in read else "status", cancel)
    yield Sign(column.phrase(_CANCELLED), None, cancel)
    if "load_type" in read:
        plain = read["load_type"].str.fullmatch(r"\s*(?:regular|natural|)\s*", case=False)
        words = "y|yes|x|true|1" if column.is_named("medic|vfd") else "medicated|medical"
        yield Sign(column.word(words, plain), None, "Give the orders of medicated feed the load type medical")
    else:
        yield Sign(column.word("medicated|medical|natural|organic"), "load_type")
        example = column.mark("medic|vfd|organic|natural") or column.word(r"(?:[^-]*[^a-z-])?medicated.*")
        yield Sign(example, None, "Give each order its load_type")
    yield from _of_times(column)
    if column.lacks("loads"):
        if column.is_named(r"(?:truck ?)?loads\b|trucks\b|trips\b|deliveries\b|lkw\b|fuhren"):
            yield Sign(column.word(r"[2-9]|\d\d"), "loads")
        if column.lacks("quantity"):
            yield Sign(column.quantity(), "quantity")
        elif column.is_named(r"unit$|unit of|uom") and len({text.lower() for text in column.values}) > 1:
            yield Sign(column.values[1], None, "Give all quantities in the unit of truck_capacity")
    if column.lacks("urgency"):
        yield Sign(column.word("urgent|rush|asap|must go"), "urgency")


def _of_times(column: Unread) -> Iterator[Sign]:
    if column.lacks("delivery_date", "gate_open", "gate_close") or column.is_named(r"revis|resched|new\b"):
        example = column.date()
        has_time = example and passes(lambda text: stamp(text).seconds, example)
        yield Sign(example, "gate_close" if has_time else "delivery_date")
    half = "gate_open" if column.is_named("from|start|earl|after|open") else "gate_close"
    if column.lacks("gate_open", "gate_close") or (half not in column.read and column.lacks(half)):
        example = column.clock_time()
        is_one_time = example and passes(stamp, example)
        yield Sign(example, half if is_one_time else None, "Give the window as gate_open and gate_close")


def _of_shifts(column: Unread) -> Iterator[Sign]:
    read, write_off = column.read, "Write OFF as the start of a driver who is away"
    works = read["shift_start"].str.contains(r"\d") if "shift_start" in read else None
    texts = (column.cells if works is None else column.cells[works]).drop_duplicates().tolist()
    shortest = 2 if column.is_named("type|code|status|absen|leave|reason") else 3  # AL is also a state.
    absence = next((text for text in texts[:200] if len(text.strip()) >= shortest and is_day_off(text)), None)
    yield Sign(absence, None if "shift" in read else "shift", write_off)
    away = column.phrase(rf"sick|holiday|vacation|absent|on leave|no.show|{_CANCELLED}", works)
    flag = (
        column.word(r"[^0n].*|0[.:]\d*[1-9]\d*", works)
        if column.is_named("absen|sick|leave|holiday|cancel")
        and not column.is_named("balance|entitle|remain|allow|pay")
        else None
    )
    yield Sign(away or flag or column.word("training", works) or column.inactive(), None, write_off)
    if column.is_named("lunch|break|meal|pause"):
        yield Sign(column.word(".*[1-9].*"), "break_min")
    if not column.is_named(r"hours|hrs|length|paid|total|overtime|ot\b|actual|worked"):
        yield Sign(column.clock_time(), None, "Give each part of a shift a row of its own")
    if "end_date" in read and column.lacks("weekdays"):
        yield Sign(column.mostly(lambda text: len(text) > 4 and re.fullmatch(DAYS, text.lower())), "weekdays")
    if column.is_named(r"until|to\b|through|end") and column.lacks("end_date"):
        yield Sign(column.date(), "end_date")


def _of_customers(column: Unread) -> Iterator[Sign]:
    if column.lacks("gate_hours", "opens_at") or column.lacks("gate_hours", "closes_at"):
        example = column.clock_time()
        half = "closes_at" if column.is_named(r"clos|to\b|by\b|until|end|la[st]|bis") else "opens_at"
        yield Sign(example, "gate_hours" if example and passes(gate_week, example) else half)
    if column.is_named(r"day|clos|open|deliver"):
        days = column.word(rf"(?:closed |not? )?{_WEEKDAYS}(?: only)?")
        yield Sign(days, None, "Put the days into gate_hours, as in Mon-Fri 06:00-17:00")
    stopped = column.word("on hold|(?:credit )?(?:hold|stop)|blocked|suspended") or column.mark(
        r"block|hold\b"
    )
    yield Sign(stopped, None, "Cancel the orders that are not to go")


def _of_equipment(column: Unread) -> Iterator[Sign]:
    out_of_use = column.word(_OUT_OF_USE) or column.mark(r"out of|down$|broken|retired") or column.inactive()
    yield Sign(out_of_use, None, "Give a line that is out of use the capacity 0, and such a truck no shift")
    meant = "load_types" if column.is_named("allow|only|dedic|can|may|types") else "last_load_type"
    if column.lacks(meant):
        yield Sign(column.word(r"(?:(?:regular|medical|medicated|natural)[ ,;/]*)+(?:only)?"), meant)


def _of_decisions(column: Unread) -> Iterator[Sign]:
    yield Sign(
        column.word(_CANCELLED) or column.mark("cancel|delet"), None, "Delete the rows that no longer hold"
    )


def _of_actuals(column: Unread) -> Iterator[Sign]:
    if column.lacks("outcome"):
        yield Sign(column.word("refused|rejected|not.started|no.show"), "outcome")
        example = column.phrase(f"refused|not.started|{_CANCELLED}") or column.mark(
            "refus|reject|void|cancel"
        )
        yield Sign(example, None, "Give such rows the outcome refused or not_started")
    absent = [name for name in ("load_start", "return_time") if name not in column.read]
    if absent and not column.is_named("plan"):
        yield Sign(column.clock_time(), absent[-1 if column.is_named("back|return|end") else 0])


_WEEKDAYS = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|week)[a-z]*(?:[ ,;/&-]|to|and)*)+"

SIGNS = {
    "orders": _of_orders,
    "shifts": _of_shifts,
    "customers": _of_customers,
    "lines": _of_equipment,
    "trucks": _of_equipment,
    "line_capacity": _of_decisions,
    "pins": _of_decisions,
    "actuals": _of_actuals,
}
