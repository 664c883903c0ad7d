"""How the last call to each other database went, and the answers that stand in for a source that fails."""

from collections.abc import Iterable
from typing import NamedTuple

import pyarrow
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from flows.warehouse.frames import as_incoming, minute_of

_LAST_ACCEPTED = """(SELECT max(run_id) FROM source_answers
    WHERE table_name = $table AND run_id IN (SELECT run_id FROM runs WHERE stored_inputs))"""


class Outage(NamedTuple):
    problem: str
    succeeded_at: Minute | None


def read_outages(connection: DuckDBPyConnection) -> dict[str, Outage]:
    """The links whose last call failed."""
    rows = connection.execute(
        f"SELECT link, problem, {minute_of('succeeded_at')} FROM database_links WHERE problem IS NOT NULL"
    ).fetchall()
    return {link: Outage(*outage) for link, *outage in sorted(rows)}


def record_call(connection: DuckDBPyConnection, link: str, now: Minute, problem: str | None) -> None:
    connection.execute(
        "INSERT INTO database_links (link) SELECT ? EXCEPT SELECT link FROM database_links", [link]
    )
    connection.execute(
        "UPDATE database_links SET problem = ?, succeeded_at = coalesce(?, succeeded_at) WHERE link = ?",
        [problem, None if problem else to_datetime(now), link],
    )


def forget_other_links(connection: DuckDBPyConnection, links: Iterable[str], tables: Iterable[str]) -> None:
    """An old answer must not come back when a source is set up again later."""
    connection.execute(
        "DELETE FROM database_links WHERE NOT list_contains(?::VARCHAR[], link)", [list(links)]
    )
    connection.execute(
        "DELETE FROM source_answers WHERE NOT list_contains(?::VARCHAR[], table_name)", [list(tables)]
    )


def keep_answer(
    connection: DuckDBPyConnection, run_id: int, table: str, digest: str, rows: pyarrow.ChunkedArray
) -> None:
    """It takes the place of the last accepted answer once this run's inputs are accepted."""
    connection.execute(
        f"DELETE FROM source_answers WHERE table_name = $table AND run_id IS DISTINCT FROM {_LAST_ACCEPTED}",
        {"table": table},
    )
    same = "FROM source_answers WHERE table_name = ? AND digest = ? LIMIT 1"
    if not connection.execute(same, [table, digest]).fetchall():
        with as_incoming(connection, pyarrow.table({"row_number": range(1, len(rows) + 1), "cells": rows})):
            connection.execute(
                "INSERT INTO source_answers SELECT ?, ?, ?, row_number, cells FROM incoming",
                [run_id, table, digest],
            )


def accepted_answer(connection: DuckDBPyConnection, table: str) -> list[list[str]]:
    """Its rows, with the headers first. It is empty if no run has accepted an answer."""
    rows = connection.execute(
        f"SELECT cells FROM source_answers WHERE table_name = $table AND run_id = {_LAST_ACCEPTED} "
        "ORDER BY row_number",
        {"table": table},
    ).fetchall()
    return [cells for (cells,) in rows]
