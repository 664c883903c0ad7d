import hashlib

import duckdb
import pytest

from dax_model.problem.errors import DaxError, InputError
from flows.warehouse import open_published, stored_settings, versions
from flows.warehouse.workspace import open_workspace
from schemas.migrations import Migration, migrations

RELEASED = {1: "db49c6d3fdf26fd9", 2: "baefd91a28ea16d6"}
INTERFACE = {
    "loads": "order_id load_no customer_id load_type loading_min drive_min unloading_min trip_min",
    "schedule": "order_id load_no customer_id load_type driver_id line_id load_start arrival return_time "
    "trip_min horizon_id",
    "unassigned": "order_id load_no reason detail still_open",
    "horizons": "horizon_id run_id horizon_start horizon_end status objective bound gap "
    "busy_min solver seconds",
    "carry_over": "horizon_id kind subject_id available_from available_until detail",
    "driver_utilisation": "driver_id shift_start shift_end paid_min busy_min loads",
    "rejected_rows": "run_id file row_number column_name value problem",
    "runs": "run_id started_at finished_at status flow_run_id settings",
    "schedule_history": "order_id driver_id load_start horizon_id run_id superseded_by",
}


def add_migration(monkeypatch, sql):
    later = [*migrations(), Migration(versions.current_format() + 1, sql)]
    monkeypatch.setattr(versions, "migrations", lambda: later)


def test_released_migrations_are_never_edited():
    assert {
        each.version: hashlib.sha256(each.sql.encode()).hexdigest()[:16]
        for each in migrations()
        if each.version in RELEASED
    } == RELEASED


def test_format_1_opens_with_the_promised_columns(db):
    with open_published(db) as connection:
        for table, columns in INTERFACE.items():
            assert connection.execute(f"SELECT {', '.join(columns.split())} FROM {table}").fetchall(), table
        assert stored_settings(connection).timezone == "America/Chicago"


def test_every_table_and_column_has_a_comment(db):
    with open_published(db) as connection:
        comments = connection.execute(
            """SELECT table_name, comment FROM duckdb_tables()
            UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal
            UNION ALL SELECT table_name || '.' || column_name, comment FROM duckdb_columns()
                WHERE NOT internal"""
        ).fetchall()
    assert [name for name, comment in comments if not (comment or "").endswith(".")] == []
    assert dict(comments)["schedule.arrival"] == "When the truck reaches the customer's gate."
    assert dict(comments)["driver_utilisation.busy_min"] != dict(comments)["horizons.busy_min"]


def test_an_older_file_is_backed_up_and_then_migrated(db, monkeypatch):
    before = db.read_bytes()
    add_migration(monkeypatch, "-- A van.\nCREATE TABLE vans (\n    plate VARCHAR  -- Its plate.\n);")
    with open_published(db) as connection:
        assert connection.execute("FROM vans").fetchall() == []
    assert db.read_bytes() == before

    with open_workspace(db) as workspace:
        workspace.publish()
    assert db.with_name("plant's.format-1.duckdb").read_bytes() == before
    with duckdb.connect(db, read_only=True) as connection:
        assert connection.execute("SELECT count(*) FROM schedule ANTI JOIN vans ON true").fetchall() == [(1,)]
        assert connection.execute("SELECT max(version) FROM dax_format").fetchall() == [
            (versions.current_format(),)
        ]


def test_a_migration_that_fails_leaves_the_file_alone(db, monkeypatch):
    before = db.read_bytes()
    add_migration(monkeypatch, "DELETE FROM runs; SELECT no_such_column")
    with pytest.raises(duckdb.BinderException), open_workspace(db):
        pass
    assert db.read_bytes() == before


@pytest.mark.parametrize("opener", [open_workspace, open_published])
@pytest.mark.parametrize(
    ("change", "complaint"),
    [("UPDATE dax_format SET version = 999", "newer release"), ("DROP TABLE dax_format", "not one of DAX")],
)
def test_a_newer_or_foreign_file_is_refused_untouched(db, opener, change, complaint):
    with duckdb.connect(db) as connection:
        connection.execute(change)
    before = db.read_bytes()
    with pytest.raises(InputError, match=complaint), opener(db):
        pass
    assert db.read_bytes() == before


@pytest.mark.parametrize("opener", [open_workspace, open_published])
@pytest.mark.parametrize(
    ("keep", "complaint"), [(slice(100, 900), "not a DuckDB"), (slice(9000), "from a backup")]
)
def test_another_kind_of_file_or_a_damaged_one_is_refused_untouched(db, opener, keep, complaint):
    db.write_bytes(damaged := db.read_bytes()[keep])
    with pytest.raises(DaxError, match=complaint), opener(db):
        pass
    assert db.read_bytes() == damaged
