"""The input files as they came, and the rows of them that were rejected."""

import numpy as np
import pandas as pd
import pyarrow
from duckdb import DuckDBPyConnection

from flows.intake import RawPlant
from flows.warehouse.frames import as_incoming

_PROBLEM = "file, row_number, column_name, value, problem"
_CURRENT_ROWS = "table_name = $table AND file = $file AND superseded_by IS NULL"


def store_raw(connection: DuckDBPyConnection, run_id: int, raw: RawPlant) -> None:
    """Keep what is new in each file. A file that is the same as last time adds nothing."""
    known = set(
        connection.execute(
            "SELECT table_name, file, max_by(digest, run_id) FROM raw_files GROUP BY ALL"
        ).fetchall()
    )
    for table in raw.tables:
        if (table.table, table.file, table.digest) in known:
            continue
        connection.execute(
            "INSERT INTO raw_files VALUES (?, ?, ?, ?, ?)",
            [run_id, table.table, table.file, table.digest, len(table.cells)],
        )
        values = {"run": run_id, "table": table.table, "file": table.file, "headers": table.headers}
        with as_incoming(connection, _as_lists(table.cells)):
            connection.execute(
                f"""UPDATE raw_rows old SET superseded_by = $run
                WHERE {_CURRENT_ROWS} AND (headers <> $headers OR NOT EXISTS (
                    FROM incoming new WHERE new.row_number = old.row_number AND new.cells = old.cells))""",
                values,
            )
            connection.execute(
                f"""INSERT INTO raw_rows SELECT $run, NULL, $table, $file, row_number, $headers, cells
                FROM incoming WHERE row_number NOT IN (SELECT row_number FROM raw_rows
                    WHERE {_CURRENT_ROWS})""",
                values,
            )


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


def _as_lists(cells: pd.DataFrame) -> pyarrow.Table:
    text = pyarrow.array(cells.to_numpy(dtype=object).ravel(), pyarrow.large_string(), from_pandas=True)
    offsets = np.arange(len(cells) + 1, dtype=np.int64) * cells.shape[1]
    return pyarrow.table(
        {
            "row_number": cells.index.to_numpy(np.int64),
            "cells": pyarrow.LargeListArray.from_arrays(offsets, text),
        }
    )
