import errno
import fcntl
import logging
import shutil
import stat
import struct
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from dax_model.problem.errors import DaxError
from flows.warehouse import files, lock, open_published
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
        opened.connection.execute("INSERT INTO lines (line_id, capacity) VALUES (?, 1)", [line_id])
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
        opened.connection.execute("INSERT INTO lines (line_id, capacity) VALUES ('L2', 1)")
        opened.publish()
        opened.connection.execute("DELETE FROM lines")
        with analyst(db, read_only=True) as ask:
            assert ask("SELECT count(*) FROM lines") == "[(2,)]"
    assert lines(db) == ["L1", "L2"]


def test_a_second_run_waits_for_the_first_or_refuses(db, monkeypatch):
    second = threading.Thread(target=add_line, args=(db, "L3"))
    with open_workspace(db) as first:
        with monkeypatch.context() as patch, pytest.raises(DaxError, match="Another run is still using"):
            patch.setattr(lock, "LOCK_WAIT_S", 0.1)
            add_line(db, "L4")
        second.start()
        first.connection.execute("INSERT INTO lines (line_id, capacity) VALUES ('L2', 1)")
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


@pytest.mark.parametrize(("mode", "lock_mode"), [(0o600, 0o600), (0o640, 0o660), (0o644, 0o666)])
def test_whoever_may_read_the_database_may_take_its_lock_and_nobody_sees_the_copy(db, mode, lock_mode):
    db.chmod(mode)
    with open_workspace(db):
        modes = {path.is_dir(): stat.S_IMODE(path.stat().st_mode) for path in db.parent.glob(".*")}
    assert modes == {False: lock_mode, True: 0o700}


def test_the_work_folders_of_killed_runs_are_removed(db):
    for name in ("work", "work-x1"):
        db.with_name(f".{db.name}.{name}").mkdir()
    add_line(db, "L2")
    assert [path.name for path in db.parent.glob(".*")] == [f".{db.name}.lock"]


def storage_version(db):
    with duckdb.connect(db, read_only=True) as connection:
        query = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal"
        return connection.execute(query).fetchone()[0]


def test_a_file_keeps_its_storage_version_and_a_new_one_suits_old_clients(db, tmp_path):
    newer = tmp_path / "newer.duckdb"
    with duckdb.connect(db) as connection:
        connection.execute(f"ATTACH '{newer}' AS newer (STORAGE_VERSION 'latest')")
        connection.execute("""COPY FROM DATABASE "plant's" TO newer""")
    before = storage_version(newer)
    for each in (db, newer):
        add_line(each, "L2")
        assert lines(each) == ["L1", "L2"]
    assert storage_version(newer) == before != storage_version(db) == "v1.0.0+"


def test_a_file_that_is_held_for_a_moment_is_replaced_when_it_is_free(db, monkeypatch):
    add_line(db, "L2")
    replace, refusals = Path.replace, [PermissionError("in use")] * 2

    def replace_like_windows(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_like_windows)
    add_line(db, "L3")
    monkeypatch.setattr(files, "RETRY_S", 0)
    refusals.append(PermissionError("in use"))
    with pytest.raises(DaxError, match="in use"):
        add_line(db, "L4")
    assert lines(db) == ["L1", "L2", "L3"]


def flock_as_on_nfs(descriptor, operation):
    """A lock on all bytes, which belongs to the open file. An exclusive one needs it open for writing."""
    kinds = {fcntl.LOCK_SH: fcntl.F_RDLCK, fcntl.LOCK_EX: fcntl.F_WRLCK, fcntl.LOCK_UN: fcntl.F_UNLCK}
    whole_file = struct.pack("hhqqi4x", kinds[operation & ~fcntl.LOCK_NB], 0, 0, 0, 0)
    fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, whole_file)


def test_a_lock_that_cannot_be_tried_is_not_taken_for_an_answer(db, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    with lock.write_lock(db):
        pass
    monkeypatch.setattr(fcntl, "flock", refuse)
    assert (lock.is_locked(db), lock.is_locked(db, if_unknown=False)) == (True, False)


@pytest.mark.parametrize("flock", [fcntl.flock, flock_as_on_nfs][: 1 + hasattr(fcntl, "F_OFD_SETLK")])
def test_readers_see_a_run_as_running_only_while_it_holds_the_lock(db, flock, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", flock)

    def status():
        with open_published(db) as connection:
            return connection.execute("SELECT status FROM runs").fetchone()[0]

    with open_workspace(db) as opened:
        opened.connection.execute("UPDATE runs SET status = 'running'")
        opened.publish()
        assert status() == "running"
    content = db.read_bytes()
    assert status() == "crashed"
    assert db.read_bytes() == content


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not allow all of these names.")
@pytest.mark.parametrize(
    "name", ["what?now/dax.duckdb", "a?b.duckdb", "a\\b/dax.duckdb", "caf\udce9/dax.duckdb", "~/*['{.duckdb"]
)
def test_the_path_may_hold_what_duckdb_treats_specially(db, monkeypatch, caplog, name):
    caplog.set_level(logging.WARNING, "dax")  # A parallel worker cannot pass on a log line that is not UTF-8.
    monkeypatch.chdir(db.parent)
    (odd := Path(name)).parent.mkdir(exist_ok=True)
    shutil.copyfile(db, odd)
    add_line(odd, "L2")
    assert lines(odd) == ["L1", "L2"]
