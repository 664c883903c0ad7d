"""Logging in and out."""

from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.exceptions import HTTPException

from flows.board.access import SESSION_S
from flows.board.web.guard import address_of
from flows.board.web.limits import LOGINS_AS_A_USER, LOGINS_FROM_AN_ADDRESS
from flows.board.web.rendering import page
from flows.board.web.roles import Anyone

router = APIRouter(prefix="/plants/{name}", default_response_class=HTMLResponse)


async def _form(request: Request) -> dict[str, str]:
    return dict(parse_qsl((await request.body()).decode(errors="replace")))


@router.get("/login")
def login_page(visit: Anyone) -> HTMLResponse:
    """The form to log in with."""
    return page("login.html", visit, user="", problem=None)


@router.post("/login")
def log_in(request: Request, visit: Anyone, form: Annotated[dict[str, str], Depends(_form)]) -> Response:
    """Takes a form with `user` and `password`. An attempt is counted before it is checked."""
    user, address, limits = form.get("user", "").strip()[:100], address_of(request), visit.board.limits
    counts = (LOGINS_FROM_AN_ADDRESS, address), (LOGINS_AS_A_USER, (address, visit.plant.name, user))
    try:
        limits.count_all(counts)
    except HTTPException as error:
        refusal = page("login.html", visit, status=429, user=user, problem=error.detail)
        refusal.headers.update(error.headers or {})
        return refusal
    if not (token := visit.plant.access.log_in(user, form.get("password", ""))):
        return page("login.html", visit, status=401, user=user, problem="The name or the password is wrong.")
    for rate, client in counts:
        limits.forgive(rate, client)
    response = RedirectResponse(f"/plants/{visit.quoted_plant}", 303)
    is_secure = (visit.board.hosting.url or str(request.url)).startswith("https:")
    response.set_cookie(visit.cookie_name, token, SESSION_S, secure=is_secure, httponly=True, samesite="lax")
    return response


@router.post("/logout")
def log_out(request: Request, visit: Anyone) -> Response:
    """End the session."""
    if (token := request.cookies.get(visit.cookie_name)) and visit.plant.access.user_with(token):
        visit.plant.access.log_out(token)
    response = RedirectResponse(f"/plants/{visit.quoted_plant}/login", 303)
    response.delete_cookie(visit.cookie_name)
    return response
