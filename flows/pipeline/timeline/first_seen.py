"""Inputs that count from when a run first saw them: the `last_load_type` of lines and trucks, and pins."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime

ENTERED_LAST_LOADS = """(
    SELECT applied_in AS run_id, entry_id, entered_at AS reported_at,
        if(table_name = 'lines', changes ->> '$[0][0][1]', NULL) AS line_id,
        if(table_name = 'trucks', changes ->> '$[0][0][1]', NULL) AS truck_id,
        changes ->> '$[0][1].last_load_type' AS load_type
    FROM entry_log SEMI JOIN (FROM entries WHERE status <> 'undone') USING (entry_id)
    WHERE table_name IN ('lines', 'trucks') AND json_exists(cells, 'last_load_type')
        AND applied_in IS NOT NULL)"""
"""An entry of a `last_load_type` is news at its own time, even if the cell had that value before."""


def note_last_loads(connection: DuckDBPyConnection, run_id: int, present: Minute) -> None:
    """Note each value that a file has changed. One that returns from being unknown to regular is no news.

    A first value holds before any trip, unless it is that of a truck which has already made one.
    """
    connection.execute(
        """INSERT INTO last_load_reports BY NAME
        WITH stated AS (
            SELECT line_id, truck_id,
                if(row_key IS NULL, last_load_type, file_rows ->> '$[0].last_load_type') AS load_type
            FROM (SELECT 'lines' AS table_name, line_id AS first_id, line_id, last_load_type FROM lines
                UNION ALL BY NAME
                SELECT 'trucks' AS table_name, truck_id AS first_id, truck_id, last_load_type FROM trucks)
            LEFT JOIN rows_under_entries USING (table_name, first_id)
        ), earlier AS (
            SELECT line_id, truck_id, last(load_type ORDER BY run_id) AS latest,
                last(load_type ORDER BY run_id) FILTER (load_type IS NOT NULL) AS latest_known,
                true AS is_listed
            FROM last_load_reports GROUP BY line_id, truck_id
        ), used AS (
            SELECT truck_id FROM loadings WHERE load_start < $present
            UNION ALL SELECT coalesce(a.truck_id, s.truck_id)
            FROM (FROM actuals WHERE run_id = $run AND load_start < $present) a
            ASOF LEFT JOIN shifts s ON s.driver_id = a.driver_id AND a.load_start >= s.shift_start)
        SELECT s.*, $run AS run_id,
            CASE WHEN is_listed OR s.truck_id IN (SELECT truck_id FROM used)
                THEN $present END AS reported_at,
            (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs AND run_id < $run) AS run_before_at
        FROM stated s LEFT JOIN earlier e
            ON s.line_id IS NOT DISTINCT FROM e.line_id AND s.truck_id IS NOT DISTINCT FROM e.truck_id
        WHERE is_listed IS NULL OR (load_type IS DISTINCT FROM latest
            AND NOT coalesce(load_type = 'regular' AND latest_known = 'regular', false))""",
        {"run": run_id, "present": to_datetime(present)},
    )


def note_pins(connection: DuckDBPyConnection, now: Minute) -> None:
    names = ("order_id", "load_no", "driver_id", "line_id", "load_start")
    same = " AND ".join(f"p.{name} IS NOT DISTINCT FROM s.{name}" for name in names)
    connection.execute(
        f"""DELETE FROM seen_pins s WHERE NOT EXISTS (FROM pins p WHERE {same});
        INSERT INTO seen_pins SELECT {", ".join(names)}, to_timestamp({now * 60:d})
        FROM pins ANTI JOIN seen_pins USING (order_id, load_no)"""
    )
