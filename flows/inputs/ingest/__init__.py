"""Files to raw tables: every cell as text, stored before anything is made of it."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.folder import read_tables
from flows.inputs.ingest.raw import Files
from flows.warehouse.raw import accepted_actual_files, store_cells
from schemas.tables import TABLES

__all__ = ["Files", "ingest"]


def ingest(
    connection: DuckDBPyConnection, run_id: int, folder: Path, config: PlantConfig, *, is_archive: bool = True
) -> Files:
    """Store the rows of the folder's tables in `raw_rows`. `validate` reports the unreadable files.

    Only an archive repeats the headers in each row, which in memory would double the room.
    """
    files = Files()
    for raw, rows in read_tables(folder, config, files, accepted_actual_files(connection)):
        store_cells(
            connection,
            run_id,
            raw.table,
            raw.file,
            raw.digest,
            raw.distinct_headers if is_archive else [],
            rows,
            raw.width,
        )
        files.tables.append(raw)
    files.tables.sort(key=lambda raw: (list(TABLES).index(raw.table), raw.edition, raw.file))
    return files
