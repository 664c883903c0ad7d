"""The input stages of a run on a database in memory, for the commands that store nothing."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from flows.inputs.current import read_problem
from flows.inputs.ingest import ingest
from flows.inputs.ingest.config import PlantConfig, read_config
from flows.inputs.merge import apply_new_entries, merge
from flows.inputs.validate.findings import Findings
from flows.inputs.validate.stage import validate
from flows.inputs.validate.valid import Valid
from flows.plant_clock import now
from flows.warehouse.entries import new_lines, take_in
from flows.warehouse.journal import Journal
from flows.warehouse.memory import open_in_memory
from flows.warehouse.plan import RELEASED_LOADS


@dataclass(frozen=True)
class Plant:
    """`details` has the kept columns of each order as JSON. `ordered_quantity` is before any cut."""

    config: PlantConfig
    findings: Findings
    problem: Problem
    details: Mapping[str, str] = field(default_factory=dict)
    ordered_quantity: float = 0.0

    @property
    def settings(self) -> Settings:
        return self.config.settings


@contextmanager
def open_plant(
    folder: Path,
    config: PlantConfig,
    *,
    db: Path | None = None,
    strict: bool = False,
    journal: Journal | None = None,
) -> Iterator[tuple[DuckDBPyConnection, Valid]]:
    """The inputs after the folder's files and entries are applied, to nothing or to a copy of `db`."""
    with open_in_memory(db) as connection:
        [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM runs").fetchall()
        files = ingest(connection, run_id, folder, config, is_archive=False)
        zone = config.settings.timezone
        if lines := new_lines(connection, journal or Journal(db or folder / "dax.duckdb")):
            take_in(connection, lines)
            apply_new_entries(connection, run_id, zone, now(zone))
        valid = validate(connection, files, config, now=now(zone))
        connection.execute("DROP TABLE raw_rows")  # They take more room than all else.
        merge(connection, run_id, valid)
        valid.findings.raise_stops(strict=strict)
        yield connection, valid


def read_plant(
    folder: Path, overrides: Mapping[str, Any] | None = None, *, strict: bool = False, with_legs: bool = False
) -> Plant:
    """The whole folder as one problem. `with_legs` reads the legs even if the settings allow one stop."""
    config = replace(read_config(folder, overrides), always_reads_legs=with_legs)
    with open_plant(folder, config, strict=strict) as (connection, valid):
        if connection.execute("FROM actuals LIMIT 1").fetchall():
            valid.findings.notes.append(
                "The folder is planned afresh, without its actuals. `dax run` uses them."
            )
        details = connection.execute(
            "SELECT order_id, details FROM ordered_loads WHERE details IS NOT NULL"
        ).fetchall()
        [(ordered,)] = connection.execute(
            f"""SELECT coalesce(sum(quantity - coalesce(delivered_elsewhere, 0)), 0) FROM orders
            LEFT JOIN delivered_elsewhere USING (order_id) SEMI JOIN {RELEASED_LOADS} USING (order_id)"""
        ).fetchall()
        return Plant(config, valid.findings, read_problem(connection), dict(details), ordered)


def load_plant(folder: Path, overrides: Mapping[str, Any] | None = None, *, strict: bool = False) -> Plant:
    """`read_plant`, with its findings logged."""
    plant = read_plant(folder, overrides, strict=strict)
    plant.findings.log()
    return plant
