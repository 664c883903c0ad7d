"""All that bears on the plant's state at any time, as trips: planned ones, reported ones, and news of lines.

The checker, the carry-over and the explanations take any trips, so each of them sees all three kinds.
"""

from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.problem.plant import Load, LoadKey, LoadType, Problem
from dax_model.problem.schedule import Trip, in_order
from flows.warehouse import stored_settings
from flows.warehouse.frames import minute_of
from flows.warehouse.plan import LOAD_COLUMNS, select_list

UNKNOWN = "(unknown)"
"""The driver or line of a reported trip that names none and was never planned."""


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


class LineNews(Trip):
    """Word that a line's last load was of some type. It counts as a load in the minute before it came."""

    __slots__ = ()


class _StatedLoad(UndeliveredLoad):
    __slots__ = ()

    @property
    def name(self) -> str:
        return f"({self.order_id})"


def is_planned(trip: Trip) -> bool:
    """Whether the trip is only planned, so that it may still be moved."""
    return type(trip) is Trip


def is_in_schedule(trip: Trip) -> bool:
    return not isinstance(trip.load, UndeliveredLoad)


def read_trips(connection: DuckDBPyConnection, since: Minute, until: Minute | None = None) -> list[Trip]:
    """The trips that are out after `since` and start before `until`, and what each line loaded before."""
    times = ("load_start", "loaded_at", "arrival", "unloaded_at", "return_time")
    rows = connection.execute(
        f"""SELECT {select_list(LOAD_COLUMNS)}, driver_id, line_id, outcome, in_schedule,
            {", ".join(map(minute_of, times))}
        FROM loadings WHERE coalesce(load_start < $until::TIMESTAMPTZ, true) AND (
            return_time > $since OR load_start >= $since OR (line_id, load_start) IN (
                SELECT (line_id, max(load_start)) FROM loadings WHERE load_start < $since
                    GROUP BY line_id))""",
        {"since": to_datetime(since), "until": None if until is None else to_datetime(until)},
    ).fetchall()
    news = [each for each in _line_news(connection) if until is None or each.load_start < until]
    return list(in_order([*map(_trip, rows), *news]))


def with_first_line_states(connection: DuckDBPyConnection, plant: Problem) -> Problem:
    """The plant with each line as it was before any trip. Later values of `last_load_type` are news."""
    query = "SELECT line_id, load_type FROM line_reports WHERE reported_at IS NULL"
    first = {line_id: kind and LoadType(kind) for line_id, kind in connection.execute(query).fetchall()}
    lines = (
        replace(line, last_load_type=first.get(line.line_id, line.last_load_type)) for line in plant.lines
    )
    return replace(plant, lines=tuple(lines))


def _trip(row: tuple) -> Trip:
    *values, driver_id, line_id, outcome, in_schedule, start, loaded, arrival, unloaded, back = row
    load = (Load if in_schedule else UndeliveredLoad)(**dict(zip(LOAD_COLUMNS, values, strict=True)))
    if outcome is None:
        return Trip(load, driver_id, line_id, start)
    loaded = loaded or min(start + load.loading_min, arrival)
    unloaded = unloaded or min(arrival + load.unloading_min, back)
    return ReportedTrip(load, driver_id, line_id, start, outcome, (loaded, arrival, unloaded, back))


def _line_news(connection: DuckDBPyConnection) -> list[LineNews]:
    """A load that is not regular, reported with no line, may have been on any line."""
    rows = connection.execute(
        f"""SELECT line_id, load_type, {minute_of("reported_at")} - 1, NULL FROM line_news
        UNION ALL SELECT l.line_id, load_type, {minute_of("load_start")}, order_id || '/' || load_no
        FROM deliveries d, lines l WHERE d.line_id IS NULL AND load_start IS NOT NULL
            AND load_type <> 'regular'"""
    ).fetchall()
    zone = stored_settings(connection).timezone if rows else "UTC"
    news = []
    for line_id, load_type, at, load_name in rows:
        source = f"the line's last_load_type as of {show(at + 1, zone)}"
        if load_name:
            source = f"{load_name}, which is reported with no line"
        elif load_type is None:
            source = f"to be safe, since {source} is unknown"
        load = _StatedLoad(source, "", load_type or LoadType.MEDICAL, 1, 0, 0)
        news.append(LineNews(load, "", line_id, at))
    return news
