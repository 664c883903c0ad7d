import os
from importlib.util import find_spec

import pytest

from tests.flows.remote.servers import Sqlite, postgres_programs, running_postgres


@pytest.fixture(scope="session")
def postgres_server():
    if not (programs := postgres_programs()) or not find_spec("psycopg"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL or psycopg is not installed.")
    with running_postgres(programs) as server:
        yield server


@pytest.fixture
def postgres(postgres_server, monkeypatch):
    """An empty database, which both variables name."""
    postgres_server.sql("DROP OWNED BY mill CASCADE; GRANT CREATE ON DATABASE postgres TO mill", "admin")
    postgres_server.sql("GRANT ALL ON SCHEMA public TO mill", "admin")
    return _named(postgres_server, monkeypatch)


@pytest.fixture
def sqlite(tmp_path, monkeypatch):
    return _named(Sqlite(tmp_path / "erp.db"), monkeypatch)


def _named(database, monkeypatch):
    for variable in ("ERP_URL", "REPORTS_URL"):
        monkeypatch.setenv(variable, database.url())
    return database


@pytest.fixture(scope="module", autouse=True)
def _share_the_solver(one_solver_process):
    """These tests make many tiny runs."""
