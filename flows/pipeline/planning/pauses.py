"""Ordering the plan's flushes, cleanouts and breaks. A cleaning happens only if it is ordered."""

from duckdb import DuckDBPyConnection

from dax_model.checker import pauses
from dax_model.horizon import with_overdue_breaks
from dax_model.replanning import Progress
from flows.warehouse.frames import arrow_table, as_incoming, minute_of

_CLEANINGS = """flush IS NOT NULL AS flush_before, flush AS flush_before_min,
    cleanout IS NOT NULL AS cleanout_before, cleanout AS cleanout_before_min"""


def store_pauses(connection: DuckDBPyConnection, run_id: int, progress: Progress) -> None:
    """Order the cleanings that the open trips need, and the break of each planned shift that is not over.

    An earlier run's trip whose cleanings change is stored again, so that its old sheet stays known. A planned
    trip that is in a break's way has an alert. While it stands, the break comes after it.
    """
    ordered, settings, since = progress.ordered, progress.settings, progress.since
    plant = with_overdue_breaks(ordered, ordered.with_fixed(progress.trips), settings)
    found = pauses(plant, progress.trips, settings)
    flushes, cleanouts = (
        {key: end - start for key, (start, end) in cleanings.items()}
        for cleanings in (found.flushes, found.cleanouts)
    )
    keys = (trip.load.key for trip in progress.trips)
    rows = ((*key, flushes.get(key), cleanouts.get(key)) for key in keys)
    with as_incoming(connection, arrow_table(("order_id", "load_no", "flush", "cleanout"), rows)):
        [(count,)] = connection.execute(
            f"""CREATE OR REPLACE TEMP TABLE cleaned AS
            SELECT t.* REPLACE ({_CLEANINGS}, {run_id:d} AS run_id)
            FROM schedule_history t JOIN incoming USING (order_id, load_no) WHERE superseded_by IS NULL
                AND (flush IS DISTINCT FROM flush_before_min
                    OR cleanout IS DISTINCT FROM cleanout_before_min)"""
        ).fetchall()
    if count:
        same = "superseded_by IS NULL AND (order_id, load_no) IN (SELECT (order_id, load_no) FROM cleaned)"
        connection.execute(
            f"""DELETE FROM schedule_history WHERE {same} AND run_id = {run_id:d};
            UPDATE schedule_history SET superseded_by = {run_id:d} WHERE {same};
            INSERT INTO schedule_history BY NAME FROM cleaned"""
        )

    breaks = (
        (*each, shift.start, shift.end)
        for each in found.breaks
        if (shift := ordered.shift_at(each.driver_id, each.start)) and shift.end > since
    )
    names = ("driver_id", "break_start", "break_end", "shift_start", "shift_end")
    with as_incoming(connection, arrow_table(names, breaks, times=names[1:])):
        connection.execute(
            f"""DELETE FROM breaks WHERE {minute_of("shift_end")} > {since:d};
            INSERT INTO breaks BY NAME SELECT * EXCLUDE (shift_start) FROM incoming
            WHERE shift_start < (SELECT max(horizon_end) FROM horizons)"""
        )
