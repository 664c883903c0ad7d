"""Who did what: the journal's lines, an action a row."""

from itertools import groupby
from typing import Any, NamedTuple

from dax_model.problem.clock import Minute
from flows.board.snapshot import Snapshot
from flows.warehouse.journal import Journal


class Logged(NamedTuple):
    """`status` is `standing`, `undone` or `overtaken`. It `is_planned` once a whole plan has seen it."""

    entry_id: int
    kind: str
    entered_at: Minute
    entered_by: str
    summary: str
    reason: str | None
    status: str
    is_planned: bool
    entries: list[dict[str, Any]]

    @property
    def can_be_undone(self) -> bool:
        return self.kind in ("entry", "told") and self.status != "undone"


def recent_actions(journal: Journal, snapshot: Snapshot, most: int) -> list[Logged]:
    lines, actions = journal.last_actions(most), []
    undone = {line.undoes for line in lines}
    for number, group in groupby(lines, lambda line: line.action_id):
        own = list(group)[::-1]
        has_ended = all(line.entry_id in snapshot.ended_entries for line in own)
        status = "undone" if number in undone else "overtaken" if has_ended else "standing"
        first, is_planned = own[0], own[-1].entry_id <= snapshot.last_entry_id
        entries = [{"table": line.table_name, "cells": line.given} for line in own if line.table_name]
        actions.append(
            Logged(
                number,
                first.kind,
                first.entered_at,
                first.entered_by,
                first.summary,
                first.reason,
                status,
                is_planned,
                entries,
            )
        )
    return actions
