"""How to plan. Each field is a key of `dax.toml`."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from dax_model.problem.errors import InputError

NaturalRule = Literal["after_regular", "not_after_medical", "adjacent"]
LineRule = Literal["loading", "starts"]

MAX_SPREAD = 2
MAX_STOPS = 12
MAX_RATE = 1_000_000_000


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing when none is near."""
    near = get_close_matches(word, sorted(known), n=1, cutoff=0.5)
    return f" Did you mean {near[0]!r}?" if near else ""


class Settings(BaseModel):
    """Frozen settings. A wrong key or value raises `InputError`, with all the mistakes together."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    timezone: str = "UTC"
    slot_min: int = 5
    horizon_hours: float = Field(default=24, ge=0.25, le=24 * 31)
    lookahead_hours: float = Field(default=12, ge=0, le=24 * 31)
    time_limit_s: float = Field(default=20, gt=0, le=86_400)
    gap: float = Field(default=0.002, ge=0, lt=1)
    solver: str = Field(default="auto", min_length=1)
    model: Literal["compact", "reference"] = "compact"
    natural_rule: NaturalRule = "after_regular"
    line_rule: LineRule = "loading"
    seed: int = Field(default=0, ge=0, lt=2**63)
    iteration_limit: int | None = Field(default=None, ge=1, lt=2**62)
    change_penalty_min: float = Field(default=30, ge=0, le=1_000_000)
    cores: int | None = Field(default=None, ge=1, le=1024)
    replan: Literal["on_request", "on_change"] = "on_request"
    shift_updates: Literal["by_date", "by_driver"] = "by_date"
    unreported: Literal["as_planned", "not_started"] = "as_planned"
    learn_durations: bool = False
    goal: Literal["busy_time", "loads", "cost"] = "busy_time"
    share_work: Literal["evenly", "fewest_drivers"] = "evenly"
    carry_days: int = Field(default=0, ge=0, le=31)
    notice_min: int = Field(default=0, ge=0, le=31 * 24 * 60)
    steady: bool = False
    spread: float = Field(default=0.25, ge=0, le=MAX_SPREAD)
    late_cost: float = Field(default=1, ge=0, le=1000)
    overtime_cost: float = Field(default=1.5, ge=0, le=1000)
    gate_rule: Literal["arrival", "unloaded"] = "arrival"
    break_window_hours: tuple[float, float] = (3, 6)
    run_time_limit_s: float | None = Field(default=None, gt=0, le=86_400)
    max_input_age_hours: float | None = Field(default=None, gt=0, le=24 * 366)
    reports: Literal["trips", "departures"] = "trips"
    truck_capacity: float | None = Field(default=None, gt=0)
    cost_per_hour: float = Field(default=60, ge=0, le=MAX_RATE)
    cost_per_trip: float = Field(default=0, ge=0, le=MAX_RATE)
    overtime_per_hour: float = Field(default=60, ge=0, le=MAX_RATE)
    late_per_hour: float = Field(default=120, ge=0, le=MAX_RATE)
    wage_per_hour: float | None = Field(default=None, ge=0, le=MAX_RATE)
    currency: str = Field(default="", max_length=10)
    combine_loads: bool = False
    max_stops: int = Field(default=1, ge=1, le=MAX_STOPS)
    quantity_tolerance: float = Field(default=0, ge=0, lt=1)
    loading_min: int | None = Field(default=None, ge=0, le=24 * 60)
    unloading_min: int | None = Field(default=None, ge=0, le=24 * 60)
    plant_location: tuple[float, float] | None = None
    speed_kmh: float = Field(default=50, ge=1, le=200)
    road_factor: float = Field(default=1.3, ge=1, le=10)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError("\n".join(_describe(mistake) for mistake in error.errors())) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some values changed."""
        return type(self)(**(self.model_dump() | changes))

    def without_overtime_and_grace(self) -> Self:
        """Only the goal `cost` allows them."""
        return self.model_copy(update={"goal": "loads"}) if self.goal == "cost" else self

    @property
    def horizon_min(self) -> int:
        return round(self.horizon_hours * 60)

    @property
    def lookahead_min(self) -> int:
        return round(self.lookahead_hours * 60)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            hint = suggest(name, available_timezones())
            raise ValueError(f"use an IANA name such as 'America/Chicago'.{hint}") from None
        return name

    @field_validator("slot_min")
    @classmethod
    def _divides_the_hour(cls, slot_min: int) -> int:
        if slot_min < 1 or 60 % slot_min:
            raise ValueError("it must divide the hour: 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30 or 60.")
        return slot_min

    @field_validator("break_window_hours", mode="wrap")
    @classmethod
    def _two_rising_hours(cls, given: Any, read: Callable[[Any], tuple[float, float]]) -> tuple[float, float]:
        with suppress(ValidationError):
            first, last = read(given)
            if 0 <= first <= last <= 24 * 31:
                return first, last
        raise ValueError("give the earliest and the latest start of a break in hours, such as [3, 6].")

    @field_validator("plant_location", mode="wrap")
    @classmethod
    def _a_place(cls, given: Any, read: Callable[[Any], Any]) -> Any:
        with suppress(ValidationError):
            place = read(given)
            if place is None or (abs(place[0]) <= 90 and abs(place[1]) <= 180 and any(place)):
                return place
        raise ValueError(
            "give the plant's latitude and then its longitude in degrees, such as [42.0, -93.0]."
        )


def _describe(mistake: Mapping[str, Any]) -> str:
    key = str(mistake["loc"][0])
    if mistake["type"] == "extra_forbidden":
        return f"Unknown setting {key!r}.{suggest(key, Settings.model_fields)}"
    return f"Setting {key} = {mistake['input']!r}: {mistake['msg'].removeprefix('Value error, ')}"
