"""The `rates` table: the settings that price trips, kept so that a new rate leaves past days as they were."""

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute, to_datetime
from dax_model.problem.costs import Rates
from dax_model.problem.settings import Settings

_NAMES = (*Rates._fields, "late_per_hour", "wage_per_hour", "truck_capacity")


def store_rates(connection: DuckDBPyConnection, run_id: int, settings: Settings, start: Minute) -> bool:
    """Let these rates hold from `start` on, if they are new. Says whether any had to make way for them."""
    rates = [getattr(settings, name) for name in _NAMES]
    [(stored_by, *stored)] = connection.execute(
        f"SELECT run_id, {', '.join(_NAMES)} FROM rates ORDER BY valid_from DESC LIMIT 1"
    ).fetchall()
    is_first = stored_by is None
    if not is_first and stored == rates:
        return False
    valid_from = to_datetime(0 if is_first else start)
    connection.execute("DELETE FROM rates WHERE valid_from >= ?", [valid_from])
    connection.execute(
        f"INSERT INTO rates (run_id, valid_from, {', '.join(_NAMES)}) VALUES (?, ?{', ?' * len(_NAMES)})",
        [run_id, valid_from, *rates],
    )
    return not is_first
