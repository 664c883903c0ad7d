"""The input files as they came, and the rows of them that were rejected."""

import numpy as np
import pandas as pd
import pyarrow
from duckdb import DuckDBPyConnection

from flows.warehouse.frames import as_incoming

_PROBLEM = "file, row_number, column_name, value, problem"
_CURRENT_ROWS = "table_name = $table AND file = $file AND superseded_by IS NULL"


def store_cells(
    connection: DuckDBPyConnection, run_id: int, table: str, file: str, digest: str, cells: pd.DataFrame
) -> None:
    """Keep the rows of a file that are new. `cells` goes by header and row number."""
    place = {"table": table, "file": file}
    [(last_digest,)] = connection.execute(
        "SELECT max_by(digest, run_id) FROM raw_files WHERE table_name = $table AND file = $file", place
    ).fetchall()
    if digest == last_digest:
        return
    connection.execute(
        "INSERT INTO raw_files VALUES (?, ?, ?, ?, ?)", [run_id, table, file, digest, len(cells)]
    )
    values = place | {"run": run_id, "headers": list(cells.columns)}
    texts = {f"c{number}": pyarrow.array(cells[header]) for number, header in enumerate(cells)}
    rows = f"(SELECT row_number, [{', '.join(texts)}] AS cells FROM incoming) new"
    with as_incoming(connection, pyarrow.table({"row_number": cells.index.to_numpy(np.int64)} | texts)):
        if last_digest:
            connection.execute(
                f"""UPDATE raw_rows old SET superseded_by = $run
                WHERE {_CURRENT_ROWS} AND (headers <> $headers OR NOT EXISTS (
                    FROM {rows} WHERE new.row_number = old.row_number AND new.cells = old.cells))""",
                values,
            )
            rows += f" WHERE row_number NOT IN (SELECT row_number FROM raw_rows WHERE {_CURRENT_ROWS})"
        connection.execute(
            f"INSERT INTO raw_rows SELECT $run, NULL, $table, $file, row_number, $headers, cells FROM {rows}",
            values,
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
