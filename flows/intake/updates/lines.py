"""The lines file is the whole list of lines."""

import pandas as pd

from flows.intake.findings import listed
from flows.intake.repeats import in_doubt, laid_over, sort_out
from flows.intake.rows import Rows

_KEY = ["line_id"]


def update_lines(stored: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    rows.check(
        {
            "line_id": rows.texts("line_id"),
            "capacity": rows.counts("capacity").fillna(1),
            "last_load_type": rows.load_types("last_load_type"),
        }
    )
    versions = sort_out(rows)
    lines = laid_over(in_doubt(stored, versions.rejected, _KEY), versions, _KEY)
    # A line that stands on an older row must not pass for clean when its rejected row says something else.
    said = versions.rejected.merge(lines, on=_KEY, suffixes=("", "_before"))
    doubted = said["line_id"][said["last_load_type"] != said["last_load_type_before"]]
    lines["last_load_type"] = lines["last_load_type"].mask(lines["line_id"].isin(doubted))
    if len(gone := stored["line_id"][~stored["line_id"].isin(lines["line_id"])]):
        rows.findings.notes.append(f"Line {listed(gone)} is no longer listed, and takes no more loads.")
    if rows.sources and not len(rows):
        rows.findings.warnings.append("The table lines has no rows, so nothing can be loaded.")
    return lines
