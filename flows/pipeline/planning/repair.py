"""Whether a replan is only a repair, and what the new entries bear on."""

import json

from duckdb import DuckDBPyConnection

from dax_model.problem.plant import Period
from dax_model.replanning import Progress
from dax_model.replanning.repair import Repair
from flows.warehouse import plan, raw
from flows.warehouse.entries import last_planned_entry, last_whole_plan

_OF_AN_ORDER = ("orders", "pins")


def repair_of(connection: DuckDBPyConnection, progress: Progress) -> Repair | None:
    """None if a file has changed too, or if somebody has asked to plan again.

    A report touches nothing: it calls for a solve only if it displaces a load.
    """
    lines = connection.execute(
        """SELECT new.kind, coalesce(old.changes, new.changes) FROM entry_log new
        LEFT JOIN entry_log old ON old.entry_id = new.undoes
        WHERE new.entry_id > ? AND coalesce(old.kind, new.kind) <> 'told'""",
        [last_planned_entry(connection)],
    ).fetchall()
    if (
        not lines
        or any(kind == "replan" for kind, _ in lines)
        or raw.has_new_files(connection, after=last_whole_plan(connection))
    ):
        return None
    keys = [key for _, changes in lines for key, *_ in json.loads(changes) if key[0] != "actuals"]
    orders = {key[1] for key in keys if key[0] in _OF_AN_ORDER}
    times = [[trip.load_start] for trip in progress.old_trips if trip.load.order_id in orders]
    times += [
        [cell for cell in key if isinstance(cell, int)] or [progress.range.start]
        for key in keys
        if key[0] not in _OF_AN_ORDER
    ]
    settled = frozenset(key for key in plan.settled_loads(connection) if key[0] not in orders)
    touched = (Period(min(own), max(own) + 1) for own in times)
    return Repair(tuple(touched), settled)
