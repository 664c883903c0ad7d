"""The SQL that sets each row of `actuals` beside its load and the trip that was planned for it."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.timeline.times import Reported
from flows.inputs.merge.loads import OF_EACH_LOAD
from flows.pipeline.timeline.corrections import corrected_type
from flows.warehouse.frames import minute_of
from flows.warehouse.plan import IN_DOUBT, LOAD_COLUMNS, STOP_COLUMNS
from schemas.tables import DURATIONS

SHEET_COLUMNS = (
    *("driver_id", "line_id", "load_start", "truck_id", "run_id", "issued_at"),
    *("flush_before_min", "cleanout_before_min", "withdrawn_at", "withdrawn_as", "doubt"),
)
SHEET_AND_STOP = (*SHEET_COLUMNS, *STOP_COLUMNS, "arrival", "return_time")
SHEETS = """(
    SELECT t.*, coalesce(issued.as_of, to_timestamp(0)) AS issued_at, withdrawn.as_of AS withdrawn_at
    FROM schedule_history t LEFT JOIN runs issued USING (run_id)
    LEFT JOIN runs withdrawn ON withdrawn.run_id = t.superseded_by)"""
"""Every trip of any plan, with the times between which it stood."""

_TIMES = ", ".join(Reported._fields)
FACTS = f"""(
    FROM actuals WHERE outcome IS DISTINCT FROM 'not_started'
        AND coalesce(outcome, CAST(coalesce({_TIMES}) AS VARCHAR)) IS NOT NULL)"""
"""The rows of `actuals` that report a trip."""

STORED = "(FROM deliveries WHERE outcome <> 'not_started')"
KEY = "order_id, load_no, attempt"


def first_start_with_news(connection: DuckDBPyConnection, run_id: int) -> Minute | None:
    """A time before every trip whose report this run has added, changed or removed, and every new entry."""
    [(first,)] = connection.execute(
        f"""WITH news AS (
            SELECT order_id, load_no, coalesce(load_start, coalesce({_TIMES}) - INTERVAL 48 HOURS) AS moment
            FROM actuals WHERE run_id = $run
            UNION ALL SELECT order_id, load_no, load_start FROM {STORED} ANTI JOIN {FACTS} USING ({KEY}))
        SELECT {minute_of("min(moment)")} FROM (
            SELECT moment FROM news
            UNION ALL SELECT load_start FROM deliveries SEMI JOIN news USING (order_id, load_no)
            UNION ALL SELECT load_start FROM schedule_history SEMI JOIN news USING (order_id, load_no)
            WHERE superseded_by IS NULL OR withdrawn_as IS NOT NULL
            UNION ALL SELECT entered_at FROM entry_log WHERE applied_in = $run)""",
        {"run": run_id},
    ).fetchall()
    return first


_HIGHEST_LOAD_NO = """greatest(o.loads, (
    SELECT a.load_no FROM ordered_loads l WHERE l.order_id = a.order_id AND cut_from IS NOT NULL
    HAVING sum(l.quantity) - max(cut_from)
        < coalesce(max(l.quantity) FILTER (l.load_no = a.load_no), a.quantity) / 2))"""
"""The loads of a divisible order may have any numbers. One is too many if the order hardly needs it."""


def collect_reports(connection: DuckDBPyConnection, run_id: int, since: Minute) -> None:
    """Fill the temporary table `reports` with the attempts that are out after `since`, and those with news.

    The trip that was planned for one is the latest from before it started and before it was first reported.
    """
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE reports AS
        WITH a AS (
            SELECT f.*, false AS not_started, coalesce(d.run_id, {run_id:d}) AS first_run,
                d.run_id IS NULL AS is_new
            FROM (SELECT *, attempt = max(attempt) OVER of_load AS is_last, max(load_start) OVER (of_load
                    ORDER BY attempt RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS earlier_attempt_at
                FROM {FACTS} SEMI JOIN ({_loads_to_read(run_id, since)}) USING (order_id, load_no)
                WINDOW of_load AS (PARTITION BY order_id, load_no)) f
            LEFT JOIN {STORED} d USING ({KEY})
            UNION ALL BY NAME
            SELECT *, true AS not_started, run_id AS first_run FROM actuals
            WHERE outcome = 'not_started' AND run_id = {run_id:d}
        ), p AS (
            SELECT t.*, a.attempt, a.not_started, t.superseded_by IS NULL AS is_current
            FROM a JOIN {SHEETS} t USING (order_id, load_no)
            WHERE t.run_id < a.first_run AND coalesce(t.load_start > a.earlier_attempt_at, true)
            QUALIFY row_number() OVER (PARTITION BY order_id, load_no, a.attempt, a.not_started ORDER BY
                if(a.not_started AND {IN_DOUBT}, t.load_start, NULL) NULLS LAST,
                coalesce(t.issued_at <= coalesce(a.load_start, a.loaded_at, a.arrival), true) DESC,
                t.run_id DESC, t.superseded_by DESC NULLS FIRST) = 1
        )
        SELECT {", ".join(map(_load_column, LOAD_COLUMNS))}, a.attempt, a.outcome, a.driver_id, a.line_id,
            a.truck_id, {", ".join(f"a.{name}" for name in Reported._fields)},
            a.is_last, a.is_new, a.first_run, coalesce(p.planned_late_min, 0) AS planned_late_min,
            {", ".join(f"p.{name} AS planned_{name}" for name in SHEET_AND_STOP)},
            coalesce(d.order_loads, if(p.is_current, p.order_loads, NULL), o.loads) AS order_loads,
            {_HIGHEST_LOAD_NO} AS loads_now, coalesce(k.tickets, []) AS tickets,
            coalesce(k.tickets_agree, true) AS tickets_agree, a.quantity AS reported_quantity,
            o.quantity AS order_quantity, coalesce(o.divisible = 'yes', false) AS order_is_divisible,
            coalesce(k.ticket_quantities, []) AS ticket_quantities, k.last_ticket_at,
            coalesce(k.tickets_mix_types, false) AS tickets_mix_types,
            {", ".join(f"o.{name} IS NOT NULL AS own_{name}" for name in DURATIONS)}
        FROM a JOIN orders o USING (order_id) JOIN customers c ON c.customer_id = o.customer_id
        LEFT JOIN p ON {_same("p")} AND p.not_started = a.not_started
        LEFT JOIN {STORED} d ON {_same("d")} AND NOT a.not_started
        LEFT JOIN (SELECT {KEY}, list(ticket_id ORDER BY ticket_id) AS tickets,
                count(DISTINCT line_id) <= 1 AS tickets_agree, max(load_start) AS last_ticket_at,
                list(quantity ORDER BY coalesce({_TIMES}), ticket_id) AS ticket_quantities,
                count(DISTINCT load_type) > 1 AS tickets_mix_types
            FROM (FROM tickets WHERE outcome IS DISTINCT FROM 'not_started') SEMI JOIN a USING (order_id)
            GROUP BY ALL) k ON {_same("k")}"""
    )


def _loads_to_read(run_id: int, since: Minute) -> str:
    return f"""SELECT order_id, load_no FROM actuals WHERE run_id = {run_id:d}
        UNION ALL SELECT order_id, load_no FROM deliveries
        WHERE expected_back > to_timestamp({since * 60:d})"""


def _same(other: str) -> str:
    return " AND ".join(f"{other}.{name} = a.{name}" for name in KEY.split(", "))


def _load_column(name: str) -> str:
    """An attempt keeps its load as it first was: that of its planned trip, or else as it is ordered."""
    if name in ("order_id", "load_no"):
        return f"a.{name}"
    ordered = f"coalesce(o.{name}, c.{name})" if name in DURATIONS else f"o.{name}"
    ordered = "0" if name == "days_late" else OF_EACH_LOAD.get(name, ordered)
    if name == "quantity":
        is_its_load = "l.order_id = a.order_id AND l.load_no = a.load_no"
        ordered = f"coalesce((SELECT l.quantity FROM ordered_loads l WHERE {is_its_load}), {ordered})"
    is_refused = "a.outcome IS NOT DISTINCT FROM 'refused'"
    planned = corrected_type("p", is_refused) if name == "load_type" else f"p.{name}"
    stored = "d.planned_quantity" if name == "quantity" else f"d.{name}"
    first = (
        f"CASE WHEN d.attempt IS NOT NULL THEN {stored} WHEN p.is_current THEN {planned} ELSE {ordered} END"
    )
    return f"coalesce(a.load_type, {first}) AS load_type" if name == "load_type" else f"{first} AS {name}"
