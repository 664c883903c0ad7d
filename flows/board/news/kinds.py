"""What a kind of news is made of, and what it can ask of the plan."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import product
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_minute
from dax_model.problem.errors import InputError
from flows import plant_clock
from flows.board.moving import OpenPlan, read_open_plan
from flows.board.plant import Conflict, Plant
from flows.board.preview import Previewer
from flows.inputs.desk import Accepted, Action, check_action
from flows.outputs.rows import TripRow
from flows.outputs.whole_trips import WholeTrip
from flows.warehouse.frames import arrow_table, as_incoming, read_rows

Subject = Literal["load", "order_id", "driver_id", "truck_id", "line_id"]


class Field(NamedTuple):
    """`input` is the type of an HTML input, or `select`. `options` have a label for each value."""

    name: str
    label: str
    input: str = "text"
    value: str = ""
    options: Mapping[str, str] | None = None
    required: bool = True


class Answers(dict[str, str]):
    def __missing__(self, name: str) -> str:
        raise InputError(f"Give {name}.")


class Situation:
    """The plan and the time at which news comes in."""

    def __init__(self, plant: Plant, connection: DuckDBPyConnection, previewer: Previewer) -> None:
        self.plant, self.connection, self.previewer = plant, connection, previewer
        self.snapshot, self.now, self.clock = plant.snapshot(), plant.now, plant.clock
        self.view, self.last_line_id = self.snapshot.view, plant.journal.last_id()

    def check(self, action: Action, by: str) -> Accepted:
        """Call this last, since it leaves the action's entries in the connection."""
        return check_action(self.connection, self.plant.journal, self.plant.config, action, by)

    def rows(self, query: str, **values: object) -> list[dict[str, Any]]:
        """Times are `Minute`s. The query finds each value as a column of `incoming`."""
        with as_incoming(self.connection, arrow_table(["_", *values], [(0, *values.values())])):
            return read_rows(self.connection, query.replace("$now", f"to_timestamp({self.now * 60:d})"))

    def trip(self, answers: Answers) -> tuple[WholeTrip, TripRow]:
        """The trip with a `load`. A refused load has several, of which `start` chooses one."""
        own = [(trip, a) for trip in self.view.whole_trips for a in trip.loads if a.name == answers["load"]]
        own.sort(
            key=lambda a: (str(a[0].load_start) == answers.get("start"), a[1].in_schedule, a[0].load_start)
        )
        if not own:
            raise Conflict(f"Load {answers['load']} is not on any trip now.")
        return own[-1]

    @cached_property
    def open_plan(self) -> OpenPlan:
        now, kept = plant_clock.now(self.clock.timezone), self.snapshot.kept
        if "open plan" not in kept or kept["open plan"].now != now:
            kept["open plan"] = read_open_plan(self.connection, now)
        return kept["open plan"]

    def customer(self, customer_id: str) -> str:
        return self.view.customer_names.get(customer_id) or customer_id

    def time_of(self, text: str, *, after: Minute | None = None) -> Minute:
        """A date and time, or a time of day: the first from `after` on, or else the nearest to now."""
        if not (clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text.strip())):
            return plant_clock.read_time("The time", text.strip() or "now", self.clock.timezone) or self.now
        near, zone = self.now if after is None else after, ZoneInfo(self.clock.timezone)
        days = (self.clock.day(near) + timedelta(days) for days in (-1, 0, 1))
        times = (time(int(clock[1]), int(clock[2]), fold=fold) for fold in (0, 1))
        choices = [to_minute(datetime.combine(day, at, zone)) for at, day in product(times, days)]
        # A time that is a little too early is a slip, and does not mean tomorrow.
        later = [each for each in choices if after is None or each >= after - 6 * 60]
        return min(later, key=lambda each: abs(each - near))

    def cell(self, minute: Minute) -> str:
        return plant_clock.as_argument(minute, self.clock.timezone)

    def said(self, minute: Minute) -> str:
        return self.clock.time(minute, self.clock.day(self.now))

    def time_field(self, name: str, label: str, minute: Minute, *, with_date: bool = False) -> Field:
        kind, form = ("datetime-local", "%Y-%m-%dT%H:%M") if with_date else ("time", "%H:%M")
        return Field(name, label, kind, self.clock.at(minute).strftime(form))


@dataclass(frozen=True)
class Kind:
    """`title` is what the menu says, and `button` what its form does.

    `subjects` gives those that the news may be about, each with its label. `form` gives the fields for one
    of them, or None if the news cannot be about it now.
    """

    name: str
    title: str
    button: str
    subject: Subject | None
    form: Callable[[Situation, Answers], Sequence[Field] | None]
    action: Callable[[Situation, Answers], Action]
    subjects: Callable[[Situation], Mapping[str, str]] | None = None
    has_preview: bool = True

    @property
    def statement(self) -> str:
        """The title, once its subject is known: `It was refused`."""
        return re.sub(r"^An? \w+", "It", self.title)


def load_key(name: str) -> tuple[str, int]:
    order_id, _, number = name.rpartition("/")
    if not (order_id and re.fullmatch("[0-9]{1,6}", number)):
        raise InputError(f"{name!r} is no load. Give the order and the number, as in SO-7/1.")
    return order_id, int(number)
