"""The checker's verdict on the stored plan: its alerts, and from when a replan would mend it."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from dax_model.checker import Violation, check
from dax_model.horizon import earliest_start, is_still_open
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip
from dax_model.problem.wording import counted
from dax_model.replanning.missed_loads import as_offered
from dax_model.replanning.review import standing_at
from dax_model.timeline import Timeline
from flows.pipeline.alerts.alert import Alert, read_alerts, store_alerts
from flows.pipeline.alerts.databases import database_alerts
from flows.pipeline.alerts.entries import overtaken_entries
from flows.pipeline.alerts.inputs import stale_inputs
from flows.pipeline.alerts.orders import order_alerts
from flows.pipeline.alerts.trips import sheet_alerts, timeline_alerts
from flows.pipeline.planning.review import read_orders
from flows.warehouse import plan


@dataclass(frozen=True)
class Audit:
    """`unsafe` has the contaminated trips that have not started. `stale` has the reasons to replan."""

    alerts: list[Alert]
    unsafe: list[Alert]
    stale: list[str]
    replan_from: Minute | None

    @property
    def failure(self) -> str | None:
        """Why the run is red."""
        if not self.unsafe:
            return None
        names = list(dict.fromkeys(f"{alert.order_id}/{alert.load_no}" for alert in self.unsafe))
        return (
            f"Contamination: the stored plan holds {counted(len(names), 'natural load')} that must not be "
            f"loaded as planned ({', '.join(names[:10])}). The inputs and the plan are stored. "
            "Plan again with --from now."
        )


def audit(connection: DuckDBPyConnection, run_id: int, timeline: Timeline) -> Audit:
    """Check the trips that are still to come, and store the alerts of those and of the timeline."""
    now, settings = timeline.now, timeline.settings
    ordered, trips, not_needed = standing_at(now, timeline, *read_orders(connection, timeline, now, now))
    plant = as_offered(ordered, now, settings)

    broken = _broken_trips(timeline, plant, trips, {each.load.key: each.reason for each in not_needed})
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
            *timeline_alerts(timeline),
            *sheet_alerts(connection, now, timeline.settings.timezone),
            *order_alerts(connection, now, settings),
            *overtaken_entries(connection, now),
            *stale_inputs(connection, now, settings),
            *database_alerts(connection, settings.timezone),
        ],
    )

    causes = [(min(trip.load_start, _first_start(plant, trip.load, now)), why) for trip, _, why in broken]
    if extent := plan.read_extent(connection):
        causes += [cause for cause in _untried(connection, plant, now, settings) if cause[0] < extent.end]
    replan_from = max(min(causes)[0], extent.start if extent and not broken else now) if causes else None
    return Audit(read_alerts(connection), unsafe, [why for _, why in sorted(causes)], replan_from)


def _broken_trips(
    timeline: Timeline, plant: Problem, trips: list[Trip], surplus: dict[LoadKey, str]
) -> list[tuple[Trip, str, str]]:
    """Each trip that breaks a rule, with the rule and a sentence. Its grid may have been another."""
    broken: list[tuple[Trip, str, str]] = []
    told: dict[object, Trip] = {}
    for violation in check(plant, trips, timeline.settings):
        if violation.rule == "grid" or not (trip := _at_fault(violation)):
            continue
        # What is wrong with a truck or a stop is told once, and not for each of its loads.
        fault = trip.trip_key, violation.message.replace(trip.load.name, "", 1)
        if violation.rule in ("natural", "once", "pin") or told.setdefault(fault, trip) is trip:
            broken.append((trip, violation.rule, _sentence(violation, trip, surplus.get(trip.load.key))))
    unnamed = timeline.unsafe_as_printed(plant, trips) - {
        t.load.key for t, rule, _ in broken if rule == "natural"
    }
    for trip in (trip for trip in trips if trip.load.key in unnamed):
        where = f"on line {trip.line_id} at {show(trip.load_start, timeline.settings.timezone)}"
        broken.append(
            (trip, "natural", f"Natural load {trip.load.name} {where} must follow a trip that cannot go.")
        )
    return broken


def _at_fault(violation: Violation) -> Trip | None:
    """The last trip of the violation that can still be changed. Contamination is that of the natural load."""
    trips = violation.trips[-1:] if violation.rule == "natural" else violation.trips
    return next((trip for trip in reversed(trips) if not isinstance(trip, PastTrip)), None)


def _sentence(violation: Violation, trip: Trip, reason: str | None) -> str:
    if violation.rule != "once":
        return violation.message
    why = {"not_needed": "more than its order now asks for", "on_hold": "on hold", None: "no longer ordered"}
    return f"Load {trip.load.name} is {why[reason]}."


def _untried(
    connection: DuckDBPyConnection, plant: Problem, now: Minute, settings: Settings
) -> Iterator[tuple[Minute, str]]:
    for key, reason in plan.untried_loads(connection).items():
        if (load := plant.load_by_key.get(key)) and is_still_open(load, now, settings):
            why = (
                "fits into the plan"
                if reason == "fits_now"
                else "is new, and could go only if other trips move"
            )
            yield _first_start(plant, load, now), f"Load {load.name} {why}."


def _first_start(plant: Problem, load: Load, now: Minute) -> Minute:
    pin = plant.pin_by_key.get(load.key)
    return earliest_start(load, now) if pin is None or pin.load_start is None else max(pin.load_start, now)
