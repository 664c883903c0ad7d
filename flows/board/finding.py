"""One search over all days: where each load is, and what was loaded before and after it."""

from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.warehouse.frames import arrow_table, as_incoming, read_rows

MOST_FOUND = 30

_LOADS = """
    SELECT order_id, load_no, customer_id, load_type, quantity, driver_id, truck_id, line_id, load_start,
        arrival, coalesce(outcome, if(load_start < {now}, 'assumed', 'planned')) AS state
    FROM loadings
    UNION ALL BY NAME
    SELECT order_id, load_no, customer_id, load_type, quantity, gate_close, 'left_out' AS state, detail
    FROM unassigned
    UNION ALL BY NAME
    SELECT order_id, customer_id, load_type, quantity, gate_close, status AS state FROM orders
    WHERE status = 'cancelled'"""

# The last hours and what is still to come are first, and then the past. In each, the nearest is at the top.
_FOUND = """
    SELECT * EXCLUDE (details, moment) FROM (
        SELECT l.*, nullif(c.name, '') AS customer_name, o.details,
            coalesce(arrival, l.gate_close, {now}) AS moment
        FROM ({loads}) l LEFT JOIN customers c USING (customer_id) LEFT JOIN orders o USING (order_id))
    WHERE NOT EXISTS (FROM incoming WHERE NOT contains(strip_accents(lower(concat_ws(' ',
        order_id || coalesce('/' || load_no, ''), customer_id, customer_name, load_type, driver_id, truck_id,
        line_id, if(load_type = 'medical', 'medicated', ''), state, details))), strip_accents(lower(word))))
    ORDER BY moment < {now} - INTERVAL 6 HOURS AND state <> 'on_the_road',
        abs(epoch(moment) - epoch({now})), order_id, load_no
    LIMIT {most}"""

_NEIGHBOURS = """
    SELECT order_id, load_no, load_start, place, place_id, 'before' AS side, cleaned, in_doubt,
        previous_order_id || '/' || previous_load_no AS other, previous_load_type AS other_type,
        NULL AS other_start
    FROM trace WHERE order_id IN (SELECT id FROM incoming) AND previous_load_type IS NOT NULL
    UNION ALL
    SELECT p.order_id, p.load_no, p.load_start, t.place, t.place_id, 'after', t.cleaned,
        t.in_doubt OR p.in_doubt, t.order_id || '/' || t.load_no, t.load_type, t.load_start
    FROM (FROM trace WHERE previous_order_id IN (SELECT id FROM incoming)) t
    ASOF JOIN trace p ON p.order_id = t.previous_order_id AND p.load_no = t.previous_load_no
        AND p.place = t.place AND p.place_id = t.place_id AND t.load_start >= p.load_start
    ORDER BY place, place_id, side DESC, other"""


def find(connection: DuckDBPyConnection, text: str, now: Minute) -> list[dict[str, Any]]:
    """The loads that have every word, with times as `Minute`s. There may be one more than `MOST_FOUND`."""
    if not (words := text.encode(errors="replace").decode().split()[:8]):
        return []
    present = f"to_timestamp({now * 60:d})"
    with as_incoming(connection, arrow_table(["word"], zip(words))):
        query = _FOUND.format(loads=_LOADS.format(now=present), now=present, most=MOST_FOUND + 1)
        found = read_rows(connection, query)
    if not found:
        return []
    with as_incoming(connection, arrow_table(["id"], [(row["order_id"],) for row in found])):
        neighbours = read_rows(connection, _NEIGHBOURS)
    starts = {(row["order_id"], row["load_no"], row["load_start"]) for row in found}
    for row in found:
        own = (a for a in neighbours if (a["order_id"], a["load_no"]) == (row["order_id"], row["load_no"]))
        # A loading that is in doubt has no row of its own, so it is told with each that its load has.
        row["trace"] = [
            a
            for a in own
            if a["load_start"] == row["load_start"]
            or (a["order_id"], a["load_no"], a["load_start"]) not in starts
        ]
    return found
