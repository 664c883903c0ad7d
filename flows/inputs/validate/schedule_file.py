"""A plan that someone has edited, for `dax check`."""

import logging
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow

from flows.inputs.cells import BadCell
from flows.inputs.cells.numbers import read_number
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import Edition
from flows.inputs.ingest.raw import RawTable, raw_table
from flows.inputs.ingest.readers import Unreadable, read_content, read_sheets
from flows.inputs.validate.columns import read_column, read_columns
from flows.inputs.validate.conventions import Style, styles_of
from flows.inputs.validate.findings import Findings, InvalidInput
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import match_source
from flows.inputs.validate.tables.pins import read_load_start
from schemas.tables import SCHEDULE, squeeze

log = logging.getLogger("dax.check")


def read_schedule(path: Path, config: PlantConfig) -> pd.DataFrame:
    """A row for each load, with its row number. Any unreadable row raises `InvalidInput`."""
    path, findings = Path(path), Findings()
    raw, lists = _raw_schedule(path, config)
    cells = pd.DataFrame(lists["cells"].to_pylist(), lists["row_number"].to_numpy(), dtype="str")
    cells = cells.reindex(columns=range(raw.width)).fillna("").astype("str")
    source = match_source(raw, cells, Headers(SCHEDULE, config), findings)
    rows = Rows(SCHEDULE, [(source, styles_of([source], config, findings)[0])], config, findings)
    numbers = {name: _read_or_ignore(rows, name) for name in ("stop_no", "quantity")}
    rows.check(read_columns(rows, load_start=read_load_start(rows), **numbers))
    if findings.rejections or findings.stops:
        findings.stops = findings.stops or [
            f"{path.name} has rows that cannot be read, so it is not checked."
        ]
        raise InvalidInput(findings)
    return pd.concat([pd.Series(source.cells.index, name="row_number"), rows.values], axis=1)


def is_export(path: Path, config: PlantConfig) -> bool:
    """Whether the schedule came out of a database. No other has the column `horizon_id`."""
    return "horizon_id" in _raw_schedule(path, config)[0].headers


def _read_or_ignore(rows: Rows, name: str) -> pd.Series:
    """A schedule can do without these numbers, so a cell that is none above 0 gets only a warning."""

    def read(text: str, style: Style) -> float:
        with suppress(BadCell):
            return read_number(text, style.decimal_marks, settled=rows.config.decimal is not None)
        return 0.0

    if not rows.has(name):
        return read_column(rows, name)
    is_error = rows.cells(name).str.contains("#|Err:").to_numpy()
    values, codes = rows.read(name, read, where=~is_error)
    numbers = pd.Series(np.array(values, dtype=float)[codes])
    if (is_lost := is_error | (numbers <= 0).to_numpy()).any():
        log.warning("%s: %s is no number above 0, and counts as empty.", rows.places(is_lost), name)
    return numbers.where(numbers > 0)


def _raw_schedule(path: Path, config: PlantConfig) -> tuple[RawTable, pyarrow.Table]:
    headers = Headers(SCHEDULE, config)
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
