"""Orders are added and replaced by id, and stay until a row gives them another status."""

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables, upsert
from flows.inputs.merge.tables import merge_rows
from flows.inputs.validate.findings import listed
from flows.inputs.validate.tables.standing import today
from flows.inputs.validate.valid import Valid
from schemas.tables import DURATIONS
from schemas.tables.orders import STATUS_VERBS, WANTED

MAX_LOADS = 5_000_000

_AS_CUT = """(SELECT g.* REPLACE (if(g.divisible = 'yes' AND o.divisible = 'yes', o.loads, g.loads) AS loads)
    FROM good g LEFT JOIN orders o USING (order_id))"""
"""A divisible order keeps the number of loads into which it was cut, until it is cut again."""


def merge_orders(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    rows, more = valid.tables["orders"], valid.tables["orders"].more
    with as_tables(connection, good=rows.good):
        changed = merge_rows(
            connection, "orders", _AS_CUT if (rows.good["divisible"] == "yes").any() else "good"
        ).any
    with as_tables(connection, **more):
        changed |= _follow_standing_orders(connection, valid)
        if len(more["cancelled"]):
            changed |= _set_statuses(connection, valid)
        _record_listings(
            connection, run_id, [raw.file for raw in valid.files.tables if raw.table == "orders"]
        )
    _check_totals(connection, valid)
    return changed


def _set_statuses(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """A row that is not open may give just the id. The rest is then that of the stored order."""
    restated = "SELECT o.* REPLACE (c.status AS status) FROM orders o JOIN cancelled c USING (order_id)"
    changed = upsert(connection, "orders", ["order_id"], restated)
    for status, ids in connection.execute(
        """SELECT status, list(order_id ORDER BY order_id) FROM cancelled ANTI JOIN orders USING (order_id)
        WHERE NOT may_be_new AND order_id NOT IN (SELECT standing_id FROM standing_dates)
        GROUP BY status ORDER BY status"""
    ).fetchall():
        valid.findings.warnings.append(
            f"There is no order {listed(ids)} to {STATUS_VERBS[status]}. Is the id right?"
        )
    return bool(changed)


def _follow_standing_orders(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """From today on, cancel the dates that a standing order no longer has, or give them its bare status."""
    if len(valid.tables["orders"].more["dates"]):
        upsert(connection, "standing_dates", ["order_id"], "FROM dates")
    elif not connection.execute("FROM standing_dates LIMIT 1").fetchall():
        return False
    dropped = f"""SELECT o.* REPLACE (s.status AS status)
        FROM orders o JOIN standing_dates d USING (order_id) JOIN standing s USING (standing_id)
        WHERE day >= {today(valid):d} AND o.status IN {WANTED}
            AND order_id NOT IN (SELECT order_id FROM listed)
        UNION ALL SELECT * REPLACE ('cancelled' AS status) FROM orders
        WHERE order_id IN (SELECT standing_id FROM dates) AND order_id NOT IN (SELECT order_id FROM listed)"""
    return bool(upsert(connection, "orders", ["order_id"], dropped))


def _record_listings(connection: DuckDBPyConnection, run_id: int, files: list[str]) -> None:
    connection.execute(
        """UPDATE order_listings SET dropped_in = ?
        WHERE dropped_in IS NULL AND list_contains(?, file)
            AND order_id NOT IN (SELECT order_id FROM listed)""",
        [run_id, files],
    )
    newly_listed = f"""SELECT order_id, file, {run_id:d} AS listed_since, CAST(NULL AS INTEGER) AS dropped_in
        FROM listed ANTI JOIN (FROM order_listings WHERE dropped_in IS NULL) USING (order_id, file)"""
    upsert(connection, "order_listings", ["order_id"], newly_listed)


def _check_totals(connection: DuckDBPyConnection, valid: Valid) -> None:
    minutes = " + ".join(f"coalesce(o.{name}, c.{name})" for name in DURATIONS)
    [(loads, instant)] = connection.execute(
        f"""SELECT coalesce(sum(loads), 0), list(order_id) FILTER ({minutes} = 0)
        FROM orders o JOIN customers c USING (customer_id) WHERE status IN {WANTED}"""
    ).fetchall()
    if instant:
        valid.findings.stops.append(
            f"With their customers' new durations, the stored orders {listed(sorted(instant))} "
            "would take no time at all. Give them a trip of a minute or more."
        )
    if loads > MAX_LOADS:
        valid.findings.stops.append(
            f"The orders come to {loads:,} loads, more than the limit of {MAX_LOADS:,}. "
            "The column loads counts truckloads, not weight."
        )
