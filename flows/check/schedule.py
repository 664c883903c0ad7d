"""The rules that a schedule file breaks, by its row numbers."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from dax_model.checker import Violation, check
from dax_model.explain import explain
from dax_model.horizon import with_overdue_breaks
from dax_model.problem.clock import DAY_MIN, Minute, midnight_before
from dax_model.problem.cutting import free_loads
from dax_model.problem.plant import TOLERANCE, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import busy_min
from dax_model.problem.settings import Settings, suggest
from dax_model.problem.trips import Trip, one_per_trip
from dax_model.problem.wording import amount, counted
from flows.check.costs import costs_in_words
from flows.check.quantities import OrderedLoads
from flows.check.rows import Remark, Row, as_rows
from flows.check.stored import Stored, read_stored
from flows.check.trips import ListedTrip, trips_of
from flows.inputs.current import read_problem
from flows.inputs.ingest.config import PlantConfig, read_config
from flows.inputs.plant import open_plant
from flows.inputs.validate.schedule_file import is_export, read_schedule
from flows.warehouse import stored_settings

log = logging.getLogger("dax.check")

_MOST_HINTS = 50
"""Looking for a similar id is slow, and of no use when a whole file belongs to another plant."""


@dataclass(frozen=True)
class Verdict:
    faults: list[Remark]
    warnings: list[str]
    trips: list[Trip]
    costs: str = ""

    def __str__(self) -> str:
        outcome = f"{counted(len(self.faults), 'broken rule')}." if self.faults else "No rule is broken."
        trips = len(one_per_trip(self.trips))
        loads = f" with {counted(len(self.trips), 'load')}" if trips < len(self.trips) else ""
        figures = f"The plan has {counted(trips, 'trip')}{loads} and {busy_min(self.trips)} busy minutes."
        return "\n".join([*map(str, self.faults), f"{outcome} {figures}", *filter(None, [self.costs])])


class _Basis(NamedTuple):
    """What a schedule is checked against. `on_their_grid` has the starts that earlier runs planned."""

    orders: pd.DataFrame
    settings: Settings
    stored: Stored
    on_their_grid: set[tuple[LoadKey, Minute]]


class _Listed(NamedTuple):
    """The rows of a schedule: trips to check, trips that have gone, and rows that name no load."""

    to_check: list[ListedTrip]
    gone: list[Trip]
    unknown: list[Remark]
    warnings: list[Remark]

    @property
    def trips(self) -> list[Trip]:
        return [each.trip for each in self.to_check]


def check_schedule(
    folder: Path, schedule: Path, overrides: Mapping[str, Any] | None = None, db: Path | None = None
) -> Verdict:
    """With `db`, the stored inputs and grid count too, and the stored trips from before the schedule's first.

    An export goes on from the folder's own database. Any other schedule may be a fresh plan, and does not.
    """
    config = read_config(folder, overrides)
    rows, own_db = read_schedule(schedule, config), folder / "dax.duckdb"
    source = db
    if not db and own_db.is_file() and is_export(schedule, config):
        log.info("%s is an export, so it is checked with what is stored in %s.", schedule.name, own_db)
        source = own_db
    basis = _read_basis(
        folder, config, rows, source, is_named=bool(db), keeps_grid="slot_min" in (overrides or {})
    )
    listed = _match_rows(as_rows(rows), basis)
    problem = _with_breaks_put_off(basis, listed)
    faults = [*listed.unknown, *_broken_rules(problem, basis, listed)]
    faults = sorted(dict.fromkeys(faults), key=lambda fault: fault.rows)

    warnings = [*basis.stored.warnings, *map(str, sorted(listed.warnings))]
    for message, is_fault in _missing_pins(problem, listed.trips, basis.settings):
        if is_fault:
            faults.append(Remark((), message))
        else:
            warnings.append(message)
    if faults and not source and own_db.is_file():
        warnings.append(
            f"Only the folder was used. If the schedule goes on from the stored plan, add --db {own_db}."
        )
    trips, stored = [*listed.gone, *listed.trips], [*listed.gone, *basis.stored.planned]
    costs = costs_in_words(problem, trips, stored, basis.settings) if basis.settings.goal == "cost" else ""
    return Verdict(faults, warnings, trips, costs)


def _read_basis(
    folder: Path, config: PlantConfig, rows: pd.DataFrame, db: Path | None, is_named: bool, keeps_grid: bool
) -> _Basis:
    settings, on_their_grid = config.settings, set()
    with open_plant(folder, config, db=db) as (connection, valid):
        valid.findings.log()
        stored = (
            read_stored(connection, rows, settings, is_named=is_named)
            if db
            else Stored(read_problem(connection))
        )
        orders = connection.execute("FROM orders").df()
        if not keeps_grid and connection.execute("FROM runs WHERE stored_inputs").fetchall():
            settings = settings.replace(slot_min=stored_settings(connection).slot_min)
            on_their_grid = {(trip.load.key, trip.load_start) for trip in stored.planned}
    return _Basis(orders, settings, stored, on_their_grid)


def _match_rows(rows: Sequence[Row], basis: _Basis) -> _Listed:
    facts, ordered = (
        {_place(trip): trip for trip in basis.stored.facts},
        OrderedLoads(basis.stored.plant, rows),
    )
    listed, named = _Listed([], [], [], []), []
    for row in rows:
        # What has happened is not the schedule's fault.
        if fact := facts.pop((row.key, row.driver_id, row.line_id, row.load_start), None):
            listed.gone.append(fact)
        elif load := ordered.load_of(row):
            named.append((row, load))
            listed.warnings.extend(ordered.warnings_on(row, load))
        else:
            why = _why_unknown(row.order_id, basis.orders, ordered, len(listed.unknown) < _MOST_HINTS)
            listed.unknown.append(
                Remark((row.number,), f"There is no load {row.order_id}/{row.load_no}: {why}")
            )
    to_check, warnings = trips_of(basis.stored.plant, named, basis.settings)
    return listed._replace(to_check=to_check, warnings=listed.warnings + warnings)


def _with_breaks_put_off(basis: _Basis, listed: _Listed) -> Problem:
    """Reported trips may have put off a break, alone or with those of that driver that count as gone."""
    reporting, assumed = {trip.driver_id for trip in listed.gone}, set(map(_place, basis.stored.assumed))
    as_planned = [trip for trip in listed.trips if trip.driver_id in reporting and _place(trip) in assumed]
    return with_overdue_breaks(basis.stored.plant, [*basis.stored.plant.fixed, *as_planned], basis.settings)


def _broken_rules(problem: Problem, basis: _Basis, listed: _Listed) -> Iterator[Remark]:
    # By the identity of a trip, because two rows may be equal.
    row_of = {id(each.trip): each.row.number for each in listed.to_check}
    untimed = {id(each.trip) for each in listed.to_check if not each.has_times}
    too_much = dict(_more_than_ordered(problem, listed))
    yield from too_much.values()
    for violation in check(problem, listed.trips, basis.settings):
        first = violation.trips[0]
        if violation.rule == "grid" and (first.load.key, first.load_start) in basis.on_their_grid:
            continue
        if violation.rule in ("gate", "bays") and not untimed.isdisjoint(map(id, violation.trips)):
            continue
        if violation.rule == "once" and len(violation.trips) == 1 and first.load.order_id in too_much:
            continue
        if numbers := sorted(row_of[id(trip)] for trip in violation.trips if id(trip) in row_of):
            yield Remark(tuple(numbers), violation.message + _hint(violation, problem))


def _more_than_ordered(problem: Problem, listed: _Listed) -> Iterator[tuple[str, Remark]]:
    """Each order whose rows cut it anew, and into more than it has."""
    free, by_order = free_loads(problem), defaultdict(list)
    for each in listed.to_check:
        by_order[each.row.order_id].append(each)
    for order_id, loads in free.items():
        keys = {load.key for load in loads}
        own = [
            one for one in by_order[order_id] if one.row.key in keys or one.row.key not in problem.load_by_key
        ]
        carried = math.fsum({each.row.key: each.trip.load.quantity or 0 for each in own}.values())
        if carried > (left := math.fsum(load.quantity or 0 for load in loads)) + TOLERANCE:
            message = (
                f"These carry {amount(carried)} of order {order_id}, but it has only {amount(left)} to go."
            )
            yield order_id, Remark(tuple(sorted(each.row.number for each in own)), message)


def _place(trip: Trip) -> tuple[LoadKey, str, str, Minute]:
    return trip.load.key, trip.driver_id, trip.line_id, trip.load_start


def _why_unknown(order_id: str, orders: pd.DataFrame, ordered: OrderedLoads, with_hint: bool) -> str:
    found = orders[orders["order_id"] == order_id]
    if found.empty:
        hint = suggest(order_id, orders["order_id"]) if with_hint else ""
        return f"no valid order has the id {order_id!r}.{hint}"
    if (status := found["status"].iloc[0]) != "open":
        return f"the order is {status}."
    if ordered.is_divisible(order_id):
        loads = counted(len(ordered.of_order[order_id]), "load")
        return f"the order is cut into {loads}. To cut it in another way, give each load's quantity."
    return f"the order has {counted(int(found['loads'].iloc[0]), 'load')}."


def _hint(violation: Violation, problem: Problem) -> str:
    """Known names, if the fault is an unknown driver or line."""
    trip, lines = violation.trips[0], [line.line_id for line in problem.lines]
    if violation.rule == "shift" and trip.driver_id not in problem.shifts_by_driver:
        return suggest(trip.driver_id, problem.shifts_by_driver)
    if violation.rule == "line" and trip.line_id not in lines:
        return f" The lines are {', '.join(lines)}."
    return ""


def _missing_pins(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[tuple[str, bool]]:
    """Name each pinned load that the schedule lacks, and say whether that is the schedule's fault.

    It is not when the pin cannot hold beside the other pins, or is for a day outside the schedule.
    """
    pinned = replace(problem, loads=tuple(problem.load_by_key[pin.key] for pin in problem.pins))
    since = until = None
    if starts := [trip.load_start for trip in trips]:
        since = midnight_before(min(starts), settings.timezone)
        until = midnight_before(
            midnight_before(max(starts), settings.timezone) + DAY_MIN + 180, settings.timezone
        )
    only_pins = [trip for trip in trips if trip.load.key in problem.pin_by_key]
    as_it_stands, beside_pins = (
        explain(pinned, plan, settings, since=since, planned_until=until) for plan in (trips, only_pins)
    )
    for stands, beside in zip(as_it_stands, beside_pins, strict=True):
        missing = f"Load {stands.load.name} is pinned, but is not in the schedule."
        if "fits_now" in (stands.reason, beside.reason):
            yield missing, True
        elif stands.reason == "later_horizon":
            yield f"{missing} It can go on another day.", False
        else:
            yield f"{missing} {stands.detail}", False
