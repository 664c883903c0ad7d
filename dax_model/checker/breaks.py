"""The break rule, and when each shift's break is."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dax_model.checker.natural import in_trucks
from dax_model.checker.violation import Violation, grouped, names
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip


class Break(NamedTuple):
    driver_id: str
    start: Minute
    end: Minute


def has_its_break(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 11. The last trip of the violation is the first that is back too late for the break."""
    for shift, window, start, before in _search(problem, trips, settings):
        if start > window.end:
            in_the_way = before[: 1 + sum(trip.return_time <= window.end for trip in before)]
            first, last = (show(at, settings.timezone) for at in window)
            when = f"at {first}" if first == last else f"between {first} and {last}"
            yield Violation(
                "break",
                f"Driver {shift.driver_id} has no break of {shift.break_min} minutes that starts {when}, "
                f"because of {names(in_the_way)}.",
                tuple(in_the_way),
            )


def earliest_breaks(problem: Problem, trips: Sequence[Trip], settings: Settings) -> dict[Shift, Break]:
    """The earliest break of each shift that has room for one."""
    return {
        shift: Break(shift.driver_id, start, start + shift.break_min)
        for shift, window, start, _ in _search(problem, trips, settings)
        if start <= window.end
    }


def overdue_breaks(problem: Problem, trips: Sequence[Trip], settings: Settings) -> dict[Shift, Minute]:
    """Each shift whose trips leave no break in its window, and when its driver can first rest after it."""
    return {
        shift: start for shift, window, start, _ in _search(problem, trips, settings) if start > window.end
    }


def _search(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[tuple[Shift, Period, Minute, list[Trip]]]:
    """Each shift with a break, its window, the first start that is idle, and the trips that put it off."""
    windows = [
        (shift, window) for shift in problem.shifts if (window := problem.break_window(shift, settings))
    ]
    if not windows:
        return
    by_driver = grouped(trips, lambda trip: trip.driver_id)
    cleanouts = {each.trip: each.cleaning for each in in_trucks(problem, trips, settings)}
    for shift, window in windows:
        start, before = window.start, []
        for trip in by_driver.get(shift.driver_id, ()):
            busy_from = cleanout.start if (cleanout := cleanouts.get(trip)) else trip.load_start
            if min(start + shift.break_min, shift.end) <= busy_from:
                break
            if trip.return_time > start:
                start = trip.return_time
                before.append(trip)
        yield shift, window, start, before
