"""The answers of the sources as raw tables. If one fails, its last answer stands like an unchanged file."""

from collections.abc import Iterator
from hashlib import sha256

import pyarrow
from duckdb import DuckDBPyConnection

from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import edition_of
from flows.inputs.ingest.queries import Answers, has_stored_rows, sources_in_use
from flows.inputs.ingest.raw import Files, RawTable, raw_table
from flows.inputs.ingest.readers.sheet import Dialect, Unreadable, make_sheet
from flows.remote.messages import Failure
from flows.warehouse.links import accepted_answer, keep_answer
from schemas.tables import TABLES


def answered_tables(
    connection: DuckDBPyConnection, run_id: int, config: PlantConfig, answers: Answers, files: Files
) -> Iterator[tuple[RawTable, pyarrow.Table]]:
    """Each source's table with its cells. For one that is not in `answers`, its last answer stands."""
    in_use = sources_in_use(config)
    for table, link in config.sources.items():
        if table not in in_use:
            files.notes.append(f"{link.name} is not read, because no trip may have a second stop.")
            continue
        answer = answers.get(table)
        try:
            rows = answer if isinstance(answer, list) else _stand_in(connection, table, answer)
            sheet, digest = make_sheet("", rows, Dialect(typed=True)), _digest(rows)
            if rows is answer:
                keep_answer(connection, run_id, table, digest, sheet.rows)
            elif isinstance(answer, Failure):
                files.warnings.append(f"{link.name} was not read, so its stored rows stand. {answer.problem}")
            if rows:
                headers, edition = Headers(TABLES[table], config), edition_of(table, table)
                yield raw_table(sheet, headers, file=link.name, digest=digest, edition=edition)
        except Unreadable as error:
            files.unreadable.append((table, link.name, str(error)))


def _stand_in(connection: DuckDBPyConnection, name: str, failure: Failure | None) -> list[list[str]]:
    """Rows that change nothing. Raises `Unreadable` if there are none with which a run could go on."""
    if rows := accepted_answer(connection, name):
        return rows
    table, is_stored = TABLES[name], has_stored_rows(connection, name)
    if not table.required and not (is_stored and table.merging == "whole_list"):
        return []
    if is_stored and table.merging != "whole_list":
        return [[column.name for column in table.columns if column.required]]
    raise Unreadable(f"{failure.problem if failure else ''} No earlier answer can stand in.".lstrip())


def _digest(rows: list[list[str]]) -> str:
    """A database may give the same rows in another order each time."""
    return sha256(repr((rows[:1], sorted(rows[1:]))).encode()).hexdigest()
