"""Alerts about orders that must go and do not, or that might vanish without a word."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, show, to_datetime
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.pipeline.alerts.alert import STANDS_DAYS, Alert
from flows.pipeline.timeline.corrections import is_redated
from flows.warehouse.frames import minute_of

_GONE = "(FROM loadings WHERE in_schedule AND (load_start < $now OR trip_is_reported))"


def order_alerts(connection: DuckDBPyConnection, now: Minute, settings: Settings) -> Iterator[Alert]:
    yield from _left_out(connection, now, settings.carry_days)
    yield from _missing(connection, now)
    yield from _changed_after_a_trip(connection, now, settings.timezone)


def _left_out(connection: DuckDBPyConnection, now: Minute, carry_days: int) -> Iterator[Alert]:
    rows = connection.execute(
        """SELECT order_id, load_no, urgent, u.detail
        FROM unassigned u JOIN explanations USING (order_id, load_no)
        WHERE if(urgent, u.reason NOT IN ('later_horizon', 'not_needed'),
                u.reason = 'too_risky' AND last_chance)
            AND coalesce(gate_close > ?, true)""",
        [to_datetime(now - (carry_days + STANDS_DAYS) * DAY_MIN)],
    ).fetchall()
    for order_id, load_no, is_urgent, why in rows:
        if is_urgent:
            detail = f"Load {order_id}/{load_no} must go, but is not in the plan. {why}"
            yield Alert("must_go_left_out", detail, order_id, load_no)
        else:
            detail = (
                f"Load {order_id}/{load_no} is left out as too risky, and no later shift can take it. {why} "
                "To send it all the same, pin it or make it urgent."
            )
            yield Alert("too_risky", detail, order_id, load_no)


def _missing(connection: DuckDBPyConnection, now: Minute) -> Iterator[Alert]:
    """A file that repeats other open orders is a full export, so an order that it drops may be cancelled."""
    rows = connection.execute(
        f"""WITH open_orders AS (
            FROM order_listings WHERE order_id IN (
                SELECT order_id FROM ordered_loads ANTI JOIN {_GONE} t USING (order_id, load_no)
                WHERE coalesce(gate_close >= $now, true)
                EXCEPT SELECT cells ->> 'order_id' FROM entries
                WHERE table_name = 'orders' AND status = 'standing' AND json_exists(cells, 'status')))
        SELECT order_id, file FROM open_orders o
        WHERE dropped_in > (SELECT min(listed_since) FROM open_orders WHERE file = o.file
            AND dropped_in IS NULL)
            OR (dropped_in IS NOT NULL AND order_id IN (SELECT order_id FROM alerts
                WHERE kind = 'order_missing'))""",
        {"now": to_datetime(now)},
    ).fetchall()
    for order_id, file in rows:
        detail = (
            f"Order {order_id} is no longer in {file}, which still lists other open orders. "
            "It stays ordered. List it again, with the status cancelled if it is not to go."
        )
        yield Alert("order_missing", detail, order_id)


def _changed_after_a_trip(connection: DuckDBPyConnection, now: Minute, timezone: str) -> Iterator[Alert]:
    """A load that has gone is never planned again, although its order may now mean another one."""
    rows = connection.execute(
        f"""SELECT order_id, {minute_of("max(t.load_start)")}, count(*), max(t.order_loads), o.loads,
            o.status = 'cancelled', bool_or({is_redated()} OR o.customer_id <> t.customer_id)
        FROM {_GONE} t JOIN orders o USING (order_id)
        WHERE if(o.status = 'cancelled', t.return_time > $now,
            coalesce(o.gate_close, t.return_time) >= $week_ago AND ({is_redated()}
                OR o.customer_id <> t.customer_id)
            OR o.loads < t.order_loads AND coalesce(o.gate_close >= $now, true) AND t.load_start >= $week_ago)
        GROUP BY order_id, o.loads, o.status""",
        {"now": to_datetime(now), "week_ago": to_datetime(now - STANDS_DAYS * DAY_MIN)},
    ).fetchall()
    for order_id, start, gone, asked_before, asked, is_cancelled, is_another in rows:
        went = f"{counted(gone, 'load')} of it went out by {show(start, timezone)}"
        if is_cancelled:
            detail = f"is cancelled, but {went}, and the truck is not back."
        elif is_another:
            detail = (
                f"now has a later date or another customer, but {went} and will not be planned again. "
                "If that trip did not happen, report it in actuals as not_started. A new order needs a "
                "new id."
            )
        else:
            detail = (
                f"now asks for {counted(asked, 'load')}, not {asked_before:,}, and {went}. "
                "Those count towards it. If the file gives the loads that remain, give the whole order."
            )
        yield Alert("order_changed", f"Order {order_id} {detail}", order_id)
