"""The tables whose rows are about one trip: `pins`, `actuals`, and a schedule that is to be checked."""

from dataclasses import replace
from itertools import combinations

from schemas.tables.description import (
    LOAD_TYPES,
    MAX_LOADS_AN_ORDER,
    Column,
    Sequence,
    Table,
    Words,
    id_column,
)
from schemas.tables.orders import ORDERS

_ORDER = id_column("order_id", "the load's order")
_LOAD_NO = Column(
    "load_no",
    "count",
    "the load of that order",
    when_empty="its only load",
    limits=(1, MAX_LOADS_AN_ORDER),
    synonyms="loadnumber loadnr",
    loosely="load",
)
_LOAD_START = Column(
    "load_start",
    "time",
    "when loading is to start",
    when_empty="free",
    synonyms="loadingstart loadingstarts loadat",
    loosely="start starttime",
)
_UTC_OFFSET = Column(
    "utc_offset", "label", "such as `-05:00`, for a time that the clocks show twice", stored=False
)
_CHOICES = (
    id_column("driver_id", "who is to take it", when_empty="free"),
    id_column("line_id", "where it is to load", when_empty="free"),
    _LOAD_START,
)

PINS = Table(
    "pins",
    (_ORDER, _LOAD_NO, *_CHOICES, _UTC_OFFSET),
    key=("order_id", "load_no"),
    merging="whole_list",
    later_file="is the whole list: delete a row, or the file, to unpin",
    required=False,
)

# A load may be in a schedule twice: that is for the checker to find.
SCHEDULE = Table(
    "schedule",
    (
        *(replace(column, required=True) for column in (_ORDER, _LOAD_NO, *_CHOICES)),
        _UTC_OFFSET,
        id_column("truck_id", "the truck", when_empty="that of the shift"),
        Column("trip_id", "label", "the trip that the load was planned on"),
        Column("stop_no", "number", "its stop on a shared trip", when_empty="in the order of the rows"),
        Column("quantity", "number", "how much the load is", when_empty="as the order is cut"),
    ),
    key=(),
)

OUTCOMES = Words(
    "outcome",
    "outcomes",
    {
        "delivered": "done, complete, completed, unloaded",
        "refused": "rejected, turned away",
        "not_started": "not started, not-started, no show, no-show",
    },
)


def _real_time(name: str, meaning: str, synonyms: str, loosely: str = "") -> Column:
    return Column(
        name,
        "time",
        meaning,
        when_empty="not known yet",
        date_from="date",
        synonyms=synonyms,
        loosely=loosely,
    )


_REAL_TIMES = (
    _real_time(
        "load_start",
        "when loading started",
        f"{_LOAD_START.synonyms} loadingstarted actualstart",
        f"{_LOAD_START.loosely} started",
    ),
    _real_time("loaded_at", "when loading ended", "loaded loadend loadingend", "departure departed left"),
    _real_time("arrival", "when the truck reached the gate", "arrived arrivedat arrivaltime actualarrival"),
    _real_time("unloaded_at", "when unloading ended", "unloaded unloadend unloadingend", "deliveredat"),
    _real_time("return_time", "when it was back", "return returned returnedat backat actualreturn", "back"),
)
REAL_TIMES = [column.name for column in _REAL_TIMES]

ACTUALS = Table(
    "actuals",
    (
        _ORDER,
        replace(_LOAD_NO, when_empty="its only load, or the next that has not gone"),
        Column(
            "attempt",
            "count",
            "2 for a second trip of the load, as after a refusal",
            when_empty="1, or the next for another trip",
            limits=(1, 100),
            synonyms="attemptno attemptnumber",
        ),
        Column(
            "outcome",
            "word",
            "how the attempt ended",
            when_empty="on the road, or delivered once it is back",
            words=OUTCOMES,
            synonyms="result",
            maybe="status state",
        ),
        id_column("driver_id", "who took it", when_empty="as planned"),
        id_column("line_id", "where it loaded", when_empty="as planned"),
        id_column("truck_id", "the truck that took it", when_empty="as planned"),
        Column(
            "load_type",
            "word",
            "what was loaded",
            when_empty="as planned",
            words=LOAD_TYPES,
            synonyms="feedtype producttype",
        ),
        *_REAL_TIMES,
        Column(
            "expected_back",
            "time",
            "the driver's own estimate of the return",
            when_empty="the planned return, moved by the delay so far",
            date_from="date",
            synonyms="expectedreturn estimatedreturn etaback dueback",
        ),
        Column(
            "ticket_id",
            "id",
            "the number of its [ticket](#tickets-and-second-trips)",
            when_empty="none",
        ),
        replace(
            ORDERS["item"],
            when_empty="the only item that can be meant",
            synonyms="",  # Here `Line No` is the loading line.
            loosely="",
        ),
        Column("date", "date", "the date of a first time that is a time of day", stored=False, loosely="day"),
        _UTC_OFFSET,
        Column(
            "quantity",
            "number",
            "[what this load carried](actuals.md#quantities), and never its whole order",
            when_empty="as planned",
            synonyms="qty loadedqty loadedquantity deliveredqty deliveredquantity",
        ),
    ),
    key=("order_id", "load_no", "attempt"),
    merging="by_cell",
    later_file="adds rows, and completes or corrects them cell by cell. A row that is no longer listed stays",
    required=False,
    sequences=tuple(
        Sequence(earlier, later, f"This is before {earlier}. Correct one of the times.", may_be_equal=True)
        for earlier, later in (*combinations(REAL_TIMES, 2), ("load_start", "expected_back"))
    ),
)
