"""The board over HTTP. Its routes are in `/api/openapi.json`, and an error is `{"error": "a sentence"}`."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from dax_model.problem.errors import DaxError, InputError
from flows.board.plant import Conflict, NoPlanYet, Plant
from flows.board.presses import NotYours
from flows.board.preview import Previewer
from flows.board.web import api, dialogs, drivers, login, pages
from flows.board.web.guard import SAFETY_HEADERS, Guard, Hosting, error_response
from flows.board.web.limits import Limits
from flows.board.web.roles import Board, MustLogIn
from flows.warehouse.journal import UnknownEntry
from flows.warehouse.versions import release

__all__ = ["Hosting", "create_app"]

_STATUSES = {Conflict: 409, UnknownEntry: 404, NotYours: 410, InputError: 400, NoPlanYet: 503, DaxError: 503}


def create_app(plants: Sequence[Plant], hosting: Hosting, previewer: Previewer) -> FastAPI:
    app = FastAPI(
        title="DAX board",
        version=release(),
        description=__doc__,
        openapi_url=None,  # FastAPI's pages about it would load scripts from another site.
        responses={"4XX": {"model": api.Error, "description": "It is refused, and nothing is stored."}},
    )
    app.state.board = board = Board({plant.name: plant for plant in plants}, hosting, previewer, Limits())
    for routes in (api, pages, dialogs, drivers, login):
        app.include_router(routes.router)
    app.add_api_route("/api/openapi.json", _description)
    for kind in (DaxError, HTTPException, RequestValidationError, MustLogIn, Exception):
        app.add_exception_handler(kind, _as_error)
    app.add_middleware(Guard, hosting=hosting, limits=board.limits)
    return app


def _description(request: Request) -> dict[str, Any]:
    """This description of every route."""
    return dict(request.app.openapi())


def _as_error(request: Request, error: Exception) -> Response:
    if isinstance(error, MustLogIn):
        if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
            return RedirectResponse(f"/plants/{quote(error.plant_name, safe='')}/login", 303)
        return error_response(401, "Log in, or send a token.", {"WWW-Authenticate": "Bearer"})
    if isinstance(error, HTTPException):
        words = {
            "Not Found": "There is no such page.",
            "Method Not Allowed": "This route takes another method.",
            "There was an error parsing the body": "The body cannot be read as JSON.",
        }
        return error_response(error.status_code, words.get(error.detail, error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors()[:5])
        return error_response(400, f"The request is not as this route needs it. {' '.join(faults)}")
    if status := next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), None):
        return error_response(status, str(error))
    # This answer does not pass the guard on its way out.
    sentence = "DAX has failed on this request. The terminal of `dax serve` says why."
    return error_response(500, sentence, SAFETY_HEADERS)
