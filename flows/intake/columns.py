"""The columns of each table, and the other names that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from schemas import inputs


class Column(NamedTuple):
    """`synonyms` mean this column. `loosely` do when no better header is there. `maybe` earn a warning."""

    name: str
    required: bool = False
    synonyms: str = ""
    loosely: str = ""
    maybe: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    model: inputs.Model
    columns: tuple[Column, ...]
    required: bool = True

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


@lru_cache(maxsize=4096)
def squeeze(name: str) -> str:
    """A name without case, accents, spacing and punctuation: `Order #` becomes `orderno`."""
    plain = unicodedata.normalize("NFKD", name).casefold().replace("#", "no")
    return re.sub(r"[\W_\u0300-\u036f]", "", plain)


def _id(name: str, nouns: str, loosely: str = "", *, required: bool = True) -> Column:
    endings = ("id", "no", "nr", "num", "nbr", "number", "code")
    synonyms = " ".join(noun + ending for noun in nouns.split() for ending in endings)
    return Column(name, required, synonyms, f"{nouns} {loosely}")


def _durations(*, required: bool) -> tuple[Column, ...]:
    """The unit in a header, as in `Drive time (min)`, is taken off before it is looked up."""
    return (
        Column("loading_min", required, "loading loadingtime loadingduration", "loadtime load" * required),
        Column(
            "drive_min",
            required,
            "drive driving drivetime drivingtime travel traveltime oneway onewaydrive onewaydrivetime",
        ),
        Column("unloading_min", required, "unload unloading unloadtime unloadingtime unloadingduration"),
    )


_STARTS = "start starts starttime startat begin begins from"
_ENDS = "end ends endtime endat finish until to"

CUSTOMERS = Table(
    "customers",
    inputs.Customers,
    (
        _id("customer_id", "customer cust client account", "id"),
        Column("name", synonyms="customername clientname", loosely="company"),
        *_durations(required=True),
        Column(
            "gate_hours",
            synonyms="openinghours openhours receivinghours deliveryhours gatetimes",
            maybe="hours businesshours gateopen gateclose opens closes",
        ),
        Column("unload_bays", synonyms="unloadingbays bays docks"),
    ),
)
ORDERS = Table(
    "orders",
    inputs.Orders,
    (
        _id("order_id", "order salesorder so", "id"),
        _id("customer_id", "customer cust client account"),
        Column("load_type", True, "feedtype producttype", "type"),
        Column(
            "gate_open",
            synonyms="gateopens gateopening gateopentime windowstart windowopen earliestarrival "
            "earliestdelivery deliverfrom deliveryfrom deliverywindowstart",
            loosely="earliest",
            maybe="open opens from start notbefore window deliverywindow",
        ),
        Column(
            "gate_close",
            synonyms="gatecloses gateclosing gateclosetime windowend windowclose latestarrival "
            "latestdelivery deliverby deliveryby deliverywindowend",
            loosely="latest",
            maybe="close closes to until end deadline due duedate notafter",
        ),
        Column("delivery_date", synonyms="deliveryday deliveron delivdate", maybe="date day"),
        Column("loads", synonyms="truckloads trucks numberofloads noofloads numloads loadcount"),
        Column("priority", synonyms="prio"),
        Column("ready_at", synonyms="readytime readyfrom earliestloading", maybe="ready"),
        Column("status", synonyms="orderstatus", maybe="cancelled canceled cancel"),
        *_durations(required=False),
    ),
)
SHIFTS = Table(
    "shifts",
    inputs.Shifts,
    (
        _id("driver_id", "driver employee", "drivername name id"),
        Column("shift_start", True, "shiftbegin shiftstarttime clockin timein", _STARTS),
        Column("shift_end", True, "shiftfinish shiftendtime clockout timeout", _ENDS),
        Column("date", synonyms="shiftdate workdate startdate", loosely="day"),
        Column("end_date", synonyms="shiftenddate"),
        Column("weight", synonyms="driverweight shiftweight"),
    ),
)
LINES = Table(
    "lines",
    inputs.Lines,
    (
        _id("line_id", "line loadingline", "id name"),
        Column("capacity", synonyms="linecapacity trucksatonce"),
        Column("last_load_type", synonyms="lastload lasttype previousload previousloadtype"),
    ),
)
LINE_CAPACITY = Table(
    "line_capacity",
    inputs.LineCapacity,
    (
        _id("line_id", "line loadingline"),
        Column("start", True, _STARTS),
        Column("end", True, _ENDS),
        Column("date", synonyms="startdate", loosely="day"),
        Column("end_date"),
        Column("capacity", True, "linecapacity trucksatonce"),
    ),
    required=False,
)


def _trip_columns(*, required: bool) -> tuple[Column, ...]:
    return (
        _id("order_id", "order salesorder so"),
        Column("load_no", required, "loadnumber loadnr", "load"),
        _id("driver_id", "driver", required=required),
        _id("line_id", "line loadingline", required=required),
        Column("load_start", required, "loadingstart loadingstarts loadat", "start starttime"),
        Column("utc_offset"),
    )


PINS = Table("pins", inputs.Pins, _trip_columns(required=False), required=False)
SCHEDULE = Table("schedule", inputs.ScheduleFile, _trip_columns(required=True))

TABLES = {table.name: table for table in (CUSTOMERS, ORDERS, SHIFTS, LINES, LINE_CAPACITY, PINS)}
