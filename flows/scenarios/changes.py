"""What a scenario may change in a plant. Each field of `Changes` is a key of the scenario file."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, time
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadType
from dax_model.problem.settings import MAX_RATE, Settings, suggest
from dax_model.problem.tags import as_tags

MOST_ADDED = 1_000
MOST_COMPARTMENTS = 100


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_id(value: object) -> object:
    if type(value) not in (str, int):
        raise ValueError('write an id in quotation marks, such as "D01".')
    return str(value).strip()


def _as_time_text(value: object) -> object:
    return value.isoformat() if isinstance(value, date | time) else value


def _as_tags(value: object) -> object:
    words: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(word, str) for word in words) or not (tags := as_tags(",".join(words))):
        raise ValueError('write a word or a list of words, such as ["blower"].')
    return tags


def _as_minutes_or_never(value: object) -> object:
    if value != "never" and not (type(value) is int and 0 <= value <= DAY_MIN):
        raise ValueError(f'give whole minutes from 0 to {DAY_MIN}, or "never".')
    return value


def _as_capacity_or_any(value: object) -> object:
    if value != "any" and not (isinstance(value, int | float) and value is not True and 0 < value < math.inf):
        raise ValueError('give a capacity above 0, or "any".')
    return value


def _as_yes_or_no(value: object) -> object:
    """As the table of shifts has it, or as TOML does."""
    return {"yes": True, "no": False}.get(value, value) if isinstance(value, str) else value


Rate = Annotated[float, Field(ge=0, le=MAX_RATE)]
Capacity = Annotated[float, Field(gt=0)]
Compartments = Annotated[int, Field(ge=0, le=MOST_COMPARTMENTS)]
CapacityOrAny = Annotated[float | Literal["any"], BeforeValidator(_as_capacity_or_any)]
Tags = Annotated[tuple[str, ...], BeforeValidator(_as_tags)]
Minutes = Annotated[int, Field(ge=0, le=DAY_MIN)]
MinutesOrNever = Annotated[int | Literal["never"], BeforeValidator(_as_minutes_or_never)]
Id = Annotated[str, Field(min_length=1), BeforeValidator(_as_id)]
Ids = Annotated[list[Id], BeforeValidator(_as_list)]
TimeText = Annotated[str, BeforeValidator(_as_time_text)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


class NewLine(_Table):
    line_id: Id | None = None
    capacity: int = Field(default=1, ge=1, le=MOST_ADDED)
    last_load_type: LoadType | None = Field(default=None, strict=False)
    load_types: Tags = ()
    flush_min: Minutes | None = None


class NewTruck(_Table):
    truck_id: Id
    last_load_type: LoadType | None = Field(default=None, strict=False)
    skills: Tags = ()
    cleanout_min: Minutes | None = None
    capacity: Capacity | None = None
    compartments: Compartments | None = None


class ChangedTruck(_Table):
    truck_id: Ids
    capacity: Capacity | None = None
    compartments: Compartments | None = None


class ChangedCustomer(_Table):
    customer_id: Ids
    largest_truck: CapacityOrAny


class NewSkills(_Table):
    skills: Tags
    driver_id: Id | None = None
    truck_id: Id | None = None


class NewShift(_Table):
    shift_start: TimeText
    shift_end: TimeText
    driver_id: Id | None = None
    count: int = Field(default=1, ge=0, le=MOST_ADDED)
    weight: float = Field(default=1, ge=0, le=1_000)
    truck_id: Id | None = None
    skills: Tags = ()
    break_min: Minutes = 0
    overtime_min: Minutes = 0
    hired: Annotated[bool, BeforeValidator(_as_yes_or_no)] = False
    cost_per_hour: Rate | None = None
    cost_per_trip: Rate | None = None
    overtime_per_hour: Rate | None = None


class Changes(_Table):
    description: str = ""
    remove_lines: Ids = []
    remove_drivers: Ids = []
    add_lines: list[NewLine] = []
    add_shifts: Annotated[list[NewShift], BeforeValidator(_as_list)] = []
    lengthen_shifts_min: int = Field(default=0, ge=-DAY_MIN, le=DAY_MIN)
    widen_gates_min: int = Field(default=0, ge=0, le=31 * DAY_MIN)
    scale_drive_times: float = Field(default=1, gt=0, le=10)
    remove_trucks: Ids = []
    add_trucks: Annotated[list[NewTruck], BeforeValidator(_as_list)] = []
    add_skills: Annotated[list[NewSkills], BeforeValidator(_as_list)] = []
    flush_min: MinutesOrNever | None = None
    cleanout_min: MinutesOrNever | None = None
    break_min: Minutes | None = None
    overtime_min: Minutes | None = None
    grace_min: Minutes | None = None
    change_trucks: Annotated[list[ChangedTruck], BeforeValidator(_as_list)] = []
    change_customers: Annotated[list[ChangedCustomer], BeforeValidator(_as_list)] = []

    @field_validator("add_lines", mode="before")
    @classmethod
    def _count_or_ids_or_tables(cls, value: object) -> object:
        if type(value) is int and 0 <= value <= MOST_ADDED:
            return [{}] * value
        if not isinstance(value, str | list | dict):
            raise ValueError(f'give a number of lines up to {MOST_ADDED:,}, or their ids, such as ["L5"].')
        lines = value if isinstance(value, list) else [value]
        return [line if isinstance(line, dict) else {"line_id": line} for line in lines]


KEYS = (*Changes.model_fields, *Settings.model_fields, "sweep")
_TABLES: dict[str, tuple[type[_Table], str]] = {
    "add_lines": (NewLine, '{ line_id = "L5", capacity = 2 }'),
    "add_shifts": (NewShift, '{ shift_start = "06:00", shift_end = "15:00" }'),
    "add_trucks": (NewTruck, '{ truck_id = "T9", last_load_type = "regular" }'),
    "add_skills": (NewSkills, '{ driver_id = "D01", skills = "blower" }'),
    "change_trucks": (ChangedTruck, '{ truck_id = "T1", capacity = 30 }'),
    "change_customers": (ChangedCustomer, '{ customer_id = "C1", largest_truck = 24 }'),
}


def read_changes(table: Mapping[str, Any]) -> Changes:
    """Raises `InputError`, with a line for each mistake."""
    try:
        return Changes.model_validate(table)
    except ValidationError as error:
        raise InputError("\n".join(_mistakes(error))) from None


def _mistakes(error: ValidationError) -> Iterator[str]:
    for mistake in error.errors():
        key, *inner = (part for part in mistake["loc"] if isinstance(part, str))
        if mistake["type"] == "extra_forbidden" and inner:
            known = ", ".join(_TABLES[key][0].model_fields)
            yield f"{key} has the unknown key {inner[0]!r}. It takes {known}."
        elif mistake["type"] == "extra_forbidden":
            hint = suggest(key, KEYS) or f" Use a setting, sweep, {', '.join(Changes.model_fields)}."
            yield f"Unknown key {key!r}.{hint}"
        elif mistake["type"] == "missing":
            yield f"{key} needs {inner[0]}."
        elif mistake["type"] == "model_type":
            yield f"{key} takes tables, such as {_TABLES[key][1]}."
        else:
            text = mistake["msg"].removeprefix("Value error, ").rstrip(".")
            is_series = not inner and isinstance(mistake["input"], list)
            hint = f" To try several values, write sweep.{key} = [...]." if is_series else ""
            yield f"{'.'.join([key, *inner])} = {mistake['input']!r}: {text}.{hint}"
