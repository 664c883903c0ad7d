"""Files and queries to raw tables: every cell as text, stored before anything is made of it."""

from itertools import chain
from pathlib import Path

from duckdb import DuckDBPyConnection

from flows.inputs.ingest.answers import answered_tables
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.folder import read_tables
from flows.inputs.ingest.queries import Answers, ask_sources, sources_in_use
from flows.inputs.ingest.raw import Files
from flows.warehouse.raw import accepted_actual_files, store_cells
from schemas.tables import TABLES

__all__ = ["Answers", "Files", "ingest"]


def ingest(
    connection: DuckDBPyConnection,
    run_id: int,
    folder: Path,
    config: PlantConfig,
    *,
    is_archive: bool = True,
    answers: Answers | None = None,
) -> Files:
    """Store the rows of the plant's tables in `raw_rows`. `validate` reports the unreadable files.

    Only an archive repeats the headers in each row, which in memory would double the room.
    The sources are asked now, unless their `answers` are given. With `{}`, their last answers stand.
    """
    files = Files()
    if answers is None:
        answers = ask_sources(connection, folder, sources_in_use(config), config.settings.timezone)
    for raw, rows in chain(
        read_tables(folder, config, files, accepted_actual_files(connection)),
        answered_tables(connection, run_id, config, answers, files),
    ):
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
