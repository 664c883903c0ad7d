"""What a run is asked to do, checked before anything is started or written."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dax_model.mip.solvers.choice import require_solver
from dax_model.problem.clock import Minute, show
from dax_model.problem.errors import InputError
from dax_model.problem.own_rules import RulesFunction, read_rules
from dax_model.replanning import Request
from flows.inputs.ingest.config import PlantConfig, read_config
from flows.plant_clock import now, read_time


@dataclass(frozen=True)
class Job:
    folder: Path
    db: Path | None
    config: PlantConfig
    overrides: Mapping[str, Any]
    request: Request
    strict: bool
    now: Minute
    rules_file: Path | None = None
    rules: RulesFunction | None = None

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    @property
    def database(self) -> Path:
        return self.db or self.folder / "dax.duckdb"


def read_job(
    folder: str | Path,
    db: str | Path | None = None,
    start: str | None = None,
    until: str | None = None,
    strict: bool = False,
    settings: Mapping[str, Any] | None = None,
    rules: str | Path | None = None,
) -> Job:
    for name in (str(folder), str(Path(folder).resolve()), str(db or ""), str(rules or "")):
        if (shown := name.encode(errors="replace").decode()) != name:
            raise InputError(f"The path {shown} is not UTF-8 text, so a run cannot record it. Rename it.")
    config = read_config(Path(folder), settings)
    require_solver(config.settings.solver)
    zone = config.settings.timezone
    first, last = read_time("--from", start, zone), read_time("--until", until, zone)
    present = first if first and (start or "").strip().lower() == "now" else now(zone)
    if first and last and last <= first:
        raise InputError(f"--until {show(last, zone)} must be after --from {show(first, zone)}.")
    return Job(
        Path(folder),
        Path(db) if db else None,
        config,
        settings or {},
        Request(first, last),
        strict,
        present,
        rules_file=Path(rules) if rules else None,
        rules=read_rules(Path(rules)) if rules else None,
    )
