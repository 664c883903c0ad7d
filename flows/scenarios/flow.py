"""The Prefect flow of a study: read it, solve each scenario in a task of its own, and compare."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture, as_completed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from dax_model import DaxError, warm_up
from dax_model.problem.cores import usable_cores
from dax_model.problem.wording import counted
from flows.pipeline.artifacts import show_table
from flows.pipeline.logs import logs_to_prefect
from flows.scenarios import local, results
from flows.scenarios.cluster import dask_runner, require_cluster
from flows.scenarios.comparison import compare, notes_on
from flows.scenarios.outcome import Failure, Outcome, solve_scenario
from flows.scenarios.page import write_page
from flows.scenarios.study import Scenario, read_study

__all__ = ["compare_scenarios"]

log = logging.getLogger("dax.scenarios")


class ScenariosFailed(DaxError):
    """Some scenarios failed. The results are written all the same, and `table` shows them."""

    table = ""


class OpaqueScenario:
    """Prefect and Dask search a task's arguments for futures, load by load, but do not look inside this."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario


@flow(name="compare-scenarios", persist_result=False, retries=0)
def compare_scenarios(
    folder: str,
    file: str,
    out: str,
    dask: str | None = None,
    jobs: int | None = None,
    strict: bool = False,
    settings: dict[str, Any] | None = None,
) -> str:
    """Plan a plant under each scenario of a file, and write the comparison. Returns it as a short table.

    Args:
        folder: The plant folder. Its stored plan is neither read nor changed.
        file: The scenario file.
        out: The folder for scenarios.csv and scenarios.html.
        dask: The address of a Dask scheduler. By default the study runs on this machine.
        jobs: How many scenarios this machine solves at a time. By default as many as its cores allow.
        strict: Stop at any problem in the inputs.
        settings: Values that override dax.toml, by its keys. A scenario's own values override these.
    """
    with logs_to_prefect():
        study = read_study(Path(folder), Path(file), settings or {}, strict=strict)
        study.findings.log()
        results.require_folder_for_results(Path(out))
        with _runner(study.scenarios, dask, jobs) as runner:
            Path(out).mkdir(parents=True, exist_ok=True)
            rows = compare(study.scenarios, _solve_all(runner, study.scenarios))
        results.write_tables(Path(out), rows)
        write_page(Path(out) / results.PAGE, study, rows)
        headers, *lines = results.brief_table(rows)
        show_table(study.plant, "scenarios", "Scenarios", headers, lines)

        table = results.as_text(rows)
        if failed := sum(not row.outcome for row in rows):
            error = ScenariosFailed(
                f"{failed:,} of {counted(len(rows), 'scenario')} failed. "
                f"{Path(out) / results.TABLE} says why, and has the results of any others."
            )
            error.table = table
            raise error
        return table


@task(name="Solve scenario", task_run_name="Solve {name}", cache_policy=NO_CACHE, persist_result=False)
def solve_task(name: str, opaque: OpaqueScenario) -> Outcome:
    with local.interruptible():
        return solve_scenario(opaque.scenario)


@contextmanager
def _runner(scenarios: Sequence[Scenario], dask: str | None, jobs: int | None) -> Iterator[TaskRunner]:
    study = f"Solving {counted(len(scenarios), 'scenario')}"
    if dask is not None:
        require_cluster(dask)
        log.info(f"{study} on the Dask cluster at {dask}.")
        with dask_runner(dask) as runner:
            yield runner
    else:
        jobs = jobs or local.scenarios_at_once((each.settings for each in scenarios), usable_cores())
        log.info(f"{study}, {min(jobs, len(scenarios))} at a time.")
        warm_up(steady=any(each.settings.steady for each in scenarios))
        with ThreadPoolTaskRunner[Any](max_workers=jobs) as threads, local.passing_on_interrupts():
            yield threads


def _solve_all(runner: TaskRunner, scenarios: Sequence[Scenario]) -> list[Outcome | Failure]:
    """Each outcome is fetched as soon as it is ready, so none is lost with a worker or the scheduler."""
    futures: dict[PrefectFuture[Outcome], Scenario] = {
        runner.submit(solve_task, {"name": scenario.name, "opaque": OpaqueScenario(scenario)}): scenario
        for scenario in scenarios
    }
    outcomes: dict[str, Outcome | Failure] = {}
    for future in as_completed(list(futures)):
        scenario = futures[future]
        outcome = outcomes[scenario.name] = _outcome_of(future)
        log.info(f"[{len(outcomes)}/{len(scenarios)}] {scenario.name}: {_progress(scenario, outcome)}")
        for note in notes_on(scenario, outcome):
            log.warning(f"{scenario.name}: {note}")
    return [outcomes[scenario.name] for scenario in scenarios]


def _outcome_of(future: PrefectFuture[Outcome]) -> Outcome | Failure:
    try:
        return future.result()
    except Exception as error:
        cause = str(error) if isinstance(error, DaxError) else f"{type(error).__name__}: {error}"
        return Failure(" ".join(cause.split()))


def _progress(scenario: Scenario, outcome: Outcome | Failure) -> str:
    if isinstance(outcome, Failure):
        return "failed"
    result, settings = outcome.result, scenario.settings
    line = f"{counted(len(result.trips), 'load')}, gap {result.gap:.2%}, {result.seconds:.1f} s"
    if settings.iteration_limit and result.seconds > 0.95 * settings.time_limit_s:
        line += ". The time limit came before the iteration limit, so this row may not repeat."
    return line
