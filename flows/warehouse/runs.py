"""The `runs` table: a row for each run, from its start to its end."""

from pathlib import Path
from typing import Literal

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.settings import Settings
from flows.warehouse.versions import release


def mark_crashed(connection: DuckDBPyConnection) -> list[tuple[int, str | None]]:
    """Close the runs that seem to be running. The caller holds the lock, so they are dead.

    Gives the run_id and flow_run_id of each.
    """
    dead = connection.execute("SELECT run_id, flow_run_id FROM runs WHERE status = 'running'").fetchall()
    connection.execute(
        "UPDATE runs SET status = 'crashed', error = 'It was killed, or the machine stopped.' "
        "WHERE status = 'running'"
    )
    return dead


def begin_run(
    connection: DuckDBPyConnection, folder: Path, settings: Settings, flow_run_id: str | None, now: Minute
) -> int:
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM runs").fetchall()
    connection.execute(
        "INSERT INTO runs "
        "(run_id, as_of, started_at, status, flow_run_id, settings, folder, dax_version, stored_inputs) "
        "VALUES (?, ?, now(), 'running', ?, ?, ?, ?, false)",
        [run_id, to_datetime(now), flow_run_id, settings.model_dump_json(), str(folder), release()],
    )
    return int(run_id)


def accept_inputs(connection: DuckDBPyConnection, run_id: int) -> None:
    connection.execute("UPDATE runs SET stored_inputs = true WHERE run_id = ?", [run_id])


def note_replan_from(connection: DuckDBPyConnection, run_id: int, start: Minute | None) -> None:
    connection.execute(
        "UPDATE runs SET replan_from = ? WHERE run_id = ?", [start and to_datetime(start), run_id]
    )


def end_run(
    connection: DuckDBPyConnection,
    run_id: int,
    status: Literal["completed", "failed", "cancelled"],
    error: str | None = None,
) -> None:
    connection.execute(
        "UPDATE runs SET finished_at = now(), status = ?, error = ? WHERE run_id = ?", [status, error, run_id]
    )
