"""What the mill, the desk and the judge pass to each other. A time is in minutes from the day's midnight."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

MIDNIGHT = datetime(2037, 3, 2, tzinfo=UTC)
LINES, TRUCKS, DRIVERS = ("L1", "L2"), ("T1", "T2", "T3"), ("Ann", "Bob", "Cid")
HAULIER, HAULIERS_TRUCK = "Hal", "unnamed"  # DAX is never told of that truck.
EVERYONE = (*DRIVERS, HAULIER)
CUSTOMERS = {"near": (10, 20, 10), "mid": (15, 30, 15), "far": (20, 40, 20)}
LEGS = {("near", "mid"): 15, ("mid", "far"): 20, ("near", "far"): 30}
CAPACITY, COMPARTMENTS = {"T1": 24, "T2": 16, "T3": 16}, {"T1": 6, "T2": 4}  # In a mill with shared trips.

Load = tuple[str, int]  # The order and the load's number.


def stamp(minute: int | None) -> str:
    return "" if minute is None else f"{MIDNIGHT + timedelta(minutes=minute):%Y-%m-%d %H:%M}"


def arrivals_and_return(customers: list[str], start: int) -> tuple[list[int], int]:
    """The times of a trip, whose loads are for these customers in this order."""
    time, arrival_at, here = start + max(CUSTOMERS[name][0] for name in customers), {}, None
    for name in dict.fromkeys(customers):
        _, drive, unloading = CUSTOMERS[name]
        arrival_at[name] = time + (LEGS.get((here, name)) or LEGS[name, here] if here else drive)
        time, here = arrival_at[name] + unloading, name
    return [arrival_at[name] for name in customers], time + CUSTOMERS[here][1]


class Order(NamedTuple):
    customer: str
    load_type: str
    gate_open: int
    gate_close: int
    loads: int | None
    quantity: float | None = None
    status: str = ""

    @property
    def loading_min(self) -> int:
        return CUSTOMERS[self.customer][0]

    @property
    def trip_min(self) -> int:
        loading, drive, unloading = CUSTOMERS[self.customer]
        return loading + 2 * drive + unloading


class Shift(NamedTuple):
    driver: str
    start: int
    end: int
    truck: str
    break_min: int | None


class Downtime(NamedTuple):
    """An outage of a line, or an absence of a driver or truck."""

    subject: str
    start: int
    end: int


@dataclass
class Facts:
    """The plant's inputs, either as they are or as DAX has been told. A place is a line or a truck."""

    orders: dict[str, Order]
    shifts: list[Shift]
    last_load_type: dict[str, str]
    cleaning_min: dict[str, int | None]
    downtimes: list[Downtime] = field(default_factory=list)

    @property
    def has_costs(self) -> bool:
        """Then the goal is `cost`, with a haulier, overtime and grace."""
        return any(shift.driver == HAULIER for shift in self.shifts)

    @property
    def shares_trips(self) -> bool:
        return any(order.quantity for order in self.orders.values())

    def truck_of(self, driver: str, minute: int) -> str | None:
        return next((s.truck for s in self.shifts if s.driver == driver and s.start <= minute < s.end), None)

    def is_down(self, subject: str | None, minute: int) -> bool:
        return any(d.subject == subject and d.start <= minute < d.end for d in self.downtimes)

    def is_at_work(self, driver: str, minute: int) -> bool:
        return self.truck_of(driver, minute) is not None and not self.is_down(driver, minute)


class Ticket(NamedTuple):
    """A row of `actuals`. A `brief` one leaves out the driver and the line, which are as planned.

    It is weighed `after_min` later than its trip's `start`.
    """

    number: int
    load: Load
    driver: str
    line: str
    truck: str
    start: int
    load_type: str = ""
    back: int | None = None
    expected_back: int | None = None
    outcome: str = ""
    attempt: int | None = None
    brief: bool = False
    quantity: float | None = None
    arrival: int | None = None
    after_min: int = 0


class News(NamedTuple):
    """A changed `last_load_type`, with the time of the run that first sees it and of the run before."""

    place: str
    load_type: str
    seen: int
    run_before: int


@dataclass
class Told:
    """All that DAX has been told."""

    facts: Facts
    departures_only: bool
    tickets: dict[int, Ticket] = field(default_factory=dict)
    not_started: set[Load] = field(default_factory=set)
    news: list[News] = field(default_factory=list)


class Trip(NamedTuple):
    """A row of `schedule`, or a refused one of `deliveries`.

    Its state is `along` if it is assumed, and another load of its trip is reported.
    """

    load: Load
    state: str
    driver: str
    line: str
    truck: str | None
    start: int
    back: int
    load_type: str
    follows: str | None
    truck_follows: str | None
    flush: bool
    cleanout: bool
    arrival_and_window: tuple
    trip_id: str | None = None
    stop_no: int = 1
    quantity: float | None = None
    arrival: int | None = None
    companions: tuple[Load, ...] = ()

    @property
    def is_reported(self) -> bool:
        return self.state not in ("planned", "assumed")

    def __str__(self) -> str:
        notes = [f"follows {self.follows}"] * bool(self.follows) + ["flush"] * bool(self.flush)
        notes += [f"truck follows {self.truck_follows}"] * bool(self.truck_follows)
        notes += ["cleanout"] * bool(self.cleanout)
        notes += [f"{self.quantity} t, stop {self.stop_no} of {self.trip_id}"] * bool(self.quantity)
        return (
            f"{self.load[0]}/{self.load[1]} {self.load_type} {self.state} {self.driver} {self.line} "
            f"{self.truck} {stamp(self.start)[-5:]}-{stamp(self.back)[-5:]} {', '.join(notes)}"
        ).strip()


class Break(NamedTuple):
    driver: str
    start: int
    end: int


class Alert(NamedTuple):
    kind: str
    load: Load
    driver: str | None
    detail: str


class Change(NamedTuple):
    """A row of `plan_changes`. That of a break has no load."""

    driver: str
    load: Load | None
    change: str


@dataclass
class Run:
    """What a run left in the database. `changes` is None if there is no such table."""

    now: int
    from_now: bool = False
    is_red: bool = False
    trips: list[Trip] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    reported: list[tuple[str, Load]] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    changes: list[Change] | None = None
    rejected: list[tuple] = field(default_factory=list)
    cleaning_min: dict[str, int | None] = field(default_factory=dict)
    left_out: dict[str, float] = field(default_factory=dict)

    @property
    def sheets(self) -> list[Trip]:
        return [trip for trip in self.trips if not trip.is_reported]

    def has_alert(self, kind: str, load: Load) -> bool:
        return any(alert.kind == kind and alert.load == load for alert in self.alerts)
