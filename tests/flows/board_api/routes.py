"""Who may use each route, and a request with which it succeeds for them."""

from typing import NamedTuple

from fastapi import routing

from tests.flows.board_api.mills import DAY, LATER

ANYONE, VIEWERS, DISPATCHERS, LINK = "anyone", "viewers and dispatchers", "dispatchers", "a driver's link"
CANCEL = {"answers": {"order_id": "B1"}}


class Rule(NamedTuple):
    who: str
    status: int = 200
    query: dict | None = None
    body: dict | None = None


RULES = {
    "GET /": Rule(ANYONE, 303),
    "GET /static/{file}": Rule(ANYONE),
    "GET /api/openapi.json": Rule(ANYONE),
    "GET /plants/{name}/login": Rule(ANYONE),
    "POST /plants/{name}/login": Rule(ANYONE, 401),  # With no password.
    "GET /api/plants/{name}/version": Rule(VIEWERS),
    "GET /api/plants/{name}/plan": Rule(VIEWERS),
    "GET /api/plants/{name}/entries": Rule(VIEWERS),
    "GET /api/plants/{name}/to-tell": Rule(VIEWERS),
    "GET /api/plants/{name}/search": Rule(VIEWERS, query={"q": "none"}),
    "GET /plants/{name}": Rule(VIEWERS),
    "GET /plants/{name}/parts/plan": Rule(VIEWERS),
    "GET /plants/{name}/parts/desk": Rule(VIEWERS),
    "GET /plants/{name}/parts/search": Rule(VIEWERS, query={"q": "none"}),
    "GET /plants/{name}/sheets": Rule(VIEWERS, query={"day": DAY}),
    "GET /plants/{name}/dialogs/load": Rule(VIEWERS, query={"load": "A2/1"}),
    "GET /plants/{name}/dialogs/driver": Rule(VIEWERS, query={"id": "Ann"}),
    "GET /plants/{name}/dialogs/equipment": Rule(VIEWERS, query={"noun": "line", "id": "L1"}),
    "GET /plants/{name}/dialogs/news": Rule(DISPATCHERS),
    "GET /plants/{name}/dialogs/news/{kind}": Rule(DISPATCHERS),
    "GET /plants/{name}/dialogs/places": Rule(DISPATCHERS, query={"load": "A2/1"}),
    "POST /plants/{name}/dialogs/preview/{kind}": Rule(DISPATCHERS, body=CANCEL),
    "POST /api/plants/{name}/preview": Rule(DISPATCHERS, body=LATER),
    "POST /api/plants/{name}/news/{kind}": Rule(DISPATCHERS, 201, body=CANCEL),
    "POST /api/plants/{name}/entries": Rule(DISPATCHERS, 201, body=LATER),
    "POST /api/plants/{name}/entries/{entry_id}/again": Rule(DISPATCHERS, 201),
    "DELETE /api/plants/{name}/entries/{entry_id}": Rule(DISPATCHERS),
    "POST /api/plants/{name}/replan": Rule(DISPATCHERS, 201),
    "POST /api/plants/{name}/told": Rule(
        DISPATCHERS, 201, body={"day": DAY, "seen_run": 1, "driver_ids": ["Ann"]}
    ),
    "POST /api/plants/{name}/links": Rule(DISPATCHERS, 201, body={"driver_id": "Bob"}),
    "DELETE /api/plants/{name}/links": Rule(DISPATCHERS, query={"driver_id": "Bob"}),
    "GET /driver/{name}/{token}": Rule(LINK),
    "GET /driver/{name}/{token}/trips": Rule(LINK),
    "POST /driver/{name}/{token}/presses": Rule(LINK, 201, body={"what": "left", "loads": [["A1", 1, 1]]}),
    "POST /plants/{name}/logout": Rule(ANYONE, 303),  # It comes last, since it ends the session.
}


def routes_of(app):
    """Every route that the app answers, also one that its description hides. A mount has no methods."""
    routes = getattr(routing, "iter_route_contexts", iter)(app.routes)  # Newer FastAPIs nest their routers.
    return {f"{method} {route.path}" for route in routes for method in route.methods or ["ANY"]}


def address_of(route, **values):
    method, path = route.split()
    usual = {"name": "mill", "file": "board.css", "kind": "cancel", "entry_id": 1, "token": "none"}
    return method, path.format(**usual | values)


def ask(client, route, headers=None, **values):
    rule = RULES[route]
    return client.request(*address_of(route, **values), params=rule.query, json=rule.body, headers=headers)
