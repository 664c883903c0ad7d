"""`last_load_type` of lines and trucks. Its first value holds before any trip, and each later one is news."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.plant import LoadType, Problem


def record_last_loads(connection: DuckDBPyConnection, run_id: int, present: Minute) -> None:
    """Note each value that has changed. One that only returns from being unknown to regular is no news.

    The first value of a truck that has already made a trip is news too.
    """
    connection.execute(
        """INSERT INTO last_load_reports BY NAME
        WITH stated AS (
            SELECT line_id, last_load_type AS load_type FROM lines
            UNION ALL BY NAME SELECT truck_id, last_load_type AS load_type FROM trucks
        ), earlier AS (
            SELECT line_id, truck_id, last(load_type ORDER BY run_id) AS latest,
                last(load_type ORDER BY run_id) FILTER (load_type IS NOT NULL) AS latest_known,
                true AS is_listed
            FROM last_load_reports GROUP BY line_id, truck_id)
        SELECT s.*, $run AS run_id,
            CASE WHEN is_listed OR s.truck_id IN (SELECT truck_id FROM loadings WHERE load_start < $present)
                THEN $present END AS reported_at,
            (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs AND run_id < $run) AS run_before_at
        FROM stated s LEFT JOIN earlier e
            ON s.line_id IS NOT DISTINCT FROM e.line_id AND s.truck_id IS NOT DISTINCT FROM e.truck_id
        WHERE is_listed IS NULL OR (load_type IS DISTINCT FROM latest
            AND NOT coalesce(load_type = 'regular' AND latest_known = 'regular', false))""",
        {"run": run_id, "present": to_datetime(present)},
    )


def with_first_last_loads(connection: DuckDBPyConnection, plant: Problem) -> Problem:
    """The plant with each line and truck as it was before any trip."""
    rows = connection.execute(
        """SELECT line_id, truck_id, any_value(load_type) FILTER (reported_at IS NULL)
        FROM last_load_reports GROUP BY ALL"""
    ).fetchall()
    first = {(line_id, truck_id): name and LoadType(name) for line_id, truck_id, name in rows}
    return replace(
        plant,
        lines=tuple(replace(each, last_load_type=first.get((each.line_id, None))) for each in plant.lines),
        trucks=tuple(replace(each, last_load_type=first.get((None, each.truck_id))) for each in plant.trucks),
    )
