"""The dialogs: all that can be said of a load, a driver, a truck or a line, or one kind of news."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

import segno
from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from dax_model.problem.clock import DAY_MIN
from flows.board.news import KINDS, Answers, Field, Kind, Situation
from flows.board.news.kinds import load_key
from flows.board.plant import Conflict
from flows.board.preview import Question
from flows.board.telling import Told, is_slight
from flows.board.web.api import News, action_of, kind_named
from flows.board.web.drivers import link_address
from flows.board.web.rendering import page
from flows.board.web.roles import Dispatcher, Viewer, Visit
from flows.outputs.changes import Change, by_driver
from flows.outputs.page.tooltips import tooltip
from flows.warehouse.journal import Line

router = APIRouter(prefix="/plants/{name}", default_response_class=HTMLResponse)

_OF_A_TRIP = ("left", "arrived", "back", "late", "refused", "not_started")


class Form(NamedTuple):
    """`answers` are those that the dialog already knows."""

    kind: Kind
    answers: Answers
    fields: Sequence[Field]


def _forms(visit: Visit, situation: Situation, kinds: Sequence[Kind], answers: Answers) -> list[Form]:
    fields = ((kind, kind.form(situation, answers)) for kind in kinds if visit.may_enter)
    return [Form(kind, answers, own) for kind, own in fields if own is not None]


def _dialog(template: str, visit: Visit, situation: Situation, **values: object) -> HTMLResponse:
    seen = {"seen_run": situation.snapshot.run_id, "seen_entry": situation.last_line_id}
    return page(f"dialogs/{template}.html", visit, situation.view, 200, **seen, **values)


def _standing(situation: Situation, column: str, name: str) -> list[Line]:
    """The last few actions about a subject, to undo."""
    lines = situation.plant.journal.standing("entry", situation.now - 7 * DAY_MIN)
    own = (
        a
        for a in lines
        if a.given.get(column) == name and (column == "order_id" or "order_id" not in a.given)
    )
    return list(
        {
            line.action_id: line for line in own if line.entry_id not in situation.snapshot.ended_entries
        }.values()
    )[-4:]


@router.get("/dialogs/news")
def menu(visit: Dispatcher) -> HTMLResponse:
    """The kinds of news."""
    return page("dialogs/menu.html", visit, kinds=[kind for kind in KINDS.values() if kind.subjects])


@router.get("/dialogs/news/{kind}")
def news(request: Request, visit: Dispatcher, kind: str) -> HTMLResponse:
    """The form of one kind. The query may name its subject."""
    named, answers = kind_named(kind), Answers(request.query_params)
    with visit.situation() as situation:
        subjects = dict(named.subjects(situation)) if named.subjects and "start" not in answers else {}
        if named.subject and subjects:
            answers.setdefault(named.subject, next(iter(subjects)))
        has_subject = named.subject is None or named.subject in answers
        forms = _forms(visit, situation, [named], answers) if has_subject else []
        return _dialog("news", visit, situation, kind=named, subjects=subjects, forms=forms, answers=answers)


@router.get("/dialogs/load")
def load_dialog(visit: Viewer, load: str, start: str = "") -> HTMLResponse:
    """A load, with its trip or the reason why it has none."""
    order_id, load_no = load_key(load)
    answers, order = Answers(load=load, start=start), Answers(order_id=order_id)
    with visit.situation() as situation:
        view, trip, row = situation.view, None, None
        left_out = next((a for a in view.left_out if (a.order_id, a.load_no) == (order_id, load_no)), None)
        with suppress(Conflict):
            trip, row = situation.trip(answers) if start or not left_out else (None, None)
        if not (trip or left_out):
            raise Conflict(f"Load {load} is not in the days that the board shows.")
        forms = _forms(
            visit, situation, [KINDS[name] for name in (*_OF_A_TRIP * bool(trip), "move")], answers
        )
        if left_out or (row and row.is_still_to_arrive):
            forms += _forms(
                visit, situation, [KINDS[name] for name in ("accepts_later", "must_go", "cancel")], order
            )
        facts = (
            [line.split("\t") for line in tooltip(trip, view, view.clock.day(situation.now)).splitlines()]
            if trip
            else []
        )
        return _dialog(
            "load",
            visit,
            situation,
            name=load,
            trip=trip,
            load=row or left_out,
            facts=facts[1:],
            forms=forms,
            standing=_standing(situation, "order_id", order_id),
        )


@router.get("/dialogs/places")
def places(visit: Dispatcher, load: str) -> HTMLResponse:
    """The best few places for a load."""
    with visit.situation() as situation:
        return _dialog("places", visit, situation, offers=situation.open_plan.offers(load_key(load)))


@router.get("/dialogs/driver")
def driver_dialog(request: Request, visit: Viewer, id: str) -> HTMLResponse:
    """A driver, with the sheet and the link to the phone page."""
    with visit.situation() as situation:
        kinds = [kind for kind in KINDS.values() if kind.subject == "driver_id"]
        day, duty = situation.snapshot.duty(id, situation.now) or (None, None)
        told = (
            day
            and duty
            and Told(situation.snapshot, visit.plant.journal, situation.now).driver(day.date, duty)
        )
        link = visit.plant.access.link_of(id) if visit.may_enter else None
        address = link and link_address(request, visit, link)
        return _dialog(
            "driver",
            visit,
            situation,
            id=id,
            day=day,
            duty=duty,
            told=told,
            link=link,
            address=address,
            code=address and segno.make(address).svg_data_uri(scale=4, light="#fff"),
            forms=_forms(visit, situation, kinds, Answers(driver_id=id)),
            standing=_standing(situation, "driver_id", id),
        )


@router.get("/dialogs/equipment")
def equipment_dialog(visit: Viewer, noun: Literal["truck", "line"], id: str) -> HTMLResponse:
    """A truck or a line."""
    column = f"{noun}_id"
    with visit.situation() as situation:
        forms = _forms(
            visit,
            situation,
            [kind for kind in KINDS.values() if kind.subject == column],
            Answers({column: id}),
        )
        trips = [
            a
            for a in situation.view.whole_trips
            if getattr(a.first, column) == id and a.state != "not_started"
        ]
        return _dialog(
            "equipment",
            visit,
            situation,
            noun=noun,
            id=id,
            forms=forms,
            standing=_standing(situation, column, id),
            last=next((trip for trip in reversed(trips) if trip.state != "planned"), None),
            next=next((trip for trip in trips if trip.state == "planned"), None),
        )


@router.post("/dialogs/preview/{kind}")
def preview(visit: Dispatcher, kind: str, news: News, places: bool = False) -> HTMLResponse:
    """What some news would change, or with `places` where its new order could go. It stores nothing."""
    action, plant = action_of(visit, kind_named(kind), news), visit.plant
    order_id = action.entries[0].cells.get("order_id") if places else None
    found = visit.preview(Question(plant.location, plant.check(action, visit.name).lines, order_id))
    view = plant.snapshot().view
    if places:
        return page("dialogs/places.html", visit, view, offers=found.offers)
    by_day: dict[date, list[Change]] = {}
    for change in sorted(by_driver(found.changes), key=lambda each: each.start):
        if not is_slight(change, plant.now):
            by_day.setdefault(plant.clock.day(change.start), []).append(change)
    return page("dialogs/preview.html", visit, view, preview=found, changes=by_day)
