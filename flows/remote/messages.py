"""What a run asks of the child process, and what it answers."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Query(NamedTuple):
    text: str
    max_rows: int


class Rows(NamedTuple):
    """The answer to a query. Each value has a type of Python's standard library."""

    headers: list[str]
    rows: list[tuple[Any, ...]]


class ResultTable(NamedTuple):
    """`types` has DuckDB's type of each column. Dates and times are ISO 8601 text, times with an offset."""

    name: str
    types: dict[str, str]
    rows: list[tuple[Any, ...]]


class Publication(NamedTuple):
    plant: str
    run_id: int
    schema: str | None
    tables: list[ResultTable]


@dataclass(frozen=True)
class Request:
    """A relative path in `url` starts from `folder`. `url_env` is for messages."""

    url: str = field(repr=False)
    url_env: str
    folder: str
    limit_s: float
    work: Query | Publication


class Failure(NamedTuple):
    """`problem` is one or more sentences. With `may_pass`, another try soon may succeed."""

    problem: str
    may_pass: bool = False


class Refused(Exception):
    """In the child: the work is not done, for a reason that DAX has put into words itself."""


CONNECTING = "connecting"
"""The child has loaded the driver, and the time limit begins."""
CONNECTED = "connected"
