"""The sections [sources.TABLE] and [publish] of dax.toml."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from dax_model.problem.settings import suggest
from schemas.tables import TABLES

RESULT_TABLES = (
    *("loads", "schedule", "unassigned", "trips", "cost_by_day", "order_quantities", "breaks"),
    *("alerts", "plan_changes", "deliveries", "trace", "service_by_day", "learned_durations"),
    *("horizons", "carry_over", "driver_utilisation", "runs"),
    *("alert_history", "schedule_history", "horizon_history"),
)
PUBLISH = "publish"

_OFTEN_EMPTY = ("line_capacity", "pins", "absences", "actuals")
_MAX_SECONDS = 86_400


@dataclass(frozen=True, kw_only=True)
class Link:
    """`name` is that of its section. A replan that a dispatcher waits for has the limit `replan_wait_s`."""

    name: str
    url_env: str
    time_limit_s: float
    replan_wait_s: float


@dataclass(frozen=True, kw_only=True)
class SourceLink(Link):
    query: str
    min_rows: int
    time_limit_s: float = 20
    replan_wait_s: float = 2


@dataclass(frozen=True, kw_only=True)
class PublishLink(Link):
    schema: str | None = None
    tables: tuple[str, ...] = RESULT_TABLES
    time_limit_s: float = 60
    replan_wait_s: float = 5


def read_source_sections(sections: object) -> dict[str, SourceLink]:
    """The link of each table. Raises `ValueError`."""
    if not isinstance(sections, dict) or not all(isinstance(each, dict) for each in sections.values()):
        raise ValueError("use a section for each table, such as [sources.orders].")
    links = {}
    for table, section in sections.items():
        name = f"sources.{table}"
        if table not in TABLES:
            raise ValueError(f"[{name}] names no table.{suggest(table, TABLES)}")
        values = _checked(name, section, SourceLink, required=("url_env", "query"))
        links[table] = SourceLink(name=name, **{"min_rows": 0 if table in _OFTEN_EMPTY else 1} | values)
    return links


def read_publish_section(section: object) -> PublishLink:
    if not isinstance(section, dict):
        raise ValueError('it must be a section of its own, with a line such as url_env = "REPORTS_URL".')
    return PublishLink(name=PUBLISH, **_checked(PUBLISH, section, PublishLink, required=("url_env",)))


def _checked(name: str, section: Mapping[str, Any], kind: type[Link], required: tuple[str, ...]) -> Any:
    """No message repeats a value that may be a URL, since that may hold a password."""
    keys = [each.name for each in fields(kind) if each.name != "name"]
    values = {}
    for key, value in section.items():
        if key == "url":
            raise ValueError(
                f"[{name}] takes no url, which would show its password to all who read this file. "
                'Put it in an environment variable, and name that, as in url_env = "ERP_URL".'
            )
        if key not in keys:
            raise ValueError(f"[{name}] has no key {key!r}.{suggest(key, keys)}")
        try:
            values[key] = _READERS[key](value)
        except ValueError as error:
            raise ValueError(f"{key} in [{name}] {error}") from None
    if missing := [key for key in required if key not in values]:
        raise ValueError(f"[{name}] needs {' and '.join(missing)}.")
    return values


def _variable(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"[^\W\d]\w*", value)):
        raise ValueError('must be the name of an environment variable, such as "ERP_URL", and not the URL.')
    return value


def _text(value: object) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise ValueError("must be text, and not empty.")
    return value


def _seconds(value: object) -> float:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 < value <= _MAX_SECONDS):
        raise ValueError(f"must be a number of seconds, above 0 and at most {_MAX_SECONDS:,}.")
    return value


def _count(value: object) -> int:
    if isinstance(value, bool) or not (isinstance(value, int) and value >= 0):
        raise ValueError("must be a whole number, 0 or more.")
    return value


def _tables(value: object) -> tuple[str, ...]:
    if not (isinstance(value, list) and value):
        raise ValueError('must be a list, such as ["schedule", "alerts"].')
    for name in (name for name in value if name not in RESULT_TABLES):
        raise ValueError(f"has {name!r}, which is no result table.{suggest(str(name), RESULT_TABLES)}")
    return tuple(dict.fromkeys(value))


_READERS: dict[str, Callable[[object], object]] = {
    "url_env": _variable,
    "query": _text,
    "schema": _text,
    "time_limit_s": _seconds,
    "replan_wait_s": _seconds,
    "min_rows": _count,
    "tables": _tables,
}
