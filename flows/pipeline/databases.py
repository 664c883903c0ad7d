"""The stages that call other databases. One that fails is a red task and an alert, and the run goes on."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from typing import Any, TypeAlias

from dax_model.problem.errors import DaxError
from flows.inputs.ingest.queries import Answer, Answers, ask_sources, sources_in_use
from flows.outputs.publication import read_publication
from flows.pipeline.alerts.alert import Alert, read_alerts
from flows.pipeline.alerts.databases import restate_database_alerts
from flows.pipeline.run import Run
from flows.remote.calls import Call, make_calls
from flows.remote.links import PUBLISH, PublishLink
from flows.remote.messages import Failure
from flows.warehouse.links import forget_other_links, read_outages, record_call

TRIES = 3

_Step: TypeAlias = Callable[..., Any]

log = logging.getLogger("dax.run")


class CallFailed(DaxError):
    """The flow tries the stage again if it `is_worth_retrying`."""

    def __init__(self, text: str, is_worth_retrying: bool = False) -> None:
        super().__init__(text)
        self.is_worth_retrying = is_worth_retrying


class _Patience:
    """A call gets one try if a dispatcher waits, or if it failed in the last run too."""

    def __init__(self, run: Run, is_awaited: bool) -> None:
        self.is_awaited, self.failing = is_awaited, set(read_outages(run.workspace.connection))
        self._tries: Iterator[int] = count(1)

    def to_try_again(self, failures: Mapping[str, Failure]) -> list[str]:
        """Call it once after each try, with the failures by the names of their links."""
        if next(self._tries) >= TRIES or self.is_awaited:
            return []
        return [name for name, failure in failures.items() if failure.may_pass and name not in self.failing]


def read_sources(run: Run, step: _Step, is_awaited: bool) -> Answers:
    """Another try asks only the sources that have failed."""
    config, connection = run.job.config, run.workspace.connection
    sources = sources_in_use(config)
    names = [link.name for link in sources.values()] + [PUBLISH] * bool(config.publish)
    forget_other_links(connection, names, sources)
    if not sources:
        return {}
    answers: dict[str, Answer] = {}
    patience, waiting = _Patience(run, is_awaited), dict(sources)

    def query_sources() -> None:
        nonlocal waiting
        zone, failing = run.settings.timezone, patience.failing
        answers.update(
            ask_sources(connection, run.job.folder, waiting, zone, is_awaited=is_awaited, failing=failing)
        )
        failures = {sources[table].name: each for table, each in answers.items() if isinstance(each, Failure)}
        if failures:
            again = patience.to_try_again(failures)
            waiting = {table: link for table, link in sources.items() if link.name in again}
            raise CallFailed(
                " ".join(f"{name}: {each.problem}" for name, each in failures.items()), bool(again)
            )

    with suppress(CallFailed):
        step("Query the sources", query_sources)
    for table, answer in answers.items():
        problem = answer.problem if isinstance(answer, Failure) else None
        record_call(connection, sources[table].name, run.job.now, problem)
    return answers


def publish_plan(run: Run, step: _Step, is_awaited: bool) -> list[Alert] | None:
    """Gives the alerts, if this has changed them. The DuckDB file has the plan already."""
    if (link := run.job.config.publish) is None:
        return None
    before = read_alerts(run.workspace.connection)
    try:
        step("Publish to the other database", publish, run, link, _Patience(run, is_awaited))
    except CallFailed as error:
        with run.workspace.transaction():
            _record_publishing(run, str(error))
    run.workspace.publish()  # The outcome, and its alert.
    alerts = read_alerts(run.workspace.connection)
    return None if alerts == before else alerts


def publish(run: Run, link: PublishLink, patience: _Patience) -> None:
    """Success is recorded first, so that no `publish_failed` is published. A failure rolls it back."""
    with run.workspace.transaction() as connection:
        _record_publishing(run, None)
        work = read_publication(connection, link, run.job.name, run.run_id, run.settings.timezone)
        call = Call(link, work, patience.is_awaited, PUBLISH in patience.failing)
        if isinstance(outcome := make_calls({PUBLISH: call}, run.job.folder)[PUBLISH], Failure):
            raise CallFailed(outcome.problem, bool(patience.to_try_again({PUBLISH: outcome})))
    log.info(f"Published the plan to {link.url_env}.")


def _record_publishing(run: Run, problem: str | None) -> None:
    connection = run.workspace.connection
    record_call(connection, PUBLISH, run.job.now, problem)
    restate_database_alerts(connection, run.run_id, run.job.now, run.settings.timezone)
