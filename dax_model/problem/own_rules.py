"""The user's own rules: a function that adds constraints to each Pyomo model, and the trips that it sees."""

import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self, TypeAlias

from dax_model.problem.clock import Minute, midnight_before
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load, Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.trips import PastTrip, Trip, delivers


class Start(NamedTuple):
    """A trip that the model may choose or must keep. `x` is fixed at 1 if it stays.

    A reported trip may lie in no `shift`.
    """

    trip: Trip
    x: Any
    shift: Shift | None


RulesFunction: TypeAlias = Callable[[Any, list[Start]], object]


@dataclass(frozen=True)
class OwnRules:
    """`loads` are still to go, and the `staying` trips are part of every plan.

    If those trips break the rules by themselves, a plan may exceed the limits by `allowed_excess` in all.
    With `horizon_at`, a plan has several horizons, and the rules see one at a time.
    """

    function: RulesFunction
    plant: Problem
    loads: tuple[Load, ...]
    staying: tuple[Trip, ...]
    allowed_excess: float = 0.0
    horizon_at: Callable[[Minute], Period] | None = None

    @classmethod
    def of(cls, rules: RulesFunction, problem: Problem) -> "OwnRules":
        """The rules for a problem that is one horizon, unless they already know their horizon."""
        if isinstance(rules, OwnRules):
            return rules
        if not callable(rules):
            raise InputError(f"The rules must be a function of (model, starts), not {type(rules).__name__}.")
        gone = {trip.load.key for trip in problem.fixed if isinstance(trip, PastTrip) and trip.final}
        loads = {load.key: load for load in (*problem.loads, *(trip.load for trip in problem.fixed))}
        return cls(rules, problem, tuple(loads[key] for key in loads if key not in gone), problem.fixed)

    def from_time(self, start: Minute, trips: Iterable[Trip], timezone: str) -> Self:
        """The rules for a horizon that begins then, and in which these trips stay.

        Of the earlier trips, they see those of that day and those of the shifts that are under way.
        """
        trips, day = tuple(dict.fromkeys(trips)), midnight_before(start, timezone)
        gone = {trip.load.key for trip in trips if trip.load_start < start and delivers(trip)}
        seen = (
            t for t in trips if t.load_start >= day or ((shift := self.shift_of(t)) and shift.end > start)
        )
        return replace(
            self, loads=tuple(one for one in self.loads if one.key not in gone), staying=tuple(seen)
        )

    def shift_of(self, trip: Trip) -> Shift | None:
        return self.plant.shift_at(trip.driver_id, trip.load_start)

    @property
    def file(self) -> str:
        code = getattr(getattr(self.function, "func", self.function), "__code__", None)
        return code.co_filename if code else repr(self.function)

    def __call__(self, model: Any, starts: list[Start]) -> None:
        with _naming_the_line(self.file):
            self.function(model, starts)


def read_rules(path: Path) -> RulesFunction:
    """Run a Python file, and give its function `rules`."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"The rules in {path} cannot be read: {error.strerror}.") from None
    module = sys.modules["dax_own_rules"] = ModuleType("dax_own_rules")
    module.__file__ = str(path)
    with _naming_the_line(str(path)):
        exec(compile(source, str(path), "exec"), vars(module))
    if not callable(rules := getattr(module, "rules", None)):
        raise InputError(f"{path} has no rules. It needs a function that begins: def rules(model, starts):")
    function: RulesFunction = rules
    return function


@contextmanager
def _naming_the_line(file: str) -> Iterator[None]:
    """Any error becomes an `InputError` with the last line of that file that was reached."""
    try:
        yield
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        words = " ".join(str(error).split())
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, words = [error.lineno], error.msg
        where = f"{file}, line {lines[-1]}" if lines else file
        raise InputError(f"{where}: {type(error).__name__}: {words}") from error
