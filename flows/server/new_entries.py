"""Telling when the journal has lines that no run has tried."""

from contextlib import suppress
from pathlib import Path

from dax_model.problem.errors import DaxError
from flows.warehouse import open_published
from flows.warehouse.entries import last_planned_entry
from flows.warehouse.journal import Journal


class NewEntries:
    """An entry is whole once it is there, so it waits for no quiet time as a file does."""

    def __init__(self, db: Path) -> None:
        self._db, self._journal = db, Journal(db)
        self._found = self._tried = self._in_the_plan()

    def are_due(self) -> bool:
        with suppress(DaxError):  # The board and the next run say what is wrong with it.
            self._found = self._journal.last_id()
        return self._found > self._tried

    def mark_planned(self) -> None:
        """Call this after a run. It may have taken in later lines too, or have failed on these."""
        self._tried = self._found
        if self.are_due():
            self._tried = max(self._tried, self._in_the_plan())

    def _in_the_plan(self) -> int:
        with suppress(OSError, DaxError), open_published(self._db) as connection:
            return last_planned_entry(connection)
        return 0
