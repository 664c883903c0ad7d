"""The rows that every export of the stored plan has."""

from typing import Any

from flows.report.export.plan_files import PLAN_COLUMNS, plan_row
from flows.report.view import PlanView

COLUMNS = (*PLAN_COLUMNS, "customer_name", "horizon_id")


def plan_rows(view: PlanView) -> list[dict[str, Any]]:
    """A row for each trip that starts in the time that was asked for, in the order of starts."""
    return [
        dict(zip(PLAN_COLUMNS, plan_row(trip, view.clock.timezone), strict=True))
        | {
            "customer_name": view.customer_names.get(trip.load.customer_id),
            "horizon_id": view.horizon_of[trip.load.key],
        }
        for trip in view.trips_asked_for
    ]
