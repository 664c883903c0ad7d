"""For each table, the signs that make an unread column alarming, the weightiest first.

They stop `--strict` in every plant, so add none: a column that is not harmless gets a warning anyway.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flows.inputs.cells.gate_hours import gate_week
from flows.inputs.cells.shifts import is_day_off
from flows.inputs.cells.weekdays import DAYS, read_weekdays, weekday_of
from flows.inputs.validate.unread import words
from flows.inputs.validate.unread.column import Unread, passes, plain, stamp
from schemas.tables.orders import STATUSES

OPEN = plain("|".join(["open", *STATUSES.spellings["open"].split(", ")]))
_GATE_HOURS = "gate_hours, as in Mon-Fri 06:00-17:00"

HEADING = "(heading)"
"""The column of a grid's cells that has the heading under which each stood."""


class Sign(NamedTuple):
    """With no `example` the sign is absent. `column` is the one that the unread column may stand for."""

    example: str | None
    column: str | None
    advice: str = ""


def _of_orders(column: Unread) -> Iterator[Sign]:
    cancel = "Give the orders that are not to go the status cancelled"
    yield Sign(column.mark(words.CANCELS), "is_cancelled")
    yield Sign(
        column.inactive() or (column.word(words.YES) if column.is_named(words.DONE) else None), None, cancel
    )
    if not column.is_named(words.OTHER_STATE):
        example = column.word(f"{words.CANCELLED}|{words.NOT_OPEN}")
        has_status = "status" in column.read
        yield Sign(
            example or (None if has_status else column.odd_state(OPEN)),
            None if has_status else "status",
            cancel,
        )
    yield Sign(
        column.phrase(words.CANCELLED, unless="fee|polic") or column.word(words.NO_DELIVERY), None, cancel
    )
    yield from _of_load_types(column)
    yield from _of_times(column)
    if column.lacks("loads"):
        if column.is_named(words.LOADS):
            yield Sign(column.word(r"[2-9]|\d\d"), "loads")
        if column.lacks("quantity"):
            yield Sign(column.quantity(), "quantity")
        elif len({text.lower() for text in column.values}) > 1:
            are_units = all(re.fullmatch(words.UNIT, text.lower()) for text in column.values)
            example = column.values[1] if are_units or column.is_named(r"unit$|unit of|uom") else None
            yield Sign(example, None, "Give all quantities in the unit of truck_capacity")
    if column.lacks("urgency"):
        yield Sign(column.word("urgente?|rush|asap|must go|eilig|dringend|spoed"), "urgency")


def _of_load_types(column: Unread) -> Iterator[Sign]:
    unmedicated = None
    if "load_type" in column.read:
        unmedicated = column.rows_where("load_type", "regular|natural|")
    else:
        yield Sign(column.word(f"{words.MEDICATED}|{words.NATURAL}", unless="^med$"), "load_type")
    if column.is_named(words.NAME_OR_PLACE) and not column.is_named(f"{words.GOODS}|{words.MEDICATION}|note"):
        return
    is_grade = column.is_named("prio|urgen|size|risk")  # There, Med is short for medium.
    medicated = column.mark(words.MEDICATION, unmedicated) or column.phrase(
        words.MEDICATED,
        unmedicated,
        unless=f"{words.NOT_MEDICATED}|^med$|medical .*(?:cent|supp)" + "|med" * is_grade,
    )
    yield Sign(medicated, None, "Give the orders of medicated feed the load type medical")
    if unmedicated is None and not column.is_named(words.NAME_OR_PLACE):
        natural = column.mark(words.NATURAL) or column.phrase(words.NATURAL)
        yield Sign(natural, None, "Give each order its load_type")


def _of_times(column: Unread) -> Iterator[Sign]:
    is_undated = column.lacks("delivery_date", "gate_open", "gate_close")
    if is_undated or column.is_named(r"revis|resched|new\b"):
        example = column.date()
        has_time = example and passes(lambda text: stamp(text).seconds, example)
        yield Sign(example, "gate_close" if has_time else "delivery_date")
    if is_undated:
        weekday = column.mostly(lambda text: len(text) > 2 and read_weekdays(text))
        yield Sign(weekday, None, "Give each order its delivery_date")
    half = "gate_open" if column.is_named("from|start|earl|after|open|von|ab$|debut|desde") else "gate_close"
    if column.lacks("gate_open", "gate_close") or (half not in column.read and column.lacks(half)):
        example = column.clock_time()
        is_one_time = example and passes(stamp, example)
        advice = "Give the window as gate_open and gate_close"
        yield Sign(example or column.time_limit(), half if is_one_time else None, advice)


def _of_shifts(column: Unread) -> Iterator[Sign]:
    read, write_off = column.read, "Write OFF as the start of a driver who is away"
    works = np.zeros(len(read), dtype=bool)
    for name in filter(read.__contains__, ("shift_start", "shift")):
        works |= (
            read[name]
            .isin([cell for cell in read[name].unique() if cell and not is_day_off(cell)])
            .to_numpy()
        )
    texts = column.cells[works].drop_duplicates().tolist()
    shortest = 2 if column.is_named("type|code|status|absen|leave|reason") else 3  # AL is also a state.
    absence = next((text for text in texts[:200] if len(text.strip()) >= shortest and is_day_off(text)), None)
    yield Sign(absence, None if "shift" in read else "shift", write_off)
    away = column.word("training", works)
    if not column.is_named("depot|site|location|address|name"):
        away = away or column.phrase(f"{words.AWAY}|{words.CANCELLED}", works, unless="cover|back from")
    flag = None if column.is_named(words.ALLOWANCE) else column.mark(words.ABSENCE, works)
    yield Sign(away or flag or column.inactive() or column.odd_state(words.IN_ORDER), None, write_off)
    yield Sign(_namesake(column), "driver_id")
    if column.is_named(words.BREAK):
        yield Sign(column.word(".*[1-9].*"), "break_min")
    if not column.is_named(words.WORKED):
        yield Sign(column.clock_time(), None, "Give each part of a shift a row of its own")
    if column.lacks("weekdays"):
        several = (text for text in column.values if passes(lambda days: len(read_weekdays(days)) > 1, text))
        repeats = "end_date" in read or column.is_named("^(?:days|tage|jours|dias)$|repeat|recur")
        yield Sign(next(several, None) if repeats else None, "weekdays")
    if column.is_named(r"until|to\b|through|end|bis\b") and column.lacks("end_date"):
        yield Sign(column.date(), "end_date")
    if "date" not in read and "shift_start" in read and (read["shift_start"].str.len() < 9).all():
        yield Sign(column.date(), "date")


def _namesake(column: Unread) -> str | None:
    """What tells apart two people who are read as one driver. In a grid, each has one row."""
    read = column.read
    if column.is_named(words.PERSON) and "driver_id" in read:
        keys = [read["driver_id"]]
    elif HEADING in read and not column.is_named(words.WORKED):
        keys = [read["driver_id"], read["date"], read[HEADING]]
    else:
        return None
    names = column.cells.str.strip()
    names = names.mask((names == "") | (read["driver_id"] == ""))
    return next(iter(names[names.groupby(keys).transform("nunique") > 1].dropna()), None)


def _of_customers(column: Unread) -> Iterator[Sign]:
    if column.lacks("gate_hours", "opens_at") or column.lacks("gate_hours", "closes_at"):
        example = column.clock_time()
        half = "closes_at" if column.is_named(r"clos|to\b|by\b|until|end|la[st]|bis") else "opens_at"
        if weekday_of(column.header) is None:
            yield Sign(example, "gate_hours" if example and passes(gate_week, example) else half)
        yield Sign(example or column.time_limit(), None, f"Put the hours into {_GATE_HOURS}")
    if column.is_named(rf"day|clos|open|\w*tage?\b|jour|ferme|dias?\b|\w*dag|{words.DELIVERY}"):
        only_days = rf"(?:closed |not? )?(?:{DAYS})(?: only)?"
        days = next((text for text in column.values if re.fullmatch(only_days, text.lower()[:200])), None)
        yield Sign(days, None, f"Put the days into {_GATE_HOURS}")
    stopped = column.word("on hold|(?:credit )?(?:hold|stop)|blocked|suspended|gesperrt")
    stopped = stopped or column.mark(r"blocked|\w+ block\b|hold\b|\w*sperr|bloqu")
    yield Sign(stopped, None, "Cancel the orders that are not to go")


def _of_equipment(column: Unread) -> Iterator[Sign]:
    out_of_use = column.word(words.OUT_OF_USE) or column.mark(r"out of|down$|broken|retired")
    yield Sign(
        out_of_use or column.inactive() or column.odd_state(words.IN_ORDER),
        None,
        "Give a line that is out of use the capacity 0, and such a truck no shift",
    )
    meant = "load_types" if column.is_named("allow|only|dedic|can|may|types") else "last_load_type"
    if column.lacks(meant):
        types = column.word(r"(?:(?:regular|medical|medicated|natural)[ ,;/]*)+(?:only)?")
        yield Sign(types or column.phrase(words.MEDICATED, unless=words.NOT_MEDICATED), meant)


def _of_decisions(column: Unread) -> Iterator[Sign]:
    yield Sign(
        column.word(words.CANCELLED) or column.mark("cancel|delet"),
        None,
        "Delete the rows that no longer hold",
    )


def _of_actuals(column: Unread) -> Iterator[Sign]:
    if column.lacks("outcome"):
        yield Sign(column.word("refused|rejected|not.started|no.show"), "outcome")
        example = column.phrase(f"refused|not.started|{words.CANCELLED}") or column.mark(
            "refus|reject|void|cancel"
        )
        yield Sign(example, None, "Give such rows the outcome refused or not_started")
    absent = [name for name in ("load_start", "return_time") if name not in column.read]
    if absent and not column.is_named("plan"):
        yield Sign(column.clock_time(), absent[-1 if column.is_named("back|return|end") else 0])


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
