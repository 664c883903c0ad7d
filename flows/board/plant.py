"""A plant as the board sees it: its latest plan, its journal, and who may use them."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from dax_model.problem.errors import DaxError, InputError
from flows import plant_clock
from flows.board.access import Access
from flows.board.snapshot import Snapshot, last_ended_run, plan_as_json, read_snapshot
from flows.inputs.desk import Accepted, Action, check_action
from flows.inputs.ingest.config import PlantConfig, read_config
from flows.outputs.wall_clock import WallClock
from flows.warehouse import open_published
from flows.warehouse.entries import restore_journal
from flows.warehouse.journal import Journal, Line


class NoPlanYet(DaxError):
    """The plant's first run has not begun."""


class Conflict(InputError):
    """What the person has looked at is no longer so."""


@dataclass(frozen=True)
class Location:
    """Where a plant is, and how its runs are made."""

    folder: Path
    db: Path
    overrides: Mapping[str, Any] = field(default_factory=dict)
    rules_file: Path | None = None


class Plant:
    """The database is open only for moments, since on Windows a run cannot replace an open file."""

    def __init__(self, name: str, location: Location) -> None:
        self.name, self.location = name, location
        self.journal, self.access = Journal(location.db), Access(location.db)
        self._config = read_config(location.folder, location.overrides)
        self._entering, self._reading = threading.RLock(), threading.Lock()
        self.drawing = threading.Lock()
        self._snapshot: Snapshot | None = None
        self._snapshot_of: object = None
        self._json: tuple[object, str] = None, ""

    @property
    def config(self) -> PlantConfig:
        """While dax.toml has a mistake, it is the last that could be read."""
        with suppress(DaxError):
            self._config = read_config(self.location.folder, self.location.overrides)
        return self._config

    @property
    def clock(self) -> WallClock:
        return WallClock(self._config.settings.timezone)

    @property
    def now(self) -> Minute:
        return plant_clock.this_minute(self._config.settings.timezone)

    @contextmanager
    def database(self) -> Iterator[DuckDBPyConnection]:
        self._stamp()
        with open_published(self.location.db) as connection:
            yield connection

    def snapshot(self) -> Snapshot:
        """It is read again when a run has ended, and on a new day."""
        with self._reading:
            stamp, today = self._stamp(), self.clock.day(self.now)
            if self._snapshot is None or self._snapshot_of != (stamp, today):
                with self.database() as connection:
                    is_running = connection.execute("FROM runs WHERE status = 'running'").fetchall()
                    if not (
                        self._snapshot and is_running and self._snapshot.run_id == last_ended_run(connection)
                    ):
                        self._snapshot = read_snapshot(connection, self.now)
                        restore_journal(connection, self.journal)
                self._snapshot_of = stamp, today
            self._snapshot = self._snapshot.at(self.now)
            return self._snapshot

    def plan_json(self) -> str:
        with self._reading:
            if (stamp := self._stamp()) != self._json[0]:
                with self.database() as connection:
                    self._json = stamp, plan_as_json(connection)
            return self._json[1]

    def check(self, action: Action, by: str) -> Accepted:
        with self.database() as connection:
            return check_action(connection, self.journal, self.config, action, by)

    def add(self, accept: Callable[[], Accepted], request_key: str | None) -> Accepted:
        """Add the lines that `accept` gives, one request at a time. A repeated request gets its old lines."""
        with self._entering:
            if request_key and (earlier := self.journal.of_request(request_key)):
                return Accepted(earlier, [])
            lines, warnings = accept()
            is_new = lines and not lines[0].entry_id
            return Accepted(self.journal.append(lines, request_key) if is_new else lines, warnings)

    def undo(self, entry_id: int, by: str) -> list[Line]:
        with self._entering:
            return self.journal.undo(entry_id, self.now, by)

    def _stamp(self) -> object:
        try:
            status = self.location.db.stat()
        except FileNotFoundError:
            raise NoPlanYet(f"{self.name} has no plan yet. Its first run is about to start.") from None
        return status.st_ino, status.st_mtime_ns, status.st_size
