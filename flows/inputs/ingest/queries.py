"""Asking the sources for their tables, and turning the typed values into text, as for a file."""

from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from dax_model.problem.wording import counted
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.readers.sheet import MAX_ROWS, cell_text
from flows.remote.calls import Call, make_calls
from flows.remote.links import SourceLink
from flows.remote.messages import Failure, Query, Rows

Answer: TypeAlias = list[list[str]] | Failure
"""The rows with the headers first, or why there are none."""
Answers: TypeAlias = Mapping[str, Answer]
"""By table."""


def sources_in_use(config: PlantConfig) -> dict[str, SourceLink]:
    return {table: link for table, link in config.sources.items() if table != "legs" or config.reads_legs}


def ask_sources(
    connection: DuckDBPyConnection,
    folder: Path,
    sources: Mapping[str, SourceLink],
    timezone: str,
    *,
    is_awaited: bool = False,
    failing: Collection[str] = (),
) -> Answers:
    """Ask each once, side by side. `failing` has the names of the links that failed in the last run."""
    calls = {
        table: Call(link, Query(link.query, MAX_ROWS - 1), is_awaited, link.name in failing)
        for table, link in sources.items()
    }
    answers: dict[str, Answer] = {}
    for table, outcome in make_calls(calls, folder).items():
        if isinstance(outcome, Failure):
            answers[table] = outcome
        elif len(outcome.rows) < sources[table].min_rows and has_stored_rows(connection, table):
            answers[table] = _too_short(len(outcome.rows), sources[table])
        else:
            answers[table] = _as_text(outcome, ZoneInfo(timezone))
    return answers


def has_stored_rows(connection: DuckDBPyConnection, table: str) -> bool:
    return bool(connection.execute(f"FROM {table} LIMIT 1").fetchall())


def _too_short(count: int, link: SourceLink) -> Failure:
    """A table that another program empties and fills again looks like this for a moment."""
    problem = f"The query gives {counted(count, 'row')}, and min_rows is {link.min_rows:,}."
    return Failure(f"{problem} If so few are right, lower min_rows under [{link.name}].", may_pass=True)


def _as_text(answer: Rows, zone: ZoneInfo) -> list[list[str]]:
    return [answer.headers, *([_text(value, zone) for value in row] for row in answer.rows)]


def _text(value: object, zone: ZoneInfo) -> str:
    if isinstance(value, Decimal):  # The id 7 in a column with two decimals is still 7.
        text = "" if value.is_nan() else f"{value:f}"
        return text.rstrip("0").removesuffix(".") if "." in text else text
    if isinstance(value, datetime) and value.tzinfo and 1 < value.year < 9999:
        value = value.astimezone(zone)  # Its date is that at the plant, whatever the server's zone.
    return cell_text(value)
