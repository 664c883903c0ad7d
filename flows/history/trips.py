"""All that bears on the plant's state at any time, as trips: planned ones, reported ones, and news.

The checker, the carry-over and the explanations take any trips, so each of them sees all three kinds.
"""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.problem.plant import Load, LoadKey, LoadType
from dax_model.problem.schedule import Trip, in_order
from flows.warehouse import stored_settings
from flows.warehouse.frames import minute_of
from flows.warehouse.plan import LOAD_COLUMNS, select_list


@dataclass(frozen=True, slots=True)
class ReportedTrip(Trip):
    """A fact. Its times are the reported ones, and estimates where none is reported."""

    outcome: str
    times: tuple[Minute, Minute, Minute, Minute]

    @property
    def load_end(self) -> Minute:
        return self.times[0]

    @property
    def arrival(self) -> Minute:
        return self.times[1]

    @property
    def unload_end(self) -> Minute:
        return self.times[2]

    @property
    def return_time(self) -> Minute:
        return self.times[3]


class UndeliveredLoad(Load):
    """The load of a refused attempt. It has a key of its own, since the ordered load is still to go."""

    __slots__ = ()

    @property
    def key(self) -> LoadKey:
        return self.order_id, -self.load_no


class News(Trip):
    """Word of the last load of a line or a truck. It counts as a load in the minute before it came."""

    __slots__ = ()


class _StatedLoad(UndeliveredLoad):
    __slots__ = ()

    @property
    def name(self) -> str:
        return f"({self.order_id})"


def is_planned(trip: Trip) -> bool:
    """Whether the trip is only planned, so that it may still be moved."""
    return type(trip) is Trip


def has_gone(trip: Trip, at: Minute) -> bool:
    """Whether a plan that is made at that time must take the trip as it is."""
    return trip.load_start < at or not is_planned(trip)


def is_in_schedule(trip: Trip) -> bool:
    return not isinstance(trip.load, UndeliveredLoad)


def read_trips(connection: DuckDBPyConnection, since: Minute) -> list[Trip]:
    """The trips that are out after `since`, and what each line and truck loaded before them."""
    times = ("load_start", "loaded_at", "arrival", "unloaded_at", "return_time")
    rows = connection.execute(
        f"""SELECT {select_list(LOAD_COLUMNS)}, driver_id, line_id, truck_id, outcome, in_schedule,
            {", ".join(map(minute_of, times))}
        FROM loadings WHERE return_time > $since OR {_is_last_before("line_id")}
            OR {_is_last_before("truck_id")}""",
        {"since": to_datetime(since)},
    ).fetchall()
    return list(in_order([*map(_trip, rows), *_news(connection)]))


def _is_last_before(place: str) -> str:
    last = f"SELECT ({place}, max(load_start)) FROM loadings WHERE return_time <= $since GROUP BY {place}"
    return f"({place} IS NOT NULL AND ({place}, load_start) IN ({last}))"


def _trip(row: tuple) -> Trip:
    *values, driver_id, line_id, truck_id, outcome, in_schedule, start, loaded, arrival, unloaded, back = row
    load = (Load if in_schedule else UndeliveredLoad)(**dict(zip(LOAD_COLUMNS, values, strict=True)))
    if outcome is None:
        return Trip(load, driver_id, line_id, start, truck_id=truck_id)
    loaded = loaded or min(start + load.loading_min, arrival)
    unloaded = unloaded or min(arrival + load.unloading_min, back)
    times = (loaded, arrival, unloaded, back)
    return ReportedTrip(load, driver_id, line_id, start, outcome, times, truck_id=truck_id)


def _news(connection: DuckDBPyConnection) -> list[News]:
    """A load that is not regular may have been on any line, or in any truck, if nothing says in which."""
    report = f"""load_type, {minute_of("load_start")}, order_id || '/' || load_no
        FROM (FROM deliveries WHERE load_start IS NOT NULL AND load_type <> 'regular') d"""
    rows = connection.execute(
        f"""SELECT line_id, truck_id, load_type, {minute_of("reported_at")} - 1, NULL FROM last_load_news
        UNION ALL SELECT l.line_id, NULL, {report}, lines l WHERE d.line_id IS NULL
        UNION ALL SELECT NULL, t.truck_id, {report}, trucks t WHERE d.truck_is_unknown"""
    ).fetchall()
    zone = stored_settings(connection).timezone if rows else "UTC"
    news = []
    for line_id, truck_id, load_type, at, load_name in rows:
        place = "line" if line_id else "truck"
        source = f"the {place}'s last_load_type as of {show(at + 1, zone)}"
        if load_name:
            source = f"{load_name}, which is reported with no {place}"
        elif load_type is None:
            source = f"to be safe, since {source} is unknown"
        load = _StatedLoad(source, "", load_type or LoadType.MEDICAL, 1, 0, 0)
        news.append(News(load, "", line_id or "", at, truck_id=truck_id))
    return news
