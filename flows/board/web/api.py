"""The routes that take and give JSON."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field, StringConstraints
from starlette.exceptions import HTTPException

from dax_model.problem.errors import InputError
from flows.board import telling
from flows.board.access import MOST_LINK_DAYS
from flows.board.finding import MOST_FOUND, find
from flows.board.log import recent_actions
from flows.board.news import KINDS, Answers, Kind
from flows.board.news.changed_since import refuse_if_changed
from flows.board.plant import Conflict
from flows.board.preview import Question
from flows.board.web.drivers import link_address
from flows.board.web.roles import Dispatcher, Viewer, Visit
from flows.inputs.desk import Accepted, Action, Entry
from flows.outputs.days import Day
from flows.warehouse.journal import Line, UnknownEntry

router = APIRouter(prefix="/api/plants/{name}")

Text = Annotated[str, StringConstraints(max_length=1000)]
Number = Annotated[int, Field(ge=0, lt=2**31)]
RequestKey = Annotated[
    str | None,
    Header(alias="Idempotency-Key", max_length=200, description="A repeat with the same key adds nothing."),
]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Error(BaseModel):
    error: str


class NewEntry(Body):
    """A row of an input table. If its key is known, only these cells change. `null` empties a cell."""

    table: Text
    cells: dict[Text, Text | bool | int | float | None]
    reason: Text | None = None

    def action(self) -> Action:
        cells = {name: "" if cell is None else str(cell) for name, cell in self.cells.items()}
        return Action([Entry(self.table, cells)], reason=self.reason)


class News(Body):
    """It is refused if its subject has changed since the run and the entry that its sender had seen."""

    answers: dict[Text, Text] = {}
    seen_run: Number | None = None
    seen_entry: Number | None = None


class Telling(Body):
    """Who has the plan of `seen_run` for a day."""

    day: date
    seen_run: Number
    driver_ids: list[Text] = []
    customer_id: Text | None = None
    how: Literal["told", "printed"] = "told"


class NewLink(Body):
    driver_id: Text
    days: int = Field(default=7, ge=1, le=MOST_LINK_DAYS)


class Stored(BaseModel):
    """It is on disk. The plan has it once its `last_entry_id` is at least this `last_entry_id`."""

    entry_id: int
    last_entry_id: int
    summary: str
    warnings: list[str] = []

    @classmethod
    def of(cls, accepted: Accepted) -> "Stored":
        first, last = accepted.lines[0], accepted.lines[-1]
        return cls(
            entry_id=first.entry_id,
            last_entry_id=last.entry_id,
            summary=first.summary,
            warnings=accepted.warnings,
        )


@router.get("/version")
def version(visit: Viewer) -> dict[str, Any]:
    """What a screen polls. A replan is due while `last_line_id` is above `last_entry_id`."""
    plant = visit.plant
    snapshot, now = plant.snapshot(), plant.now
    return {
        "run_id": snapshot.run_id,
        "last_entry_id": snapshot.last_entry_id,
        "last_line_id": plant.journal.last_id(),
        "has_failed": snapshot.view.failure is not None,
        "now": plant.clock.time(now),
    }


@router.get("/plan")
def plan(visit: Viewer) -> Response:
    """`run_id`, `last_entry_id`, and the rows of `schedule`, `unassigned` and `alerts`."""
    return Response(visit.plant.plan_json(), media_type="application/json")


@router.get("/entries")
def log(visit: Viewer, most: Annotated[int, Query(ge=1, le=1000)] = 100) -> dict[str, Any]:
    """The latest actions, the newest first."""
    actions = recent_actions(visit.plant.journal, visit.plant.snapshot(), most)
    return {"actions": [_with_times(each._asdict(), visit, "entered_at") for each in actions]}


@router.post("/entries", status_code=201)
def enter(visit: Dispatcher, entry: NewEntry, key: RequestKey = None) -> Stored:
    """Store an entry, and start a replan."""
    action = entry.action()
    accepted = visit.plant.add(
        lambda: visit.plant.check(action, visit.name), visit.request_key("entries", key)
    )
    if (accepted.lines[0].table_name, accepted.lines[0].given) != action.entries[0]:
        raise Conflict(
            f"This Idempotency-Key was used for entry {accepted.lines[0].entry_id}, which differs."
        )
    return Stored.of(accepted)


@router.delete("/entries/{entry_id}")
def undo(visit: Dispatcher, entry_id: int) -> Stored:
    """Undo an entry, and any that were made with it. The answer has the number of the undoing."""
    visit.complete_journal()
    return Stored.of(Accepted(visit.plant.undo(entry_id, visit.name), []))


@router.post("/entries/{entry_id}/again", status_code=201)
def enter_again(visit: Dispatcher, entry_id: int, key: RequestKey = None) -> Stored:
    """Make the same entries again, as after a file has overtaken them."""
    if not (lines := [line for line in visit.plant.journal.of_action(entry_id) if line.table_name]):
        raise UnknownEntry(f"Entry {entry_id} does not exist.")
    action = Action(
        [Entry(str(line.table_name), line.given) for line in lines], lines[0].summary, lines[0].reason
    )
    return Stored.of(
        visit.plant.add(
            lambda: visit.plant.check(action, visit.name), visit.request_key(f"again {entry_id}", key)
        )
    )


@router.post("/preview")
def preview(visit: Dispatcher, entry: NewEntry) -> dict[str, Any]:
    """What an entry would change. It stores nothing."""
    found = visit.preview(Question(visit.plant.location, visit.plant.check(entry.action(), visit.name).lines))
    return {
        "plan_changes": found.plan_changes,
        "left_out": found.left_out,
        "alerts": found.alerts,
        "before": found.before._asdict(),
        "after": found.after._asdict(),
    }


def kind_named(kind: str) -> Kind:
    if kind not in KINDS:
        raise HTTPException(404, f"There is no news {kind!r}. The kinds are {', '.join(KINDS)}.")
    return KINDS[kind]


def action_of(visit: Visit, kind: Kind, news: News) -> Action:
    with visit.situation() as situation:
        refuse_if_changed(situation, kind, Answers(news.answers), news.seen_run, news.seen_entry)
        return replace(kind.action(situation, Answers(news.answers)), reason=news.answers.get("reason"))


@router.post(
    "/news/{kind}", status_code=201, description=f"What a button of the board does: {', '.join(KINDS)}."
)
def tell(visit: Dispatcher, kind: str, news: News, key: RequestKey = None) -> Stored:
    plant, named, request_key = visit.plant, kind_named(kind), visit.request_key(f"news {kind}", key)
    if request_key and (earlier := plant.journal.of_request(request_key)):
        return Stored.of(Accepted(earlier, []))
    # A move may need a trial run, for which other entries must not wait.
    moved = action_of(visit, named, news) if kind == "move" else None

    def accept() -> Accepted:
        with visit.situation() as situation:
            answers = Answers(news.answers)
            refuse_if_changed(situation, named, answers, news.seen_run, news.seen_entry)
            action = moved or replace(named.action(situation, answers), reason=answers.get("reason"))
            return situation.check(action, visit.name)

    return Stored.of(plant.add(accept, request_key))


@router.post("/replan", status_code=201)
def replan(visit: Dispatcher, key: RequestKey = None) -> Stored:
    """Read the files, and plan again from now."""
    visit.complete_journal()
    line = Line("replan", visit.plant.now, visit.name, "Plan again")
    return Stored.of(visit.plant.add(lambda: Accepted([line], []), visit.request_key("replan", key)))


@router.get("/to-tell")
def to_tell(visit: Viewer, day: date | None = None) -> dict[str, Any]:
    """The drivers whose sheets differ from what they were given, and the farms whose arrival has moved."""
    plant = visit.plant
    snapshot = plant.snapshot()
    told, shown = telling.Told(snapshot, plant.journal, plant.now), snapshot.day(day, plant.now)
    drivers, farms = (told.drivers(shown), told.farms(shown)) if shown else ([], {})
    return {
        "run_id": snapshot.run_id,
        "drivers": [
            {
                "driver_id": a.driver_id,
                "is_unsafe": a.is_unsafe,
                "loads": [each.subject for each in a.changes],
            }
            for a in drivers
            if a.must_be_told
        ],
        "without_a_sheet": [a.driver_id for a in drivers if a.has_trips_to_come and not a.given],
        "farms": {
            name: [_with_times(a._asdict(), visit, "was", "now") for a in own] for name, own in farms.items()
        },
    }


@router.post("/told", status_code=201)
def told(visit: Dispatcher, note: Telling, key: RequestKey = None) -> Stored:
    """Note that drivers have their sheets, or that a farm knows its arrival."""

    def accept() -> Accepted:
        with visit.situation() as situation:
            day = _day(situation.snapshot.days, note.day)
            if note.customer_id is not None:
                return Accepted(
                    [telling.note_farm(situation, day, note.customer_id, note.seen_run, visit.name)], []
                )
            return Accepted(
                telling.note_drivers(situation, day, note.driver_ids, note.seen_run, note.how, visit.name), []
            )

    return Stored.of(visit.plant.add(accept, visit.request_key("told", key)))


@router.get("/search")
def search(visit: Viewer, q: Annotated[str, Query(max_length=200)]) -> dict[str, Any]:
    """The loads of any day that have every word, with what was loaded before and after each."""
    with visit.plant.database() as connection:
        found = find(connection, q, visit.plant.now)
    for row in found:
        row["trace"] = [_with_times(each, visit, "load_start", "other_start") for each in row["trace"]]
    loads = [_with_times(row, visit, "load_start", "arrival", "gate_close") for row in found[:MOST_FOUND]]
    return {"loads": loads, "has_more": len(found) > MOST_FOUND}


@router.post("/links", status_code=201)
def add_link(request: Request, visit: Dispatcher, new: NewLink) -> dict[str, Any]:
    """A link to a driver's phone page. It revokes the driver's earlier link."""
    if not visit.plant.snapshot().duty(new.driver_id, visit.plant.now):
        raise InputError(f"{new.driver_id} has no shift in the plan.")
    link = visit.plant.access.add_link(new.driver_id, new.days)
    return {
        "url": link_address(request, visit, link),
        "expires_at": visit.plant.clock.at(link.expires_at // 60),
    }


@router.delete("/links")
def revoke_link(visit: Dispatcher, driver_id: Text) -> dict[str, str]:
    """The driver's link stops working at once."""
    if not visit.plant.access.link_of(driver_id):
        raise HTTPException(404, f"{driver_id!r} has no link that works, so none is revoked.")
    visit.plant.access.revoke_link(driver_id)
    return {"summary": f"The link of {driver_id} is revoked"}


def _day(days: list[Day], wanted: date) -> Day:
    if not (day := next((day for day in days if day.date == wanted), None)):
        raise InputError(f"Nothing is planned on {wanted}.")
    return day


def _with_times(row: dict[str, Any], visit: Visit, *names: str) -> dict[str, Any]:
    return row | {name: row[name] and visit.plant.clock.at(row[name]) for name in names}
