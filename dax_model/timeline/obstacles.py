"""What speaks against a trip on a sheet."""

from dax_model.instance.availability import earliest_start
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.timeline.departure import Crew, is_closed
from dax_model.timeline.record import Record, Withdrawal


class Obstacles:
    """By the current inputs, and the trips that the `crew` is known to have made so far."""

    def __init__(self, record: Record, crew: Crew, settings: Settings) -> None:
        self._plant, self._last_run_at = record.plant, record.last_run_at
        self._crew, self._settings = crew, settings
        self._lines = {line.line_id: line for line in record.plant.lines}

    def truck_of(self, trip: Trip) -> str | None:
        shift = self._plant.shift_at(trip.driver_id, trip.load_start)
        return (shift.truck_id if shift else None) or trip.truck_id

    def at_its_start(self, trip: Trip) -> tuple[Withdrawal, str] | None:
        """What was not there at the trip's start, and a clause that says so."""
        start, truck_id, line = trip.load_start, self.truck_of(trip), self._lines.get(trip.line_id)
        # The table of lines has no times, so it speaks only of the time since the last run.
        is_shut = start >= self._last_run_at and not (line and (line.capacity or line.periods))
        if is_shut or (line and is_closed(line, start, start + 1)):
            return Withdrawal.NO_LINE, f"line {trip.line_id} was down"
        if self._plant.shift_at(trip.driver_id, start) is None:
            return Withdrawal.NO_DRIVER, f"{trip.driver_id} had no shift then"
        for absence in self._plant.absences_of(trip.driver_id, truck_id):
            if absence.start <= start < absence.end:
                why = Withdrawal.NO_DRIVER if absence.driver_id is not None else Withdrawal.NO_TRUCK
                return why, absence.in_words(self._settings.timezone)
        soonest_back = start + (trip.trip_min + 1) // 2
        for noun, name, others in self._crew.of(trip.driver_id, truck_id):
            for other in others:
                if other.start < soonest_back and start < other.known_out_until:
                    why = Withdrawal.NO_DRIVER if noun == "driver" else Withdrawal.NO_TRUCK
                    return why, f"{noun} {name} was out with {other.load.name}"
        return None

    def is_called_off(self, trip: Trip) -> bool:
        """Whether its order is cancelled or put off, or an outage or an absence begins during it."""
        ordered, line = self._plant.load_by_key.get(trip.load.key), self._lines.get(trip.line_id)
        away = self._plant.absences_of(trip.driver_id, self.truck_of(trip))
        return (
            ordered is None
            or earliest_start(ordered, trip.load_start) >= trip.return_time
            or (line is not None and is_closed(line, trip.load_start, trip.line_free))
            or any(each.start < trip.return_time and trip.load_start < each.end for each in away)
        )
