"""Filling the board's templates."""

from typing import Any
from urllib.parse import urlencode

from fastapi.responses import HTMLResponse

from flows.board.web.roles import Visit
from flows.outputs.changes import alike_for_a_driver
from flows.outputs.page.pages import render
from flows.outputs.page.plan_page import template_values
from flows.outputs.view import PlanView


def fill(template: str, visit: Visit, view: PlanView | None = None, **values: Any) -> str:
    """`dialog` gives the address of one, as the script needs it."""
    own = {
        "visit": visit,
        "base": f"/plants/{visit.quoted_plant}",
        "clock": visit.plant.clock,
        "minute": visit.plant.now,
        "today": visit.plant.clock.day(visit.plant.now),
        "alike_for_a_driver": alike_for_a_driver,
        "dialog": lambda path, **answers: f"{path}?{urlencode(answers)}",
    }
    return render(template, package="flows.board", **(template_values(view) if view else {}) | own | values)


def page(
    template: str, visit: Visit, view: PlanView | None = None, status: int = 200, **values: Any
) -> HTMLResponse:
    return HTMLResponse(fill(template, visit, view, **values), status)
