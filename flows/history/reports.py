"""The SQL that sets each row of `actuals` beside its load and the trip that was planned for it."""

from flows.history.attempts import Reported
from flows.warehouse.plan import LOAD_COLUMNS
from schemas.tables import DURATIONS

_PLANNED = {
    "load_start": "start",
    "arrival": "arrival",
    "return_time": "return",
    "driver_id": "driver_id",
    "line_id": "line_id",
}


def _load_column(name: str) -> str:
    """An attempt keeps its load as it first was: that of its planned trip, or else as it is ordered."""
    if name in ("order_id", "load_no"):
        return f"a.{name}"
    ordered = f"coalesce(o.{name}, c.{name})" if name in DURATIONS else f"o.{name}"
    ordered = "0" if name == "days_late" else ordered
    first = (
        f"CASE WHEN d.attempt IS NOT NULL THEN d.{name} WHEN p.is_current THEN p.{name} ELSE {ordered} END"
    )
    return f"coalesce(a.load_type, {first}) AS load_type" if name == "load_type" else f"{first} AS {name}"


# A row for each report of a load that has a new one. Its planned trip is the one that stood when it started.
REPORTS = f"""
CREATE OR REPLACE TEMP TABLE reports AS
WITH told AS (
    SELECT *, outcome IS NOT DISTINCT FROM 'not_started' AS not_started FROM actuals
    SEMI JOIN touched USING (order_id, load_no)
    WHERE if(outcome = 'not_started', run_id = $run,
        coalesce(outcome, CAST(coalesce({", ".join(Reported._fields)}) AS VARCHAR)) IS NOT NULL)
), a AS (
    SELECT *, attempt = max(attempt) FILTER (NOT not_started) OVER of_load AS is_last,
        max(load_start) OVER (of_load ORDER BY attempt RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        AS earlier_attempt_at
    FROM told WINDOW of_load AS (PARTITION BY order_id, load_no)
), p AS (
    SELECT t.*, a.attempt, a.not_started, t.superseded_by IS NULL AS is_current
    FROM a JOIN schedule_history t USING (order_id, load_no) JOIN runs r ON r.run_id = t.run_id
    WHERE coalesce(t.load_start > a.earlier_attempt_at, true)
    QUALIFY row_number() OVER (PARTITION BY order_id, load_no, a.attempt, a.not_started
        ORDER BY coalesce(r.as_of <= a.load_start, true) DESC, t.run_id DESC, is_current DESC) = 1
), outcomes AS (
    SELECT *, CASE WHEN outcome IS NOT NULL THEN outcome WHEN NOT is_last THEN 'refused'
        WHEN return_time IS NULL THEN 'on_the_road' ELSE 'delivered' END AS final
    FROM a
)
SELECT {", ".join(map(_load_column, LOAD_COLUMNS))}, a.attempt, a.final AS outcome,
    {", ".join(f"a.{name}" for name in Reported._fields)},
    {", ".join(f"coalesce(d.planned_{new}, p.{old}) AS planned_{new}" for old, new in _PLANNED.items())},
    coalesce(a.driver_id, d.planned_driver_id, p.driver_id) AS driver_id,
    coalesce(a.line_id, d.planned_line_id, p.line_id,
        (SELECT min(line_id) FROM lines HAVING count(*) = 1)) AS line_id,
    coalesce(p.flush_before AND p.line_id = coalesce(a.line_id, p.line_id), false) AS flush_before,
    coalesce(p.cleanout_before, false) AS cleanout_before,
    a.truck_id AS reported_truck_id, p.truck_id AS planned_truck_id,
    coalesce(d.order_loads, if(p.is_current, p.order_loads, NULL), o.loads) AS order_loads,
    {", ".join(f"o.{name} IS NOT NULL AS own_{name}" for name in DURATIONS)},
    NOT a.not_started AND a.is_last AND a.final <> 'refused' AS in_schedule,
    (NOT a.not_started AND a.is_last AND a.final <> 'refused')
        OR (d.attempt IS NULL AND coalesce(p.is_current, false)) AS replaces_the_plan
FROM outcomes a JOIN orders o USING (order_id) JOIN customers c ON c.customer_id = o.customer_id
LEFT JOIN p
    ON (p.order_id, p.load_no, p.attempt, p.not_started) = (a.order_id, a.load_no, a.attempt, a.not_started)
LEFT JOIN (FROM deliveries WHERE outcome <> 'not_started') d
    ON (d.order_id, d.load_no, d.attempt) = (a.order_id, a.load_no, a.attempt) AND NOT a.not_started
"""
