"""The report page beside the database, and the chart for the Prefect UI."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, midnight_before, to_datetime
from flows.outputs.page.plan_page import gantt_svg, write_page
from flows.outputs.view import PlanView, load_view
from flows.pipeline.alerts.alert import alerts_changed
from flows.warehouse import stored_settings
from flows.warehouse.plan import Extent, read_extent

if TYPE_CHECKING:
    from flows.pipeline.run import Run

_MOST_DAYS = 14

log = logging.getLogger("dax.run")


def draw_plan(run: "Run", has_changed: bool) -> tuple[Path | None, str | None]:
    """Draw today and the days that were planned last. Gives the page, and the chart as SVG."""
    connection, page, now = run.workspace.connection, _page_beside(run.job.database), run.job.now
    extent = read_extent(connection)
    if extent is None:
        return None, None
    if (
        page.exists()
        and not has_changed
        and not _is_under_way(extent, now)
        and not alerts_changed(connection, run.run_id)
        and not _follows_a_failure(connection, run.run_id)
    ):
        return page, None
    view = _current_view(connection, extent, now)
    try:
        write_page(view, page)
    except OSError as error:
        log.warning(f"The report could not be written to {page}: {error}")
        return None, gantt_svg(view)
    return page, gantt_svg(view)


def mark_page_as_old(connection: DuckDBPyConnection, db: Path, now: Minute) -> None:
    """Write an existing page again after a failed run, which it then shows. It raises no error of its own."""
    page = _page_beside(db)
    try:
        if page.exists() and (extent := read_extent(connection)):
            write_page(_current_view(connection, extent, now), page)
    except Exception as error:
        log.warning(f"{page} could not be written again, so it does not say that its plan is old: {error}")


def _page_beside(db: Path) -> Path:
    return db.with_name(f"{db.stem}.html" if db.suffix != ".html" else f"{db.name}.html")


def _is_under_way(extent: Extent, now: Minute) -> bool:
    return extent.start <= now < extent.end + DAY_MIN


def _follows_a_failure(connection: DuckDBPyConnection, run_id: int) -> bool:
    query = "FROM runs WHERE run_id = ? AND status <> 'completed'"
    return bool(connection.execute(query, [run_id - 1]).fetchall())


def _current_view(connection: DuckDBPyConnection, extent: Extent, now: Minute) -> PlanView:
    first = min(extent.last_run_start, now) if _is_under_way(extent, now) else extent.last_run_start
    start = midnight_before(first, stored_settings(connection).timezone)
    end = min(extent.end, start + _MOST_DAYS * DAY_MIN)
    return load_view(connection, start=to_datetime(start), end=to_datetime(end))
