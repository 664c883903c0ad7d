"""The report page beside the database, and the chart for the Prefect UI."""

import logging
from pathlib import Path

from dax_model.problem.clock import DAY_MIN, midnight_before, to_datetime
from flows.outputs.page.plan_page import gantt_svg, write_page
from flows.outputs.view import load_view
from flows.pipeline.alerts.alert import alerts_changed
from flows.pipeline.run import Run
from flows.warehouse.plan import read_extent

_MOST_DAYS = 14

log = logging.getLogger("dax.run")


def draw_plan(run: Run, has_changed: bool) -> tuple[Path | None, str | None]:
    """Draw today and the days that were planned last. Gives the page, and the chart as SVG."""
    db = run.job.database
    page = db.with_name(f"{db.stem}.html" if db.suffix != ".html" else f"{db.name}.html")
    extent = read_extent(run.workspace.connection)
    if extent is None:
        return None, None
    is_under_way = extent.start <= run.job.now < extent.end + DAY_MIN
    if (
        page.exists()
        and not has_changed
        and not is_under_way
        and not alerts_changed(run.workspace.connection, run.run_id)
    ):
        return page, None
    first = min(extent.last_run_start, run.job.now) if is_under_way else extent.last_run_start
    start = midnight_before(first, run.settings.timezone)
    end = min(extent.end, start + _MOST_DAYS * DAY_MIN)
    view = load_view(run.workspace.connection, start=to_datetime(start), end=to_datetime(end))
    try:
        write_page(view, page)
    except OSError as error:
        log.warning(f"The report could not be written to {page}: {error}")
        return None, gantt_svg(view)
    return page, gantt_svg(view)
