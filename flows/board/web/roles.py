"""Who is asking. Each route names one of these, so none is open by oversight."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.exceptions import HTTPException

from flows.board.access import User
from flows.board.news import Situation
from flows.board.plant import Plant
from flows.board.preview import Preview, Previewer, Question
from flows.board.web.guard import Hosting
from flows.board.web.limits import PREVIEWS, Limits
from flows.warehouse.entries import restore_journal

AT_THE_DESK = User("desk", "dispatcher")
"""Whoever uses a board that has no login."""

_token = HTTPBearer(auto_error=False, description="A token from `dax user add DIR NAME --token`.")


@dataclass(frozen=True)
class Board:
    plants: Mapping[str, Plant]
    hosting: Hosting
    previewer: Previewer
    limits: Limits


class MustLogIn(Exception):
    def __init__(self, plant_name: str) -> None:
        self.plant_name = plant_name


@dataclass(frozen=True)
class Visit:
    """`user` is None on a page that needs no login."""

    board: Board
    plant: Plant
    user: User | None = None

    @property
    def name(self) -> str:
        return self.user.name if self.user else ""

    @property
    def may_enter(self) -> bool:
        return self.user is not None and self.user.role == "dispatcher"

    @property
    def quoted_plant(self) -> str:
        return quote(self.plant.name, safe="")

    @property
    def cookie_name(self) -> str:
        return f"dax-{sha256(str(self.plant.location.db).encode()).hexdigest()[:12]}"

    def request_key(self, route: str, key: str | None) -> str | None:
        """The keys of two users, or for two routes, never clash. An empty key is no key."""
        return f"{self.name}:{route}:{key}" if key else None

    def preview(self, question: Question) -> Preview:
        self.board.limits.count(PREVIEWS, (self.plant.name, self.name))
        return self.board.previewer(question)

    @contextmanager
    def situation(self) -> Iterator[Situation]:
        with self.plant.database() as connection:
            restore_journal(connection, self.plant.journal)
            yield Situation(self.plant, connection, self.preview)

    def complete_journal(self) -> None:
        """Put back lost lines, so that no number is given twice. `situation` and `check` do so too."""
        with self.plant.database() as connection:
            restore_journal(connection, self.plant.journal)


async def _anyone(request: Request, name: str) -> Visit:
    board: Board = request.app.state.board
    if name not in board.plants:
        raise HTTPException(404, f"There is no plant {name!r} on this board.")
    return Visit(board, board.plants[name])


Anyone = Annotated[Visit, Depends(_anyone)]


def _viewer(
    request: Request, visit: Anyone, token: Annotated[HTTPAuthorizationCredentials | None, Depends(_token)]
) -> Visit:
    """A token counts also where no login is needed, so that the log has the script's name."""
    secret = token.credentials if token else request.cookies.get(visit.cookie_name)
    user = visit.plant.access.user_with(secret) if secret else None
    if user is None and (token or visit.board.hosting.needs_login):
        raise MustLogIn(visit.plant.name)
    return Visit(visit.board, visit.plant, user or AT_THE_DESK)


Viewer = Annotated[Visit, Depends(_viewer)]


async def _dispatcher(visit: Viewer) -> Visit:
    if not visit.may_enter:
        raise HTTPException(403, f"{visit.name} is a viewer, and only a dispatcher may do this.")
    return visit


Dispatcher = Annotated[Visit, Depends(_dispatcher)]
