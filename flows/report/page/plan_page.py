"""The page and the picture, which draw the same timelines."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from dax_model.explain import REASONS
from flows.report.days import Day, working_days
from flows.report.page.pages import render
from flows.report.page.timeline import AXIS_HEIGHT, WIDTH, Timelines
from flows.report.view import PlanView, Unplanned

_PICTURE_DAYS = 7
_PICTURE_TRIPS = 1500


def write_page(view: PlanView, path: Path) -> None:
    """Write the plan as one page that needs no other file and no network."""
    days = working_days(view)
    page = render(
        "plan.html",
        view=view,
        clock=view.clock,
        days=days,
        first_shown=_first_asked_for(view, days),
        timelines=[Timelines(view, day) for day in days],
        reasons=REASONS,
        alike=_alike,
        width=WIDTH,
        axis_height=AXIS_HEIGHT,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8")


def gantt_svg(view: PlanView) -> str:
    """The timelines as one picture, day below day. A long plan is cut short, and the picture says so."""
    days = working_days(view)
    shown, trips = days[:1], sum(len(day.trips) for day in days[:1])
    for day in days[1:_PICTURE_DAYS]:
        if (trips := trips + len(day.trips)) <= _PICTURE_TRIPS:
            shown.append(day)
    return render(
        "picture.svg",
        view=view,
        timelines=[Timelines(view, day) for day in shown],
        more_days=len(days) - len(shown),
        width=WIDTH,
        axis_height=AXIS_HEIGHT,
    )


def _first_asked_for(view: PlanView, days: list[Day]) -> Day | None:
    asked = (day for day in days if view.clock.day_end(day.date) > view.asked.start)
    return next(asked, days[0] if days else None)


def _alike(loads: Iterable[Unplanned]) -> list[list[Unplanned]]:
    """The loads of one order that are left out in the same way, together. Broken pins come first."""
    groups = defaultdict(list)
    for load in sorted(loads, key=lambda load: load.reason != "pin_conflict"):
        groups[load.order_id, load.detail].append(load)
    return list(groups.values())
