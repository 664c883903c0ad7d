"""Flushes, cleanouts and breaks in the stored plan. A cleaning happens only if the plan orders it in time."""

import logging
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.checker import pauses
from dax_model.checker.breaks import overdue_breaks
from dax_model.horizon import with_overdue_breaks
from dax_model.problem.clock import Minute, show, to_datetime
from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings
from flows.history.trips import is_planned
from flows.rolling.first_starts import NEVER
from flows.rolling.progress import Progress
from flows.warehouse.frames import as_incoming, minute_of

log = logging.getLogger("dax.run")


def with_cleanings_from(connection: DuckDBPyConnection, plant: Problem, at: Minute) -> Problem:
    """The plant in which no flush or cleanout begins before `at`, except those that are already ordered."""
    if not any(line.flush_min for line in plant.lines) and not plant.trucks:
        return plant

    def next_starts(place: str, flag: str) -> dict[str, Minute]:
        query = f"""SELECT {place}, {minute_of("min(load_start)")} FROM schedule_history
            WHERE superseded_by IS NULL AND {flag} AND load_start >= ? GROUP BY {place}"""
        return dict(connection.execute(query, [to_datetime(at)]).fetchall())

    def idle_since(next_start: Minute | None, minutes: int | None) -> Minute | None:
        return None if minutes is None else min(at, (next_start or NEVER) - minutes)

    flushed, cleaned = next_starts("line_id", "flush_before"), next_starts("truck_id", "cleanout_before")
    lines = (replace(a, idle_since=idle_since(flushed.get(a.line_id), a.flush_min)) for a in plant.lines)
    trucks = (
        replace(a, idle_since=idle_since(cleaned.get(a.truck_id), a.cleanout_min)) for a in plant.trucks
    )
    return replace(plant, lines=tuple(lines), trucks=tuple(trucks))


def say_which_breaks_are_overdue(
    plant: Problem, gone: Iterable[Trip], at: Minute, settings: Settings
) -> None:
    """Warn of each break that these trips have put off, unless it would be over by now."""
    for shift, start in overdue_breaks(plant, in_order(gone), settings).items():
        if at < start + shift.break_min:
            fault, left_min = f"Driver {shift.driver_id} is kept out past the break window", shift.end - start
            when = show(start, settings.timezone)
            if left_min >= shift.break_min:
                log.warning(f"{fault}, and takes the break on returning at {when}.")
            else:
                log.warning(f"{fault}, and returns at {when}, too late for the whole break in this shift.")


def store_pauses(connection: DuckDBPyConnection, run_id: int, progress: Progress) -> None:
    """Order the cleanings that the open trips need, and the break of each planned shift that is not over.

    A planned trip that is in a break's way has an alert. While it stands, the break comes after it.
    """
    plant = with_overdue_breaks(progress.ordered, progress.trips, progress.settings)
    found, since = pauses(plant, progress.trips, progress.settings), progress.since
    keys = [trip.load.key for trip in progress.trips if is_planned(trip) and trip.load_start >= since]
    flags = pd.DataFrame(
        [(*key, key in found.flushes, key in found.cleanouts) for key in keys],
        columns=["id", "number", "flush", "cleanout"],
    ).astype({"id": "str", "number": int, "flush": bool, "cleanout": bool})
    with as_incoming(connection, flags):
        connection.execute(
            """UPDATE schedule_history SET flush_before = flush, cleanout_before = cleanout,
                cleaning_added = cleaning_added
                    OR (run_id < ? AND (flush > flush_before OR cleanout > cleanout_before))
            FROM incoming WHERE superseded_by IS NULL AND order_id = id AND load_no = number
                AND (flush <> flush_before OR cleanout <> cleanout_before)""",
            [run_id],
        )
    breaks = pd.DataFrame(
        [
            (each.driver_id, each.start, each.end, shift.start, shift.end)
            for each in found.breaks
            if (shift := progress.ordered.shift_at(each.driver_id, each.start)) and shift.end > since
        ],
        columns=["driver_id", "begins", "ends", "shift_begins", "shift_ends"],
    ).astype({"driver_id": "str", "begins": int, "ends": int, "shift_begins": int, "shift_ends": int})
    with as_incoming(connection, breaks):
        connection.execute(
            f"""DELETE FROM breaks WHERE shift_end > to_timestamp({since * 60:d});
            INSERT INTO breaks
            SELECT driver_id, to_timestamp(begins * 60), to_timestamp(ends * 60),
                to_timestamp(shift_ends * 60)
            FROM incoming WHERE shift_begins < (SELECT {minute_of("max(horizon_end)")} FROM horizons)"""
        )
