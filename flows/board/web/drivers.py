"""A driver's phone page. Its link stands in for a login, and opens only that driver's trips."""

from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Header, Request
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException

from flows.board.access import Link
from flows.board.news.trips import Attempt, can_happen
from flows.board.presses import accept_confirmation, accept_press, pressed
from flows.board.telling import Told
from flows.board.web.limits import PRESSES
from flows.board.web.rendering import page
from flows.board.web.roles import Anyone, Visit
from flows.inputs.desk import Accepted

router = APIRouter(prefix="/driver/{name}/{token}")

_NO_LINK = "This link has expired, or was replaced. Please ask the desk for a new one."

Count = Annotated[int, Field(ge=1, le=1000)]


class Press(BaseModel):
    """`loads` has the order, the load and the attempt of each. It was pressed `age_s` ago."""

    model_config = ConfigDict(extra="forbid")

    what: Literal["left", "arrived", "back", "refused", "confirmed"]
    loads: list[tuple[Annotated[str, Field(max_length=1000)], Count, Count]] = Field(
        default=[], max_length=40
    )
    age_s: float = Field(default=0, ge=0, le=2 * 86_400)
    day: date | None = None
    seen_run: int = Field(default=0, ge=0, lt=2**31)


def link_address(request: Request, visit: Visit, link: Link) -> str:
    board = (visit.board.hosting.url or str(request.base_url)).rstrip("/")
    return f"{board}/driver/{visit.quoted_plant}/{link.token}"


def _driver(visit: Anyone, token: str) -> str:
    if not (link := visit.plant.access.link_with(token)):
        raise HTTPException(403, _NO_LINK)
    return link.driver_id


Driver = Annotated[str, Depends(_driver)]


@router.get("", response_class=HTMLResponse)
def phone_page(visit: Anyone, token: str) -> HTMLResponse:
    """The page. Its script fetches the trips."""
    link = visit.plant.access.link_with(token)
    return page("phone.html", visit, status=200 if link else 403, link=link, no_link=_NO_LINK)


@router.get("/trips", response_class=HTMLResponse)
def trips(visit: Anyone, driver_id: Driver) -> HTMLResponse:
    """The driver's trips, and what has changed since the driver was last told."""
    plant = visit.plant
    snapshot, now = plant.snapshot(), plant.now
    day, duty = snapshot.duty(driver_id, now) or (None, None)
    told = day and duty and Told(snapshot, plant.journal, now).driver(day.date, duty)
    values: dict[str, Any] = {
        "day": day,
        "duty": duty,
        "told": told,
        "pressed": pressed(plant.journal, now),
        "can_happen": can_happen,
    }
    return page("phone_trips.html", visit, snapshot.view, snapshot=snapshot, **values)


@router.post("/presses", status_code=201)
def press(
    visit: Anyone,
    driver_id: Driver,
    press: Press,
    key: Annotated[str | None, Header(alias="Idempotency-Key", max_length=200)] = None,
) -> dict[str, str]:
    """A press of a button. One that was made before adds nothing."""
    visit.board.limits.count(PRESSES, (visit.plant.name, driver_id))

    def accept() -> Accepted:
        with visit.situation() as situation:
            if press.what == "confirmed":
                return accept_confirmation(situation, driver_id, press.day, press.seen_run)
            loads = [Attempt(*each) for each in press.loads]
            return accept_press(situation, driver_id, press.what, loads, press.age_s)

    accepted = visit.plant.add(accept, f"driver {driver_id!r}:{key}" if key else None)
    return {"summary": accepted.lines[0].summary}
