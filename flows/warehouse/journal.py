"""The journal: what people enter at the desk, in a small SQLite file beside the database.

A run replaces the database whole, so entries cannot go there. Lines are only ever added, and each is on disk
before `append` returns.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

from dax_model.problem.clock import Minute
from dax_model.problem.errors import DaxError, InputError

FORMAT = 1

_WAIT_S = 20
_TABLE = """CREATE TABLE IF NOT EXISTS journal (
    kind TEXT NOT NULL, entered_at INTEGER NOT NULL, entered_by TEXT NOT NULL, summary TEXT NOT NULL,
    table_name TEXT, cells TEXT, reason TEXT, changes TEXT, undoes INTEGER UNIQUE, request_key TEXT,
    entry_id INTEGER PRIMARY KEY, action_id INTEGER NOT NULL);
    CREATE INDEX IF NOT EXISTS by_request ON journal (request_key);
    CREATE INDEX IF NOT EXISTS by_action ON journal (action_id);
    CREATE INDEX IF NOT EXISTS by_time ON journal (kind, entered_at)"""


class UnknownEntry(InputError):
    """No entry has that number."""


@dataclass(frozen=True)
class Line:
    """An entry, an undoing, a note that a driver or a customer was told, or a request to plan again.

    `cells` and `changes` are JSON. The journal gives the two numbers.
    """

    kind: Literal["entry", "undoing", "told", "replan"]
    entered_at: Minute
    entered_by: str
    summary: str
    table_name: str | None = None
    cells: str | None = None
    reason: str | None = None
    changes: str | None = None
    undoes: int | None = None
    request_key: str | None = None
    entry_id: int = 0
    action_id: int = 0

    @property
    def given(self) -> dict[str, Any]:
        return dict(json.loads(self.cells or "{}"))


COLUMNS = [field.name for field in fields(Line)]


class Journal:
    def __init__(self, db: Path) -> None:
        db = db.resolve()
        self.path = db.with_name(f"{db.stem}.entries.sqlite")
        self._db = db

    def last_id(self) -> int:
        return max((line.entry_id for line in self.last(1)), default=0)

    def last(self, count: int) -> list[Line]:
        """The latest lines, the newest first."""
        return self._select("true ORDER BY entry_id DESC LIMIT ?", count)

    def last_actions(self, count: int) -> list[Line]:
        """The lines of the latest actions, the newest first."""
        actions = "SELECT DISTINCT action_id FROM journal ORDER BY action_id DESC LIMIT ?"
        return self._select(f"action_id IN ({actions}) ORDER BY entry_id DESC", count)

    def after(self, entry_id: int) -> list[Line]:
        return self._select("entry_id > ? ORDER BY entry_id", entry_id)

    def of_request(self, request_key: str) -> list[Line]:
        return self._select("request_key = ? ORDER BY entry_id", request_key)

    def of_action(self, entry_id: int) -> list[Line]:
        """The lines that were made together with this one."""
        return self._select(f"{_OF_ACTION} ORDER BY entry_id", entry_id) if 0 < entry_id < 2**31 else []

    def standing(self, kind: str, since: Minute) -> list[Line]:
        """The lines of a kind that were made since then, and are not undone."""
        undone = "EXISTS (SELECT 1 FROM journal u WHERE u.undoes = journal.entry_id)"
        return self._select(f"kind = ? AND entered_at >= ? AND NOT {undone} ORDER BY entry_id", kind, since)

    def append(self, lines: Sequence[Line], request_key: str | None = None) -> list[Line]:
        """Add the lines as one action. A `request_key` that is known adds nothing, and gives its lines."""
        with self._writing() as connection:
            return _select(connection, "request_key = ? ORDER BY entry_id", request_key) or _insert(
                connection, [replace(line, request_key=request_key) for line in lines]
            )

    def undo(self, entry_id: int, at: Minute, by: str) -> list[Line]:
        """Take back an entry and those that were made with it. A second call gives the same undoings."""
        lines = self.of_action(entry_id)
        if not lines or lines[0].kind == "undoing":
            what = "is itself an undoing. Make the entry again instead" if lines else "does not exist"
            raise UnknownEntry(f"Entry {entry_id} {what}.")
        undoings = [Line("undoing", at, by, line.summary, undoes=line.entry_id) for line in lines]
        with self._writing() as connection:
            earlier = f"undoes IN (SELECT entry_id FROM journal WHERE {_OF_ACTION}) ORDER BY entry_id"
            return _select(connection, earlier, entry_id) or _insert(connection, undoings)

    def restore(self, lines: Sequence[Line]) -> None:
        """Put back lines that the database has and this file has lost, so that no number is given twice."""
        with self._writing() as connection:
            connection.executemany(_INSERT.replace("INSERT", "INSERT OR IGNORE"), map(astuple, lines))

    def _select(self, where: str, *values: object) -> list[Line]:
        if not self.path.exists():
            return []
        with self._connected() as connection:
            return _select(connection, where, *values) if self._format(connection) else []

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._connected() as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            if not self._format(connection):
                connection.executescript(f"BEGIN IMMEDIATE; {_TABLE}; PRAGMA user_version = {FORMAT}; COMMIT")
                with suppress(OSError):  # Whoever may read the database may run, and so may enter.
                    readers = self._db.stat().st_mode & 0o440
                    self.path.chmod(self._db.stat().st_mode & 0o666 | readers >> 1)
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=_WAIT_S, isolation_level=None)) as connection:
                yield connection
        except sqlite3.Error as error:
            raise DaxError(
                f"The entries in {self.path} cannot be used: {error}. If the file is damaged, restore it or "
                "move it away. The database has every entry that a run has seen."
            ) from error

    def _format(self, connection: sqlite3.Connection) -> int:
        [(found,)] = connection.execute("PRAGMA user_version")
        if found > FORMAT:
            raise InputError(f"{self.path} has format {found}, from a newer release of DAX. Upgrade DAX.")
        return int(found)


_OF_ACTION = "action_id = (SELECT action_id FROM journal WHERE entry_id = ?)"
_INSERT = f"INSERT INTO journal ({', '.join(COLUMNS)}) VALUES ({', '.join('?' * len(COLUMNS))})"


def _select(connection: sqlite3.Connection, where: str, *values: object) -> list[Line]:
    query = f"SELECT {', '.join(COLUMNS)} FROM journal WHERE {where}"
    return [Line(*row) for row in connection.execute(query, values)]


def _insert(connection: sqlite3.Connection, lines: Sequence[Line]) -> list[Line]:
    [(first,)] = connection.execute("SELECT coalesce(max(entry_id), 0) + 1 FROM journal")
    numbered = [replace(line, entry_id=first + at, action_id=first) for at, line in enumerate(lines)]
    connection.executemany(_INSERT, map(astuple, numbered))
    return numbered
