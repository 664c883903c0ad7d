"""What the merged roster, trucks and needs show that a dispatcher should know before planning."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from duckdb import DuckDBPyConnection

from dax_model.checker.violation import grouped
from dax_model.problem.clock import DAY_MIN, Minute, show, to_datetime
from dax_model.problem.plant import Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings, suggest
from dax_model.problem.tags import as_tags
from flows.inputs.cells.words import likeness
from flows.inputs.current import read_problem
from flows.inputs.validate.findings import listed
from flows.inputs.validate.references import Known
from flows.inputs.validate.valid import Valid

LONG_SHIFT_HOURS = 14
SHORT_REST_HOURS = 10


def review_fleet(connection: DuckDBPyConnection, valid: Valid) -> None:
    """Only the shifts and orders from the first date of the shifts files on are looked at."""
    days, settings = valid.tables["shifts"].good["day"], valid.config.settings
    since = int(days.min()) * DAY_MIN - DAY_MIN // 2 if len(days) else valid.now
    plant = read_problem(connection, "(FROM ordered_loads LIMIT 0)", since, with_legs=False)
    orders = connection.execute(
        """SELECT load_type, concat_ws(',', o.needs, c.needs), min(order_id)
        FROM orders o JOIN customers c USING (customer_id)
        WHERE status = 'open' AND coalesce(gate_close >= ?, true) GROUP BY ALL""",
        [to_datetime(since)],
    ).fetchall()
    valid.findings.warnings += [
        *_shared_trucks(plant, settings),
        *_unlisted_trucks(plant, valid),
        *_breaks_that_cannot_fit(plant, settings),
        *_unmet_needs(plant, {tag: order for _, needs, order in sorted(orders) for tag in as_tags(needs)}),
        *_misspelt_bans(plant),
    ]
    valid.findings.notes += _working_hours(plant, settings)
    if {"natural", "medical"} <= {load_type for load_type, _, _ in orders}:
        valid.findings.notes += _unprotected_trucks(plant, settings)


def _shared_trucks(plant: Problem, settings: Settings) -> Iterator[str]:
    shifts = sorted((shift for shift in plant.shifts if shift.truck_id), key=lambda s: (s.truck_id, s.start))
    clashes = []
    for truck_id, own in groupby(shifts, key=lambda shift: shift.truck_id):
        longest, *later = own
        for shift in later:
            if shift.start < longest.end:
                clashes.append(f"{truck_id} ({longest.driver_id} and {_name(shift, settings)})")
            longest = max(longest, shift, key=lambda each: each.end)
    if clashes:
        yield (
            f"Shifts that overlap name the same truck: {listed(clashes)}. A truck makes one trip at a time, "
            "so its drivers wait for each other. Correct the truck_id or the times."
        )


def _unlisted_trucks(plant: Problem, valid: Valid) -> Iterator[str]:
    """With no table of trucks at all, the shifts may well be all that a plant wants to say of them."""
    unlisted = sorted({shift.truck_id for shift in plant.shifts if shift.truck_id} - plant.truck_by_id.keys())
    effect = "has no skills and an unknown last load, so it takes no natural load before a regular one"
    if plant.trucks or valid.rejected_ids("trucks"):
        known = Known("truck", "trucks", (), plant.truck_by_id.keys, valid.rejected_ids("trucks"))
        yield from (f"{known.explain(truck_id)} Until then it {effect}." for truck_id in unlisted[:20])
    elif unlisted:
        valid.findings.notes.append(f"No trucks are listed, so each of {listed(unlisted)} {effect}.")
        for twins in grouped(unlisted, likeness).values():
            if len(twins) > 1:
                yield (
                    f"Shifts name the trucks {' and '.join(twins)}. Ids must match exactly, so a medicated "
                    "load in one does not keep a natural load out of the other. Correct the truck_id."
                )


def _breaks_that_cannot_fit(plant: Problem, settings: Settings) -> Iterator[str]:
    shifts = [shift for shift in plant.shifts if shift.break_min and not shift.break_window(settings)]
    if shifts:
        names = listed(f"{_name(shift, settings)} ({shift.break_min:,} min)" for shift in shifts)
        first, last = settings.break_window_hours
        yield (
            f"The break cannot fit into the shift, and is not planned: {names}. It must start {first:g} to "
            f"{last:g} hours after the shift does (break_window_hours), and end by the shift's end. "
            "Shorten break_min, or leave it empty."
        )


def _unmet_needs(plant: Problem, order_by_tag: dict[str, str]) -> Iterator[str]:
    skills = set().union(*(each.skills for each in plant.shifts), *(each.skills for each in plant.trucks))
    for tag in sorted(order_by_tag.keys() - skills)[:20] if plant.shifts else ():
        yield (
            f"Order {order_by_tag[tag]} needs {tag!r}, which no driver on the roster and no truck has, so no "
            f"load with that need can go.{suggest(tag, skills)} Correct the needs, or add the tag to skills."
        )


def _misspelt_bans(plant: Problem) -> Iterator[str]:
    """A banned id may be off the roster, but one that nearly matches would ban nobody."""
    banning = [customer for customer in plant.customers if customer.banned]
    names = {name for shift in plant.shifts if banning for name in (shift.driver_id, shift.truck_id) if name}
    twins, exact = {likeness(name): name for name in names}, {name.casefold() for name in names}
    for customer in banning:
        for name in customer.banned:
            if name.casefold() not in exact and (twin := twins.get(likeness(name))):
                yield f"Customer {customer.customer_id} bans {name}, which is not {twin}. Correct the id."


def _working_hours(plant: Problem, settings: Settings) -> Iterator[str]:
    """The gap in a split shift is no rest: its parts lie within one long shift's time.

    A haulier's shift is the time in which it may be called, and no working time.
    """
    longest, shortest = LONG_SHIFT_HOURS * 60, SHORT_REST_HOURS * 60
    long = [f"{_name(s, settings)} ({_hours(s.end - s.start)})" for s in plant.shifts if s.paid_min > longest]
    short = [
        f"{_name(after, settings)} ({_hours(after.start - before.end)})"
        for own in plant.shifts_by_driver.values()
        for before, after in pairwise(own)
        if after.start - before.end < shortest and after.end - before.start > longest and not after.hired
    ]
    caveat = "DAX plans them as they are, and checks no legal limit."
    if long:
        yield f"Shifts of more than {LONG_SHIFT_HOURS} hours: {listed(long)}. {caveat}"
    if short:
        yield f"Shifts after a rest of less than {SHORT_REST_HOURS} hours: {listed(short)}. {caveat}"


def _unprotected_trucks(plant: Problem, settings: Settings) -> Iterator[str]:
    protects = any(shift.truck_id for shift in plant.shifts)  # Then a haulier gets no natural load.
    without = [shift for shift in plant.shifts if not shift.truck_id and not (shift.hired and protects)]
    if without:
        which = (
            "" if len(without) == len(plant.shifts) else f" of {listed(_name(s, settings) for s in without)}"
        )
        yield (
            f"There are natural and medicated loads, but the trucks{which} are not protected: a natural load "
            "may go in a truck whose last load was medicated. Give each shift a truck_id."
        )


def _name(shift: Shift, settings: Settings) -> str:
    return f"{shift.driver_id} from {show(shift.start, settings.timezone)}"


def _hours(minutes: Minute) -> str:
    return f"{minutes / 60:.3g} h"
