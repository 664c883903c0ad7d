"""What DAX is told about a driver, truck, line or customer, apart from trips."""

from dataclasses import dataclass

from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError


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
