"""Where a load could go, by the plan as it stands."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from dax_model.explain.places import Place, Places
from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.replanning.missed_loads import as_offered
from dax_model.replanning.review import LOOK_BACK_MIN, standing_at
from dax_model.timeline import build_timeline
from flows.pipeline.planning.review import read_orders
from flows.pipeline.timeline.record import read_record
from flows.warehouse import stored_settings

MOST_PLACES = 4


class Offer(NamedTuple):
    """A `Place` as plain data."""

    driver_id: str
    load_start: Minute
    arrival: Minute
    cost: float
    is_hired: bool
    fits_as_planned: bool
    in_the_way: list[str]


class OpenPlan(NamedTuple):
    """The plant with what has gone by `now`, and the trips that may still move."""

    plant: Problem
    trips: list[Trip]
    settings: Settings
    now: Minute

    def places(self, key: LoadKey) -> Places:
        has_gone = any(trip.load.key == key for trip in self.plant.fixed if getattr(trip, "final", True))
        if has_gone or key not in self.plant.load_by_key:
            raise InputError(
                f"Load {key[0]}/{key[1]} has gone, or is no longer to go, so it cannot be moved."
            )
        return Places(self.plant, self.trips, self.plant.load_by_key[key], self.settings, self.now)

    def offers(self, key: LoadKey) -> list[Offer]:
        """The best few places with other drivers than its own."""
        if key not in self.plant.load_by_key:
            return []
        own = {trip.driver_id for trip in self.trips if trip.load.key == key}
        drivers = sorted({shift.driver_id for shift in self.plant.shifts if shift.end > self.now} - own)
        return list(map(self._offer, self.places(key).ranked(drivers)[:MOST_PLACES]))

    def _offer(self, place: Place) -> Offer:
        trip = place.trip
        shift = self.plant.shift_at(trip.driver_id, trip.load_start)
        names = [each.load.name for each in place.in_the_way]
        is_hired = bool(shift and shift.hired)
        return Offer(
            trip.driver_id, trip.load_start, trip.arrival, place.cost, is_hired, place.fits_as_planned, names
        )


def read_open_plan(connection: DuckDBPyConnection, now: Minute) -> OpenPlan:
    settings = stored_settings(connection)
    [(next_run,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM runs").fetchall()
    with_legs = settings.combine_loads and settings.max_stops > 1
    record = read_record(connection, next_run, now - LOOK_BACK_MIN, with_legs=with_legs)
    timeline = build_timeline(record, now, settings)
    plant, trips, _ = standing_at(now, timeline, *read_orders(connection, timeline, now, now))
    return OpenPlan(as_offered(plant, now, settings), trips, settings, now)
