"""What DAX is told about a driver, truck, line or customer, apart from trips."""

from dataclasses import dataclass

from dax_model.problem.clock import Minute, show
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadKey, LoadType


@dataclass(frozen=True, slots=True)
class Absence:
    """From `start` up to `end` a driver or a truck is on no trip, or nothing arrives at a customer."""

    start: Minute
    end: Minute
    driver_id: str | None = None
    truck_id: str | None = None
    customer_id: str | None = None
    reason: str | None = None

    def __post_init__(self) -> None:
        if [self.driver_id, self.truck_id, self.customer_id].count(None) != 2:
            raise InputError("An absence needs exactly one of driver_id, truck_id and customer_id.")
        if self.end <= self.start:
            raise InputError(f"An absence of {self.subject} does not end after it starts.")

    @property
    def subject(self) -> str:
        """Who or what is absent, such as `truck T1`."""
        if self.driver_id is not None:
            return f"driver {self.driver_id}"
        return f"truck {self.truck_id}" if self.truck_id is not None else f"customer {self.customer_id}"

    def in_words(self, timezone: str) -> str:
        """Such as `truck T1 is absent from 2027-03-01 06:00 to 2027-03-01 12:00 (brakes)`."""
        when = f"from {show(self.start, timezone)} to {show(self.end, timezone)}"
        return f"{self.subject} is absent {when}{f' ({self.reason})' if self.reason else ''}"


@dataclass(frozen=True, slots=True)
class LastLoadReport:
    """Word of what a line or a truck has loaded. It is no trip, and takes no time.

    With a `load`, that load started there at `at`, or may have if it is `in_doubt`. Without one, it is a
    `last_load_type` that DAX first saw at `at`. `trip_id` is set if the load shared its trip.
    """

    at: Minute
    load_type: LoadType | None
    line_id: str | None = None
    truck_id: str | None = None
    load: LoadKey | None = None
    in_doubt: bool = False
    trip_id: str | None = None

    @property
    def load_start(self) -> Minute:
        """The last minute in which the load can have started."""
        return self.at if self.load else self.at - 1
