"""The study as one page that works offline."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dax_model.explain.reasons import REASONS
from flows.inputs.validate.findings import count_rows
from flows.outputs.page.pages import write_html
from flows.scenarios.comparison import Row
from flows.scenarios.results import (
    VERDICTS,
    carrying_columns,
    compares_costs,
    proven_change,
    proven_range,
    signed,
)
from flows.scenarios.study import Study

_MARGIN_PERCENT = 4


class Axis(NamedTuple):
    """One scale for all the ranges. It always holds zero, which is the base."""

    low: float
    high: float

    def percent(self, amount: float) -> str:
        share = (amount - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return f"{_MARGIN_PERCENT + share * (100 - 2 * _MARGIN_PERCENT):.2f}%"


def write_page(path: Path, study: Study, rows: Sequence[Row]) -> None:
    change = proven_change(rows)
    compared = [row.cells for row in rows if row.cells[f"{change}_low"] is not None]
    left = [Counter(each.reason for each in row.outcome.left_out) if row.outcome else None for row in rows]
    write_html(
        path,
        "scenarios.html",
        plant=study.plant,
        rejected_rows=count_rows(study.findings.rejected),
        rows=rows,
        axis=Axis(
            min([0, *(cells[f"{change}_low"] for cells in compared)]),
            max([0, *(cells[f"{change}_high"] for cells in compared)]),
        ),
        left=left,
        change=change,
        in_money=compares_costs(rows),
        carrying=carrying_columns(rows),
        has_wages=any(row.cells["wages"] is not None for row in rows),
        reasons={code: text for code, text in REASONS.items() if any(code in (each or ()) for each in left)},
        work_is_busy=all(row.cells["work_min"] in (None, row.cells["busy_min"]) for row in rows),
        verdicts=VERDICTS,
        signed=signed,
        proven_range=proven_range,
    )
