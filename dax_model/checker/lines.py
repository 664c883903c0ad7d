"""The rules of a loading line: how many trucks it takes, and which types of load."""

from collections.abc import Iterator, Sequence

from dax_model.checker.violation import Violation, grouped, names, together
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Line
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip


def line_within_capacity(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Violation]:
    """Rule 4. A line can only become overfull when a load starts or its capacity changes."""
    lines = {line.line_id: line for line in problem.lines}
    held = settings.line_rule == "loading"
    for line_id, own in grouped(one_per_trip(trips), lambda trip: trip.line_id).items():
        if (line := lines.get(line_id)) is None:
            yield Violation("line", f"There is no line {line_id} for {names(own)}.", tuple(own))
            continue
        changes = [end for period in line.periods for end in (period.start, period.end)] if held else []
        stays = [(trip.load_start, trip.line_free if held else trip.load_start + 1, trip) for trip in own]
        for moment, present in together(stays, changes):
            trucks = len(present) + sum(held and until > moment for until in line.loading_until)
            if trucks > (capacity := _capacity(line, moment)):
                fault = f"is over its capacity of {capacity}" if capacity else "is closed (capacity 0)"
                when = show(moment, settings.timezone)
                yield Violation(
                    "line", f"Line {line_id} {fault} at {when}, loading {names(present)}.", present
                )


def line_loads_the_type(problem: Problem, trips: Sequence[Trip], _: Settings) -> Iterator[Violation]:
    """Rule 8."""
    limited = {line.line_id: line.load_types for line in problem.lines if line.load_types}
    for trip in trips:
        if (types := limited.get(trip.line_id)) and trip.load.load_type not in types:
            only = f"line {trip.line_id} loads only {' and '.join(types)}"
            yield Violation(
                "load_type", f"Load {trip.load.name} is {trip.load.load_type}, but {only}.", (trip,)
            )


def _capacity(line: Line, moment: Minute) -> int:
    return min((p.capacity for p in line.periods if p.start <= moment < p.end), default=line.capacity)
