"""The input files as they came, and the rows of them that were rejected."""

import pandas as pd
import pyarrow
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.warehouse.frames import as_incoming, minute_of
from flows.warehouse.published import use_all_cores

_MANY_ROWS = 50_000
_PROBLEM = "file, row_number, column_name, value, problem"
_CURRENT_ROWS = "table_name = $table AND file = $file AND superseded_by IS NULL"


def store_cells(
    connection: DuckDBPyConnection,
    run_id: int,
    table: str,
    file: str,
    digest: str,
    headers: list[str],
    rows: pyarrow.Table,
    width: int,
) -> None:
    """Keep the rows of a file that are new. `rows` has a row_number and a list of cells for each."""
    if len(rows) > _MANY_ROWS:
        use_all_cores(connection)
    place = {"table": table, "file": file}
    [(last_digest, stored)] = connection.execute(
        f"""SELECT max_by(digest, run_id), (SELECT count(*) FROM raw_rows WHERE {_CURRENT_ROWS})
        FROM raw_files WHERE table_name = $table AND file = $file""",
        place,
    ).fetchall()
    if (digest, len(rows)) == (last_digest, stored):  # The count differs if somebody has pruned raw_rows.
        return
    connection.execute(
        "INSERT INTO raw_files VALUES (?, ?, ?, ?, ?)", [run_id, table, file, digest, len(rows)]
    )
    values = place | {"run": run_id, "headers": headers}
    new = f"(SELECT row_number, list_resize(cells, {width}, '') AS cells FROM incoming)"
    with as_incoming(connection, rows):
        if stored:
            _match_stored_rows(connection, values, new)
            new = f"(FROM {new} SEMI JOIN (FROM moves WHERE old_number IS NULL) USING (row_number))"
        connection.execute(
            f"INSERT INTO raw_rows SELECT $run, NULL, $table, $file, row_number, $headers, cells FROM {new}",
            values,
        )


def _match_stored_rows(connection: DuckDBPyConnection, values: dict[str, object], new: str) -> None:
    """Supersede the stored rows that the file no longer has, and list in `moves` those that differ.

    A row of actuals that has only moved is renumbered, or a file with its newest row first would be stored
    whole in every run.
    """
    place = {name: values[name] for name in ("table", "file")}
    [(headers,)] = connection.execute(
        f"SELECT headers FROM raw_rows WHERE {_CURRENT_ROWS} LIMIT 1", place
    ).fetchall()
    rank = (
        "row_number() OVER (PARTITION BY text ORDER BY row_number)"
        if place["table"] == "actuals"
        else "row_number"
    )
    ranked = f"""SELECT row_number, text, {rank} AS rank
        FROM (SELECT row_number, hash(cells, {{}}) AS text FROM {{}})"""
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE moves AS SELECT old.row_number AS old_number, new.row_number
        FROM ({ranked.format(headers == values["headers"], f"raw_rows WHERE {_CURRENT_ROWS}")}) old
        FULL JOIN ({ranked.format(True, new)}) new USING (text, rank)
        WHERE old.row_number IS DISTINCT FROM new.row_number""",
        place,
    )
    connection.execute(
        f"""UPDATE raw_rows r SET row_number = coalesce(m.row_number, old_number),
            superseded_by = if(m.row_number IS NULL, $run, NULL)
        FROM moves m WHERE {_CURRENT_ROWS} AND r.row_number = old_number""",
        place | {"run": values["run"]},
    )


def read_cells(connection: DuckDBPyConnection, table: str, file: str, width: int) -> pd.DataFrame:
    """The stored rows of a file, with their row numbers as index and the positions from 0 as columns."""
    texts = ", ".join(f'cells[{place + 1}] AS "{place}"' for place in range(width))
    connection.complete()
    rows = connection.sql(
        f"SELECT row_number, {texts} FROM raw_rows WHERE {_CURRENT_ROWS}",
        params={"table": table, "file": file},
    ).to_arrow_table()
    cells = pd.DataFrame({place: pd.array(rows[str(place)], dtype="str") for place in range(width)})
    return cells.set_axis(rows["row_number"].to_numpy()).sort_index()


def has_new_files(connection: DuckDBPyConnection, after: int) -> bool:
    """Whether a run after that one has found a file or a source new or changed."""
    return bool(connection.execute(f"FROM raw_files WHERE run_id > {after:d} LIMIT 1").fetchall())


def accepted_actual_files(connection: DuckDBPyConnection) -> dict[str, str]:
    """The version of each file of actuals that has nothing left to read."""
    return dict(connection.execute("SELECT file, version FROM actual_files").fetchall())


def orders_changed_at(connection: DuckDBPyConnection) -> Minute | None:
    """The present of the last run that found an orders file new or changed."""
    [(minute,)] = connection.execute(
        f"""SELECT {minute_of("coalesce(max(as_of), max(started_at))")} FROM runs WHERE run_id = (
            SELECT max(run_id) FROM (
                FROM raw_files WHERE table_name = 'orders'
                QUALIFY digest IS DISTINCT FROM lag(digest) OVER (PARTITION BY file ORDER BY run_id)))"""
    ).fetchall()
    return minute


def store_rejected(connection: DuckDBPyConnection, run_id: int, rejected: pd.DataFrame) -> None:
    """List the problems under this run, unless they are the very ones that were found last time."""
    connection.execute("CREATE OR REPLACE TEMP TABLE found AS FROM rejected_rows LIMIT 0")
    with as_incoming(connection, rejected):
        connection.execute(f"INSERT INTO found SELECT ?, {_PROBLEM} FROM incoming", [run_id])
    found, latest = f"SELECT {_PROBLEM} FROM found", f"SELECT {_PROBLEM} FROM latest_rejected_rows"
    [(differences, latest_run)] = connection.execute(
        f"""SELECT count(*), (SELECT max(run_id) FROM latest_rejected_rows)
        FROM (({found} EXCEPT {latest}) UNION ALL ({latest} EXCEPT {found}))"""
    ).fetchall()
    listed_in = run_id if differences or latest_run is None else latest_run
    if listed_in == run_id:
        connection.execute("INSERT INTO rejected_rows FROM found")
    connection.execute("UPDATE runs SET rejected_in_run = ? WHERE run_id = ?", [listed_in, run_id])
