"""A plan that someone has edited, for `dax check`."""

from pathlib import Path

import pandas as pd

from flows.ingest.readers import Unreadable, read_content, read_sheets
from flows.intake.columns import SCHEDULE, squeeze
from flows.intake.config import PlantConfig
from flows.intake.conventions import styles_of
from flows.intake.findings import Findings, InvalidInput
from flows.intake.headers import Headers
from flows.intake.names import Edition
from flows.intake.raw import RawTable, raw_table
from flows.intake.rows import Rows
from flows.intake.sources import match_source
from flows.intake.updates.pins import read_trips


def read_schedule(path: Path, config: PlantConfig) -> pd.DataFrame:
    """A row for each trip, with its row number. Any unreadable row raises `InvalidInput`."""
    path, findings = Path(path), Findings()
    source = match_source(_raw_schedule(path, config), Headers(SCHEDULE, config.columns), findings)
    rows = Rows(SCHEDULE, [(source, styles_of([source], config, findings)[0])], config, findings)
    rows.check(read_trips(rows))
    if findings.rejections or findings.stops:
        findings.stops = findings.stops or [
            f"{path.name} has rows that cannot be read, so it is not checked."
        ]
        raise InvalidInput(findings)
    return pd.concat([pd.Series(source.row_numbers, name="row_number"), rows.values], axis=1)


def is_export(path: Path, config: PlantConfig) -> bool:
    """Whether the schedule came out of a database. No other has the column `horizon_id`."""
    return "horizon_id" in _raw_schedule(path, config).headers


def _raw_schedule(path: Path, config: PlantConfig) -> RawTable:
    headers = Headers(SCHEDULE, config.columns)
    try:
        sheets = read_sheets(
            read_content(path), choose=_plan_sheet, is_header=headers.knows, code_page=config.encoding
        )
        if not sheets:
            raise Unreadable("It has no sheets.")
        return raw_table(sheets[0], headers, file=path.name, digest="", edition=Edition("", ()))
    except Unreadable as error:
        findings = Findings()
        findings.refuse_file(SCHEDULE.name, path.name, str(error))
        raise InvalidInput(findings) from None


def _plan_sheet(names: list[str]) -> list[str]:
    return ([name for name in names if squeeze(name) in ("plan", "schedule")] or names)[:1]
