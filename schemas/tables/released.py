"""The names that the last release knew. What a plant's files meant to that release, they still mean."""

_TRIP = "order_id load_no driver_id line_id load_start utc_offset"
_COLUMNS = {
    "customers": "customer_id name loading_min drive_min unloading_min gate_hours opens_at closes_at "
    "unload_bays spread needs banned",
    "orders": "order_id customer_id load_type gate_open gate_close delivery_date loads priority ready_at "
    "status is_cancelled loading_min drive_min unloading_min urgency needs item quantity",
    "shifts": "driver_id shift_start shift_end date end_date shift weekdays weight truck_id skills break_min",
    "lines": "line_id capacity last_load_type load_types flush_min",
    "line_capacity": "line_id start end date end_date capacity",
    "pins": _TRIP,
    "trucks": "truck_id last_load_type skills cleanout_min",
    "actuals": f"{_TRIP} attempt outcome truck_id load_type loaded_at arrival unloaded_at return_time "
    "expected_back date",
    "schedule": f"{_TRIP} truck_id",
}

RELEASED_COLUMNS = {table: frozenset(names.split()) for table, names in _COLUMNS.items()}
RELEASED_WORDS = {"statuses": frozenset(("open", "cancelled"))}
"""For the sections of dax.toml that have gained words since."""
