from functools import cache

import pytest

from dax_model.mip.solvers.process import sharing_a_solver_process
from flows.board import access
from tests.flows.board_api.mills import LOOPBACK, NETWORK, NOW, Board, copy_of, kept_open, planned_mill


@pytest.fixture(scope="module", autouse=True)
def the_morning():
    """The clock stands still, and a password is hashed cheaply."""
    with pytest.MonkeyPatch.context() as patch, sharing_a_solver_process():
        patch.setenv("DAX_NOW", NOW)
        patch.setattr(access, "_SCRYPT", {"n": 16, "r": 1, "p": 1})
        yield


@pytest.fixture(scope="session")
def first_plan(tmp_path_factory):
    return planned_mill(tmp_path_factory.mktemp("first") / "mill")


@pytest.fixture
def mill(first_plan, tmp_path):
    """A copy for a test that plans again."""
    return copy_of(first_plan, tmp_path / "mill")


@pytest.fixture(scope="session")
def board_at(first_plan):
    """Gives the board with some hosting, and with no entry, no user and no count of requests.

    An app and its first reading of the plan take a while, so tests share them.
    """
    with kept_open(first_plan) as plant:
        shared = cache(lambda hosting: Board(plant, hosting=hosting))
        yield lambda hosting: shared(hosting).afresh()


@pytest.fixture
def board(board_at):
    return board_at(LOOPBACK)


@pytest.fixture
def guarded(board_at):
    """The board on a network, where it needs a login."""
    return board_at(NETWORK)
