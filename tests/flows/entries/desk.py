"""A plant at which entries are made."""

import os
from unittest.mock import patch

from flows.cli import main
from flows.inputs.desk import Action, Entry, check_action
from flows.inputs.ingest.config import read_config
from flows.warehouse import open_published
from flows.warehouse.journal import Journal
from tests.flows.pipeline.plants import Plant, assert_whole, at


class Desk(Plant):
    """It enters as the board does, against the published database."""

    now = at("00:00")

    def enter(self, table, **cells):
        journal = Journal(self.db)
        with patch.dict(os.environ, DAX_NOW=self.now), open_published(self.db) as connection:
            action = Action([Entry(table, cells)])
            lines, _ = check_action(connection, journal, read_config(self.folder), action, "ann")
        return journal.append(lines)[0].entry_id

    def undo(self, number):
        assert main(["undo", str(self.folder), str(number), "--now", self.now]) == 0

    def replan(self, time_of_day=None, **options):
        self.now = at(time_of_day) if time_of_day else self.now
        self.run(now=self.now, replan="on_change", iteration_limit=300, **options)
        assert_whole(self.db)
        return self.trips()

    def statuses(self):
        return [status for (status,) in self.rows("SELECT status FROM entries")]


def planned(folder, **tables):
    desk = Desk(folder, **tables)
    desk.replan()
    return desk
