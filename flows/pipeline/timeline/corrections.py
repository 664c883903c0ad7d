"""A corrected `load_type` counts for the trips that have gone too, since they may have dirtied a line."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from flows.warehouse.frames import minute_of


def is_redated(trip: str = "t") -> str:
    """SQL: the order `o` has been moved to a time after this trip, so the trip may not be of this order."""
    return f"coalesce(o.gate_open > {trip}.arrival AND o.gate_open IS DISTINCT FROM {trip}.gate_open, false)"


def corrected_type(trip: str = "t", is_refused: str = "false") -> str:
    """SQL: the trip's load type once that of the order `o` counts as its correction.

    A number that is used again must not make an earlier load look cleaner, or be blamed on another
    customer's. Nor must an order that is changed after a refusal.
    """
    is_worse = f"o.load_type = 'medical' AND (NOT {is_redated(trip)} OR o.customer_id = {trip}.customer_id)"
    counts = f"({is_worse}) OR NOT ({is_redated(trip)} OR {is_refused})"
    return f"coalesce(CASE WHEN {counts} THEN o.load_type END, {trip}.load_type)"


def correct_load_types(connection: DuckDBPyConnection, run_id: int, now: Minute) -> Minute | None:
    """A trip that has started, or is no longer ordered, still takes its order's corrected type.

    So does any shared trip, which may have left early with a report of another of its loads.
    Gives the start of the first trip that changed.
    """
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE corrected AS
        SELECT t.* REPLACE (o.load_type AS load_type, $run AS run_id)
        FROM schedule_history t JOIN orders o USING (order_id)
        WHERE t.superseded_by IS NULL AND t.load_type <> {corrected_type()}
            AND (t.load_start < $now OR t.trip_id IS NOT NULL OR NOT EXISTS (
                FROM ordered_loads l WHERE l.order_id = t.order_id AND l.load_no = t.load_no))""",
        {"now": to_datetime(now), "run": run_id},
    )
    of_a_fact = corrected_type(is_refused="t.outcome = 'refused'")
    connection.execute(
        f"""UPDATE schedule_history t SET superseded_by = {run_id:d} FROM corrected c
        WHERE t.superseded_by IS NULL AND (t.order_id, t.load_no) = (c.order_id, c.load_no);
        INSERT INTO schedule_history BY NAME FROM corrected;
        UPDATE schedule_history t SET order_loads = o.loads FROM orders o
        WHERE o.order_id = t.order_id AND t.order_loads <> o.loads
            AND t.superseded_by IS NULL AND t.load_start >= to_timestamp({now * 60:d});
        CREATE OR REPLACE TEMP TABLE corrected_facts AS
        SELECT order_id, load_no, attempt, load_start, o.load_type
        FROM (SELECT * REPLACE (expected_arrival AS arrival) FROM deliveries WHERE load_start IS NOT NULL) t
        JOIN orders o USING (order_id)
        ANTI JOIN (FROM actuals WHERE load_type IS NOT NULL) a USING (order_id, load_no, attempt)
        WHERE t.load_type <> {of_a_fact};
        UPDATE deliveries d SET load_type = c.load_type FROM corrected_facts c
        WHERE (d.order_id, d.load_no, d.attempt) = (c.order_id, c.load_no, c.attempt)
            AND d.load_start IS NOT NULL"""
    )
    starts = "SELECT load_start FROM corrected UNION ALL SELECT load_start FROM corrected_facts"
    return connection.execute(f"SELECT {minute_of('min(load_start)')} FROM ({starts})").fetchall()[0][0]
