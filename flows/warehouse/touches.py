"""Where the changes that `store_tables` has just made reach into time that is already planned."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from flows.warehouse.frames import minute_of
from flows.warehouse.plan import Extent


class Touch(NamedTuple):
    """A change that matters from `start` to `end`. Planning again from `start` takes it in."""

    start: Minute
    end: Minute
    of_a_trip: bool
    text: str


_LOAD = "'load ' || order_id || '/' || load_no"

# Customers and lines have no dates, so their changes count from $open_from and spare the history before it.
_CHANGED_TRIPS = f"""
    SELECT s.load_start, s.load_start, true,
           {_LOAD} || if(l.trip_min IS NULL, ' is no longer ordered', ' has changed')
    FROM (SELECT order_id, load_no FROM removed_ordered_loads) JOIN schedule s USING (order_id, load_no)
    LEFT JOIN ordered_loads l USING (order_id, load_no)
    WHERE (s.load_start >= $open_from OR order_id IN (SELECT order_id FROM removed_orders))
      AND (l.trip_min IS NULL
           OR (l.customer_id, l.load_type, l.loading_min, l.drive_min, l.unloading_min)
              <> (s.customer_id, s.load_type, s.loading_min, s.drive_min, s.unloading_min)
           OR s.arrival < l.gate_open OR s.arrival > l.gate_close OR s.load_start < l.ready_at)"""

_SURPLUS_TRIPS = f"""
    SELECT load_start, load_start, true, {_LOAD} || ' is more than its order now asks for'
    FROM (SELECT order_id, load_no, load_start, o.loads
          FROM schedule JOIN added_orders o USING (order_id)
          QUALIFY row_number() OVER (PARTITION BY order_id ORDER BY load_start, load_no) > o.loads)
    SEMI JOIN ordered_loads USING (order_id, load_no)"""

_OVERRULED_TRIPS = f"""
    SELECT least(s.load_start, p.load_start), s.load_start, true, {_LOAD} || ' is not planned as it is pinned'
    FROM added_pins p JOIN schedule s USING (order_id, load_no)
    WHERE p.driver_id <> s.driver_id OR p.line_id <> s.line_id OR p.load_start <> s.load_start"""

_TRIPS_OUT_OF_SHIFT = f"""
    SELECT s.load_start, s.load_start, true,
        'driver ' || s.driver_id || ' no longer has a shift for ' || {_LOAD}
    FROM removed_shifts old
    JOIN schedule s ON s.driver_id = old.driver_id AND s.load_start >= old.shift_start
        AND s.return_time <= old.shift_end
    WHERE NOT EXISTS (FROM shifts new WHERE new.driver_id = s.driver_id
                      AND new.shift_start <= s.load_start AND s.return_time <= new.shift_end)"""

_TRIPS_ON_CHANGED_LINES = f"""
    SELECT s.load_start, s.load_start, true, 'line ' || line_id || ' has changed while it loads ' || {_LOAD}
    FROM (SELECT line_id, "start", "end" FROM added_line_capacity
          UNION ALL SELECT line_id, greatest("start", $open_from), "end" FROM removed_line_capacity
              WHERE capacity > 1
          UNION ALL SELECT line_id, $open_from, $until FROM (
              SELECT line_id, capacity FROM removed_lines EXCEPT SELECT line_id, capacity FROM lines)
    ) p JOIN schedule s USING (line_id)
    WHERE s.load_start < p."end" AND s.load_start + to_minutes(greatest(s.loading_min, 1)) > p."start" """

_TRIPS_TO_CHANGED_SITES = f"""
    SELECT s.load_start, s.load_start, true, 'the gate hours or bays have changed for ' || {_LOAD}
    FROM changed_sites JOIN schedule s USING (customer_id) WHERE s.load_start >= $open_from"""

_LOADS_THAT_COULD_GO = f"""
    WITH changed AS (
        SELECT order_id, load_no FROM added_ordered_loads SEMI JOIN added_orders USING (order_id)
        UNION SELECT order_id, load_no FROM added_pins UNION SELECT order_id, load_no FROM removed_pins
        UNION SELECT order_id, load_no FROM ordered_loads l
        WHERE coalesce(gate_close >= $open_from, true) AND customer_id IN (
            SELECT customer_id FROM changed_sites
            UNION SELECT customer_id FROM added_ordered_loads ANTI JOIN added_orders USING (order_id))
    ), windows AS (
        SELECT order_id, load_no, l.trip_min,
            greatest(l.gate_open - to_minutes(l.loading_min + l.drive_min), l.ready_at,
                p.load_start) AS earliest,
            least(l.gate_close - to_minutes(l.loading_min + l.drive_min), p.load_start, $until) AS latest
        FROM changed JOIN ordered_loads l USING (order_id, load_no) LEFT JOIN pins p USING (order_id, load_no)
        LEFT JOIN schedule s USING (order_id, load_no)
        WHERE s.arrival IS NULL OR s.arrival > l.gate_close
    ), near AS (
        SELECT *, greatest(earliest, $first, if(latest >= $open_from, $open_from,
            latest - INTERVAL 24 HOURS)) AS soonest
        FROM windows WHERE coalesce(earliest < $until, true)
    )
    SELECT min(greatest(soonest, shift_start)), latest, false, {_LOAD} || ' is new or changed'
    FROM near JOIN shifts ON shift_start <= latest AND shift_start < $until AND shift_end > soonest
    WHERE soonest <= latest GROUP BY order_id, load_no, latest"""

_MORE_ROOM = """
    SELECT greatest(shift_start, $first), shift_end, false,
        'driver ' || driver_id || ' has a new or longer shift'
    FROM added_shifts new
    WHERE NOT EXISTS (FROM removed_shifts old WHERE old.driver_id = new.driver_id AND old.weight = new.weight
                      AND old.shift_start <= new.shift_start AND new.shift_end <= old.shift_end)
    UNION ALL
    SELECT greatest("start", $first), "end", false, 'the capacity of line ' || line_id || ' has changed'
    FROM (FROM added_line_capacity WHERE capacity > 0 UNION ALL FROM removed_line_capacity
        WHERE "end" > $open_from)
    UNION ALL
    SELECT $open_from, $until, false, 'line ' || line_id || ' is new or changed'
    FROM (SELECT line_id, capacity FROM added_lines EXCEPT SELECT line_id, capacity FROM removed_lines)"""

_KINDS = (
    _CHANGED_TRIPS,
    _SURPLUS_TRIPS,
    _OVERRULED_TRIPS,
    _TRIPS_OUT_OF_SHIFT,
    _TRIPS_ON_CHANGED_LINES,
    _TRIPS_TO_CHANGED_SITES,
    _LOADS_THAT_COULD_GO,
    _MORE_ROOM,
)


def touches(connection: DuckDBPyConnection, extent: Extent, now: Minute) -> list[Touch]:
    """The changes that reach into planned time, the earliest first.

    While `now` lies in the planned time, what is over cannot be planned again, and is left aside.
    """
    under_way = extent.start <= now < extent.end
    open_from = max(now, extent.start) if now < extent.end else extent.last_run_start
    rows = connection.execute(
        f"""WITH changed_sites AS (
            SELECT customer_id, gate_hours, unload_bays FROM added_customers
                SEMI JOIN removed_customers USING (customer_id)
            EXCEPT SELECT customer_id, gate_hours, unload_bays FROM removed_customers)
        SELECT DISTINCT {minute_of("since")}, {minute_of("till")}, of_a_trip, what
        FROM ({" UNION ALL ".join(f"({kind})" for kind in _KINDS)}) found(since, till, of_a_trip, what)
        WHERE since < $until AND till >= $first ORDER BY 1, 3 DESC, 4""",
        {
            "first": to_datetime(extent.start),
            "open_from": to_datetime(open_from),
            "until": to_datetime(extent.end),
        },
    ).fetchall()
    found = [Touch(*row) for row in rows]
    if under_way:
        return [touch._replace(start=max(touch.start, now)) for touch in found if touch.end >= now]
    return found
