"""The page and the picture, which draw the same timelines."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dax_model.explain import REASONS
from dax_model.problem.clock import Minute
from dax_model.problem.wording import amount, money
from flows import plant_clock
from flows.outputs import costs, left_out_words
from flows.outputs.change_words import before_and_after
from flows.outputs.compartments import compartments_in_words
from flows.outputs.days import Day, working_days
from flows.outputs.details import kept_groups
from flows.outputs.outlook import outlook_of
from flows.outputs.page import scale
from flows.outputs.page.bands import AXIS_HEIGHT
from flows.outputs.page.calls import calls_of
from flows.outputs.page.change_lists import change_lists
from flows.outputs.page.cost_card import cost_card, costs_of_days
from flows.outputs.page.legend import legend_of, marks_at, marks_of
from flows.outputs.page.pages import render, write_html
from flows.outputs.page.timeline import Timelines
from flows.outputs.page.tooltips import on_board
from flows.outputs.proof import proof_covers
from flows.outputs.rows import UnassignedRow
from flows.outputs.trip_words import URGENCIES, notes_on_trip
from flows.outputs.view import PlanView
from flows.outputs.wall_clock import duration
from flows.outputs.whole_trips import carried_by

_PICTURE_DAYS = 7
_PICTURE_TRIPS = 1500
_REPLAY_MIN = 20
"""A run whose present is further than this from its real start was given `--now`."""


class Now(NamedTuple):
    """Where the line for now is drawn, and whether the browser moves it on with the real clock."""

    minute: Minute
    moves: bool


def write_page(view: PlanView, path: Path) -> None:
    """Write the plan as one page that needs no other file and no network."""
    days = working_days(view)
    values = _chart_values(view, days)
    write_html(
        path,
        "plan.html",
        days=days,
        first_shown=_first_shown(view, days, values["now"]),
        carried=carried_by(trip for day in days for trip in day.trips),
        change_lists=change_lists(view),
        shown_costs=costs_of_days(view, days),
        **values,
    )


def template_values(view: PlanView) -> dict[str, Any]:
    """What the macros of the templates need, whichever days are shown."""
    return {
        "view": view,
        "clock": view.clock,
        "reasons": REASONS,
        "urgencies": URGENCIES,
        "alike": _alike,
        "notes_on": partial(notes_on_trip, view=view),
        "on_board": on_board,
        "compartments_in_words": compartments_in_words,
        "proof_covers": proof_covers(view.settings),
        "kept_groups": kept_groups,
        "left_out_words": left_out_words,
        "before_and_after": before_and_after,
        "outlook_of": partial(outlook_of, settings=view.settings),
        "cost_card": partial(cost_card, view),
        "cost_parts": costs.PARTS,
        "money": partial(money, currency=view.settings.currency),
        "duration": duration,
        "calls_of": calls_of,
        "legend_of": legend_of,
        "marks_of": marks_of,
        "marks_at": marks_at,
        "amount": amount,
        "fit": scale.widths_that_fit,
        "letter_px": scale.LETTER_PX,
        "plot_widths": scale.PLOT_WIDTHS,
        "axis_height": AXIS_HEIGHT,
    }


def gantt_svg(view: PlanView) -> str:
    """The timelines as one picture, day below day. A long plan is cut short, and the picture says so."""
    days = working_days(view)
    shown, trips = days[:1], sum(len(day.trips) for day in days[:1])
    for day in days[1:_PICTURE_DAYS]:
        if (trips := trips + len(day.trips)) <= _PICTURE_TRIPS:
            shown.append(day)
    return render("picture.svg", more_days=len(days) - len(shown), **_chart_values(view, shown))


def _chart_values(view: PlanView, days: list[Day]) -> dict[str, Any]:
    return template_values(view) | {"now": _now(view), "timelines": [Timelines(view, day) for day in days]}


def _now(view: PlanView) -> Now:
    """The time of `--now`, or that of a last run which was given `--now`, or else the real time."""
    run, minute = view.last_run, plant_clock.now(view.clock.timezone)
    if plant_clock.is_stated():
        return Now(minute, moves=False)
    if run and abs(run.as_of - run.started_at) > _REPLAY_MIN:
        return Now(run.as_of, moves=False)
    return Now(minute, moves=True)


def _first_shown(view: PlanView, days: list[Day], now: Now) -> Day | None:
    """Today if the page has it, and otherwise the first day that was asked for."""
    today = (day for day in days if day.date == view.clock.day(now.minute))
    asked = (day for day in days if view.clock.day_end(day.date) > view.asked.start)
    return next(today, None) or next(asked, days[0] if days else None)


def _alike(loads: Iterable[UnassignedRow]) -> list[list[UnassignedRow]]:
    """The loads of one order that are left out alike, together. Broken pins and urgent loads lead."""
    groups = defaultdict(list)
    for load in sorted(
        loads, key=lambda load: (load.reason != "pin_conflict", load.urgency not in URGENCIES)
    ):
        groups[load.order_id, load.detail].append(load)
    return list(groups.values())
