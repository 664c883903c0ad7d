import shutil
import stat
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from dax_model.problem.errors import DaxError
from flows.warehouse import open_published, workspace
from flows.warehouse.workspace import open_workspace

CLIENT = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for query in sys.stdin:
    print(connection.execute(query).fetchall(), flush=True)
"""


@contextmanager
def analyst(db, *, read_only):
    """Another process that keeps the file open."""
    command = [sys.executable, "-c", CLIENT, db, str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask("SELECT 1") == "[(1,)]"
        yield ask


def add_line(db, line_id):
    with open_workspace(db) as opened:
        opened.connection.execute("INSERT INTO lines VALUES (?, 1, NULL)", [line_id])
        opened.publish()


def lines(db):
    with open_published(db) as connection:
        return [
            line_id for (line_id,) in connection.execute("SELECT line_id FROM lines ORDER BY 1").fetchall()
        ]


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_client_blocks_neither_a_run_nor_a_query(db, read_only):
    with analyst(db, read_only=read_only) as ask:
        assert lines(db) == ["L1"]
        add_line(db, "L2")
        assert lines(db) == ["L1", "L2"]
        assert ask("SELECT line_id FROM lines") == "[('L1',)]"


def test_a_clients_unsaved_changes_never_reach_a_later_state(db):
    with analyst(db, read_only=False) as ask:
        ask("DELETE FROM lines")
        add_line(db, "L2")
        with analyst(db, read_only=True) as second:
            assert second("SELECT count(*) FROM lines") == "[(2,)]"
    assert lines(db) == ["L1", "L2"]


def test_during_a_run_a_client_opens_the_last_published_state(db):
    with open_workspace(db) as opened:
        opened.connection.execute("INSERT INTO lines VALUES ('L2', 1, NULL)")
        opened.publish()
        opened.connection.execute("DELETE FROM lines")
        with analyst(db, read_only=True) as ask:
            assert ask("SELECT count(*) FROM lines") == "[(2,)]"
    assert lines(db) == ["L1", "L2"]


def test_a_second_run_waits_for_the_first_or_refuses(db, monkeypatch):
    second = threading.Thread(target=add_line, args=(db, "L3"))
    with open_workspace(db) as first:
        with monkeypatch.context() as patch, pytest.raises(DaxError, match="Another run is still using"):
            patch.setattr(workspace, "LOCK_WAIT_S", 0.1)
            add_line(db, "L4")
        second.start()
        first.connection.execute("INSERT INTO lines VALUES ('L2', 1, NULL)")
        first.publish()
    second.join()
    assert lines(db) == ["L1", "L2", "L3"]


def test_the_one_file_is_all_there_is_to_restore_or_delete(db, tmp_path):
    backup = shutil.copy(db, tmp_path / "backup")
    add_line(db, "L2")
    shutil.copy(backup, db)
    add_line(db, "L3")
    assert lines(db) == ["L1", "L3"]

    db.unlink()
    add_line(db, "L4")
    assert lines(db) == ["L4"]


def test_a_link_and_the_permissions_survive_a_run(db, tmp_path):
    db.chmod(0o640)
    (link := tmp_path / "link.duckdb").symlink_to(db)
    add_line(link, "L2")
    assert link.is_symlink()
    assert lines(db) == ["L1", "L2"]
    assert stat.S_IMODE(db.stat().st_mode) == 0o640
