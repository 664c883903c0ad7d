"""Older DuckDB clients read every table and view, and get the rows that DAX's own DuckDB gets.

`make test` installs the clients of `requirements/clients.txt`, each in a folder of its own.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from flows.warehouse.workspace import open_workspace
from tests.flows.pipeline.plants import Plant, at
from tests.flows.pipeline.released import FORMAT_2, FORMAT_2_AT_NOON, released_plant

ROOT = Path(__file__).parents[3]
CLIENTS = re.findall(r"^duckdb==(.+)", (ROOT / "requirements/clients.txt").read_text(), re.MULTILINE)
MANUAL = (ROOT / "docs/tables.md").read_text(encoding="utf-8")
QUERIES = re.findall(r"```sql\n(.*?)```", MANUAL.partition("## Useful queries")[2], re.DOTALL)

CLIENT = """
import json, sys, duckdb

def read(connection, query):
    kinds = connection.sql(query).types
    cells = (f"round(#{n}, 6)" if kind == "DOUBLE" else f"#{n}" for n, kind in enumerate(kinds, 1))
    texts = ", ".join(f"CAST({cell} AS VARCHAR)" if "[" not in str(kind) else f"to_json({cell})"
                      for cell, kind in zip(cells, kinds))
    rows = connection.sql(f"SELECT {texts} FROM ({query})").fetchall()
    return [list(map(str, kinds)), *sorted(rows, key=str)]

databases, queries = json.load(sys.stdin)
found = {}
for db in databases:
    with duckdb.connect(db, read_only=True, config={"autoinstall_known_extensions": False}) as connection:
        connection.execute("SET TimeZone = 'America/Chicago'")
        tables = [f"FROM {name}" for (name,) in connection.sql("SHOW TABLES").fetchall()]
        found[db] = {query: read(connection, query) for query in tables + queries}
json.dump([duckdb.__version__, found], sys.stdout)
"""


def read_with(client_folder, databases):
    """The client's version, and for each database and query the column types and then the rows."""
    done = subprocess.run(
        [sys.executable, "-c", CLIENT],
        input=json.dumps([list(databases.values()), QUERIES]),
        env=os.environ | ({"PYTHONPATH": str(client_folder)} if client_folder else {}),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    version, found = json.loads(done.stdout)
    return version, {name: found[db] for name, db in databases.items()}


@pytest.fixture(scope="module")
def databases(tmp_path_factory):
    new = Plant(tmp_path_factory.mktemp("new"), **FORMAT_2)
    new.run(now=at("00:00"))
    new.write(**FORMAT_2_AT_NOON)
    new.run("now", now=at("12:10"))
    found = {"new": str(new.db)}
    for version in (1, 2):
        plant = released_plant(tmp_path_factory.mktemp("released"), version)
        with open_workspace(plant.db) as workspace:
            workspace.publish()
        found[f"migrated from format {version}"] = str(plant.db)
    return found


@pytest.fixture(scope="module")
def expected(databases):
    return read_with(None, databases)[1]


@pytest.mark.parametrize("client", CLIENTS)
def test_a_client_reads_every_table_and_documented_query(client, databases, expected):
    folder = Path(sys.prefix, "clients", client)
    if not folder.joinpath("duckdb").is_dir() and not os.environ.get("CI"):
        pytest.skip(f"DuckDB {client} is not installed. `make test` installs it if it suits this Python.")
    assert read_with(folder, databases) == (client, expected)


def test_the_clients_are_held_to_the_docs_and_to_views_with_rows(expected):
    assert f"DuckDB {CLIENTS[0].removesuffix('.0')} or later" in MANUAL
    without_columns = re.sub(r"^\| column \|.*?\n\n", "", MANUAL, flags=re.MULTILINE | re.DOTALL)
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", without_columns, re.MULTILINE))
    assert {f"FROM {name}" for name in re.findall(r"`(\w+)`", first_cells)} <= set(expected["new"])
    views = ("schedule", "unassigned", "driver_utilisation", "service_by_day", "learned_durations")
    for view in (*views, "trips", "cost_by_day"):
        assert expected["new"][f"FROM {view}"][1:], view
