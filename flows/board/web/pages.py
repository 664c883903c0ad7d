"""The board's page, the parts that its script fetches again, and the sheets to print."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.exceptions import HTTPException

from dax_model.problem.clock import Minute
from flows.board.alert_actions import alerts_with_buttons
from flows.board.finding import MOST_FOUND, find
from flows.board.log import recent_actions
from flows.board.telling import Told
from flows.board.web.rendering import fill, page
from flows.board.web.roles import Viewer
from flows.outputs.days import Day
from flows.outputs.page.pages import render
from flows.outputs.page.plan_page import Now
from flows.outputs.page.scale import PLOT_WIDTHS
from flows.outputs.page.timeline import Timelines
from flows.outputs.whole_trips import WholeTrip

router = APIRouter(default_response_class=HTMLResponse)

_MOST_DUE = 30
_LOGGED = 30


class Due(NamedTuple):
    """A driver's trip that is under way or next. The news of its `event` is expected `at` a time."""

    at: Minute
    event: Literal["left", "back"]
    trip: WholeTrip


@router.get("/")
def plants(request: Request) -> Response:
    """The list of plants, or the only one."""
    addresses = {name: f"/plants/{quote(name, safe='')}" for name in request.app.state.board.plants}
    if len(addresses) == 1:
        return RedirectResponse(next(iter(addresses.values())), 303)
    return HTMLResponse(render("plants.html", package="flows.board", addresses=addresses))


@router.get("/static/{file}")
def static(file: str) -> Response:
    """The board's styles and scripts."""
    if file not in _static_files():
        raise HTTPException(404)
    return Response(
        _static_files()[file], media_type="text/css" if file.endswith(".css") else "text/javascript"
    )


@cache
def _static_files() -> dict[str, str]:
    scripts = {each.name: each.read_text("utf-8") for each in (files("flows.board") / "static").iterdir()}
    made = {
        name: render(name, package="flows.board", plot_widths=PLOT_WIDTHS)
        for name in ("board.css", "sheets.js")
    }
    return scripts | made


@router.get("/plants/{name}")
def board(visit: Viewer) -> HTMLResponse:
    """The board. Its script fetches the parts."""
    return page("board.html", visit)


@router.get("/plants/{name}/parts/plan")
def plan_part(visit: Viewer, day: date | None = None) -> HTMLResponse:
    """A day's timelines and the loads that are left out. They are drawn once for all screens."""
    snapshot, now = visit.plant.snapshot(), visit.plant.now
    shown = snapshot.day(day, now)
    key = "plan", shown and shown.date, visit.may_enter
    with visit.plant.drawing:
        if snapshot.kept.get(key, [None])[0] != now:
            chart = shown and Timelines(snapshot.view, shown)
            due = sorted(_due(shown, now), key=lambda each: each.at)[:_MOST_DUE] if shown else []
            values = {"day": shown, "chart": chart, "due": due, "now": Now(now, moves=False)}
            snapshot.kept[key] = (
                now,
                fill("plan_part.html", visit, snapshot.view, snapshot=snapshot, **values),
            )
        return HTMLResponse(snapshot.kept[key][1])


def _due(day: Day, now: Minute) -> Iterator[Due]:
    for duty in day.duties:
        for trip in duty.trips:
            is_out = trip.state == "on_the_road" or (
                trip.state in ("assumed", "refused") and trip.return_time > now
            )
            if (
                trip.state in ("planned", "assumed")
                and now <= trip.load_end + 30
                and trip.load_start < now + 120
            ):
                yield Due(trip.load_end, "left", trip)
            elif is_out:
                yield Due(trip.return_time, "back", trip)
            else:
                continue
            break


@router.get("/plants/{name}/parts/desk")
def desk_part(visit: Viewer, day: date | None = None) -> HTMLResponse:
    """The alerts, whom to tell, and the log."""
    plant = visit.plant
    snapshot, now, last_id = plant.snapshot(), plant.now, plant.journal.last_id()
    shown = snapshot.day(day, now)
    key = "desk", shown and shown.date, visit.may_enter
    if snapshot.kept.get(key, [None])[0] != (now, last_id):
        told = Told(snapshot, plant.journal, now)
        values = {
            "alerts": alerts_with_buttons(snapshot, now),
            "drivers": told.drivers_to_show(shown),
            "farms": told.farms(shown) if shown else {},
            "actions": recent_actions(plant.journal, snapshot, _LOGGED),
        }
        html = fill(
            "desk_part.html", visit, snapshot.view, snapshot=snapshot, day=shown, last_id=last_id, **values
        )
        snapshot.kept[key] = (now, last_id), html
    return HTMLResponse(snapshot.kept[key][1])


@router.get("/plants/{name}/parts/search")
def search_part(visit: Viewer, q: Annotated[str, Query(max_length=200)]) -> HTMLResponse:
    """What the search box shows."""
    with visit.plant.database() as connection:
        found = find(connection, q, visit.plant.now)
    return page(
        "found.html",
        visit,
        visit.plant.snapshot().view,
        found=found[:MOST_FOUND],
        has_more=len(found) > MOST_FOUND,
    )


@router.get("/plants/{name}/sheets")
def sheets(visit: Viewer, day: date, driver_id: Annotated[list[str] | None, Query()] = None) -> HTMLResponse:
    """The sheets of some drivers, or of all, to print."""
    snapshot = visit.plant.snapshot()
    if not (shown := snapshot.day(day, visit.plant.now)):
        raise HTTPException(404, "Nothing is planned.")
    duties = [
        a
        for a in shown.duties
        if (a.driver_id in driver_id if driver_id else a.agenda or a.alerts or a.taken_off)
    ]
    return page("sheets.html", visit, snapshot.view, snapshot=snapshot, day=shown, duties=duties)
