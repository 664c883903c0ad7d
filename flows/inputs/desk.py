"""Making entries: each is checked against the inputs with all earlier entries, and added to the journal."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows import plant_clock
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.merge import apply_new_entries
from flows.inputs.plant import open_plant
from flows.inputs.validate.entry import BadEntry, check_entry
from flows.inputs.validate.findings import InvalidInput
from flows.warehouse import open_published
from flows.warehouse.entries import new_lines, restore_journal, stored_table, take_in
from flows.warehouse.journal import Journal, Line

_REFERS_TO = {
    "orders": ["customers", "trucks"],
    "pins": ["orders", "shifts", "lines"],
    "actuals": ["orders", "customers", "shifts", "lines", "trucks"],
    "absences": ["shifts", "trucks", "customers"],
    "line_capacity": ["lines"],
    "legs": ["customers"],
}
_ALSO_WRITTEN = {"orders": ["explanations", "ordered_loads"], "actuals": ["deliveries", "schedule_history"]}


class Entry(NamedTuple):
    table: str
    cells: Mapping[str, str]


@dataclass(frozen=True)
class Action:
    """Entries that are made together and undone together, and what they say in a sentence."""

    entries: Sequence[Entry]
    summary: str = ""
    reason: str | None = None

    @property
    def sentence(self) -> str:
        rows = (f"{table}: {', '.join(map(' '.join, cells.items()))}" for table, cells in self.entries)
        return self.summary or "; ".join(rows)


class Accepted(NamedTuple):
    """Lines that are ready for the journal."""

    lines: list[Line]
    warnings: list[str]


def check_action(
    connection: DuckDBPyConnection, journal: Journal, config: PlantConfig, action: Action, by: str
) -> Accepted:
    """Raises `BadEntry`. It writes only temporary tables, which hide those of the same names."""
    zone = config.settings.timezone
    now, entered_at = plant_clock.now(zone), plant_clock.this_minute(zone)
    restore_journal(connection, journal)
    scratch, waiting = _Scratch(connection), new_lines(connection, journal)
    [(last_id,)] = connection.execute("SELECT coalesce(max(entry_id), 0) FROM entry_log").fetchall()
    last_id = max([last_id, *(line.entry_id for line in waiting)])
    accepted = Accepted([], [])
    for table, cells in action.entries:
        tables = [table, *_REFERS_TO.get(table, ())]
        scratch.apply(waiting, tables, zone, now)
        says_why = table == "absences" and action.reason
        row = {"reason": str(action.reason), **cells} if says_why else cells
        changes, warnings = check_entry(connection, table, row, config, now)
        given = json.dumps(dict(cells), ensure_ascii=False)
        line = Line(
            "entry", entered_at, by, action.sentence, table, given, action.reason, json.dumps(changes)
        )
        accepted.lines.append(line)
        accepted.warnings.extend(warnings)
        last_id += 1
        # Reports of different loads do not depend on each other.
        waiting = [replace(line, entry_id=last_id)] * (table != "actuals")
    return accepted


class _Scratch:
    """Copies of the tables that entries change, made when they are first needed."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection
        self._copied: set[str] = set()
        self._applied: set[str] = set()

    def apply(self, lines: Sequence[Line], tables: Sequence[str], timezone: str, now: int) -> None:
        if lines:
            self._copy("entry_log", "rows_under_entries")
            take_in(self._connection, lines)
            self._applied.clear()
        waiting = self._connection.execute(
            """SELECT DISTINCT table_name FROM entry_log WHERE applied_in IS NULL
                OR entry_id IN (SELECT undoes FROM entry_log WHERE applied_in IS NULL)"""
        ).fetchall()
        if due := [table for (table,) in waiting if table in tables and table not in self._applied]:
            self._copy("entry_log", "rows_under_entries", *map(stored_table, due))
            self._copy(*(name for table in due for name in _ALSO_WRITTEN.get(table, ())))
            apply_new_entries(self._connection, 0, timezone, now, due)
            self._applied.update(due)

    def _copy(self, *names: str) -> None:
        for name in set(names) - self._copied:
            self._connection.execute(f"CREATE TEMP TABLE {name} AS FROM {name}")
            self._copied.add(name)


@contextmanager
def latest_inputs(folder: Path, config: PlantConfig, db: Path) -> Iterator[DuckDBPyConnection]:
    """The stored inputs with the folder's files applied, or without them while they cannot be used."""
    with ExitStack() as stack:
        try:
            connection, _ = stack.enter_context(
                open_plant(folder, config, db=db if db.exists() else None, journal=Journal(db))
            )
        except InvalidInput as error:
            if not db.exists():
                raise BadEntry(
                    f"An entry needs the plant's files, and they cannot be used. {error}"
                ) from None
            connection = stack.enter_context(open_published(db))
        yield connection
