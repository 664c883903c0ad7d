"""What an action would do: the stages of a run, on a copy of the database that is then thrown away.

No source is asked, so their last answers stand.
"""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from flows.board.moving import Offer, OpenPlan
from flows.board.plant import Location
from flows.board.snapshot import json_rows
from flows.outputs.changes import Change
from flows.pipeline import stages
from flows.pipeline.job import Job, read_job
from flows.pipeline.replans import replan_settings
from flows.pipeline.run import Run, open_run
from flows.warehouse.journal import Journal, Line


class Question(NamedTuple):
    """With `places_for`, it asks only where that order's first load could go."""

    location: Location
    lines: Sequence[Line]
    places_for: str | None = None


class Figures(NamedTuple):
    """Of the whole plan. The cost is on paper, without wages."""

    loads: int = 0
    cost: float = 0


@dataclass(frozen=True)
class Preview:
    """`left_out` and `alerts` have only the rows that are new."""

    before: Figures = field(default_factory=Figures)
    after: Figures = field(default_factory=Figures)
    changes: list[Change] = field(default_factory=list)
    plan_changes: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[dict[str, Any]] = field(default_factory=list)
    alerts: list[dict[str, Any]] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)


Previewer = Callable[[Question], Preview]


def preview(question: Question) -> Preview:
    location = question.location
    with TemporaryDirectory(prefix="dax-preview-") as folder:
        copy = Path(folder) / "dax.duckdb"
        shutil.copyfile(location.db, copy)
        Journal(copy).restore(Journal(location.db).last(1000))
        Journal(copy).append(question.lines)
        settings = replan_settings(location.folder, location.overrides, for_entries=True)
        job = read_job(location.folder, copy, settings=settings, rules=location.rules_file)
        with open_run(job) as run:
            return _places(run, job, question.places_for) if question.places_for else _changes(run)


def _places(run: Run, job: Job, order_id: str) -> Preview:
    _, reviewed = stages.take_in_and_review(run, answers={})
    progress = reviewed.progress
    plan = OpenPlan(progress.plant, list(progress.trips), run.settings, job.now)
    keys = sorted(load.key for load in plan.plant.loads if load.order_id == order_id)
    return Preview(offers=plan.offers(keys[0]) if keys else [])


def _changes(run: Run) -> Preview:
    connection = run.workspace.connection
    before = _figures(connection)
    connection.execute("CREATE TEMP TABLE were_left_out AS SELECT order_id, load_no, reason FROM unassigned")
    changes = stages.plan_and_store(run, answers={}).changes
    left_out = """SELECT order_id, load_no, u.reason, detail FROM unassigned u
        LEFT JOIN were_left_out w USING (order_id, load_no)
        WHERE w.order_id IS NULL OR (u.reason = 'pin_conflict' AND w.reason <> u.reason) ORDER BY ALL"""
    return replace(
        Preview(before, _figures(connection), changes),
        plan_changes=json_rows(connection, f"FROM plan_changes WHERE run_id = {run.run_id:d}"),
        left_out=json_rows(connection, left_out),
        alerts=json_rows(connection, f"FROM alerts WHERE run_id = {run.run_id:d}"),
    )


def _figures(connection: DuckDBPyConnection) -> Figures:
    query = "SELECT (SELECT count(*) FROM schedule), (SELECT coalesce(sum(cost), 0) FROM trips)"
    return Figures(*connection.execute(query).fetchall()[0])
