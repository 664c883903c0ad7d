"""The checker's verdict on the stored plan: its alerts, and from when a replan would mend it."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from dax_model.checker import Violation
from dax_model.horizon import earliest_start, is_still_open, with_overdue_breaks
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load, LoadKey, Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings
from flows.history.conflicts import broken_since_planning, left_uncleaned
from flows.history.trips import has_gone, read_trips
from flows.pipeline.alerts.alert import Alert, first_start_with_an_alert, read_alerts, store_alerts
from flows.pipeline.alerts.contamination import added_cleanings, contaminated_loads
from flows.pipeline.alerts.inputs import stale_inputs
from flows.pipeline.alerts.orders import order_alerts
from flows.pipeline.alerts.trucks import truck_alerts
from flows.rolling.missed_loads import as_offered
from flows.rolling.review import LOOK_BACK_MIN, read_plant, with_current_inputs
from flows.warehouse import plan

_LOST_TO_OTHERS = ("no_free_driver", "no_free_line", "no_regular_before", "would_contaminate", "no_free_bay")


@dataclass(frozen=True)
class Audit:
    """`unsafe` has the contaminated trips that have not started. `stale` has the reasons to replan."""

    alerts: list[Alert]
    unsafe: list[Alert]
    stale: list[str]
    replan_from: Minute | None


def audit(
    connection: DuckDBPyConnection, run_id: int, now: Minute, settings: Settings, changed_from: Minute | None
) -> Audit:
    """Check the plan and store the alerts. The past is checked for a week, or back to `changed_from`."""
    since = first_start_with_an_alert(connection, min(changed_from or now, now - LOOK_BACK_MIN))
    ordered, not_needed = read_plant(connection, now, now, settings)
    trips = with_current_inputs(read_trips(connection, since), ordered, now, settings)
    unstarted = [trip for trip in trips if not has_gone(trip, now)]
    others = list(set(trips).difference(unstarted))
    plant = with_overdue_breaks(as_offered(ordered, now, settings), others, settings)

    broken = _broken_trips(plant, others, unstarted, {each.load.key for each in not_needed}, now, settings)
    unsafe = [
        Alert.about(trip, "contamination", f"{sentence} Do not load it; plan again.")
        for trip, rule, sentence in broken
        if rule == "natural"
    ]
    store_alerts(
        connection,
        run_id,
        now,
        [
            *unsafe,
            *(
                Alert.about(trip, "broken_rule", sentence)
                for trip, rule, sentence in broken
                if rule != "natural"
            ),
            *contaminated_loads(connection, trips, since, now, settings),
            *added_cleanings(connection, now),
            *truck_alerts(connection, since, now, settings.timezone),
            *order_alerts(connection, now, settings),
            *stale_inputs(connection, now, settings),
        ],
    )

    causes = [(min(trip.load_start, _first_start(plant, trip.load, now)), why) for trip, _, why in broken]
    if extent := plan.read_extent(connection):
        causes += [cause for cause in _untried(connection, plant, now) if cause[0] < extent.end]
    replan_from = max(min(causes)[0], extent.start if extent and not broken else now) if causes else None
    return Audit(read_alerts(connection), unsafe, [why for _, why in sorted(causes)], replan_from)


def _broken_trips(
    plant: Problem,
    others: list[Trip],
    unstarted: list[Trip],
    surplus: set[LoadKey],
    now: Minute,
    settings: Settings,
) -> list[tuple[Trip, str, str]]:
    """Each unstarted trip that breaks a rule, with the rule and a sentence."""
    broken = [
        (trip, violation.rule, _sentence(violation, trip, trip.load.key in surplus))
        for violation in broken_since_planning(plant, others, unstarted, settings)
        if (trip := _at_fault(violation, now))
    ]
    broken += [
        (trip, violation.rule, f"{violation.message} The trip that was planned before it cannot go.")
        for violation in left_uncleaned(plant, others, unstarted, settings)
        if (trip := _at_fault(violation, now))
    ]
    return broken


def _at_fault(violation: Violation, now: Minute) -> Trip | None:
    """The last trip of the violation that can still be changed. Contamination is that of the natural load."""
    trips = violation.trips[-1:] if violation.rule == "natural" else violation.trips
    return next((trip for trip in reversed(trips) if not has_gone(trip, now)), None)


def _sentence(violation: Violation, trip: Trip, is_surplus: bool) -> str:
    if violation.rule != "once":
        return violation.message
    why = "more than its order now asks for" if is_surplus else "no longer ordered"
    return f"Load {trip.load.name} is {why}."


def _untried(connection: DuckDBPyConnection, plant: Problem, now: Minute) -> Iterator[tuple[Minute, str]]:
    """The loads that fit as the plan stands, and new ones for which no run has tried to move other trips."""
    rows = connection.execute(
        """SELECT order_id, load_no, reason FROM explanations
        WHERE reason = 'fits_now' OR (NOT solved AND list_contains(?, reason))""",
        [list(_LOST_TO_OTHERS)],
    ).fetchall()
    for order_id, load_no, reason in rows:
        if (load := plant.load_by_key.get((order_id, load_no))) and is_still_open(load, now):
            why = (
                "fits into the plan"
                if reason == "fits_now"
                else "is new, and could go only if other trips move"
            )
            yield _first_start(plant, load, now), f"Load {load.name} {why}."


def _first_start(plant: Problem, load: Load, now: Minute) -> Minute:
    pin = plant.pin_by_key.get(load.key)
    return earliest_start(load, now) if pin is None or pin.load_start is None else max(pin.load_start, now)
