"""The line_capacity file is the whole list of outages. What cannot be read of one is taken at its worst."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flows.intake import times
from flows.intake.findings import listed
from flows.intake.references import Known
from flows.intake.repeats import in_doubt, laid_over, sort_out
from flows.intake.rows import Rows
from flows.intake.tables import conform
from schemas.inputs import LineCapacity, key_of

_KEY = key_of(LineCapacity)


def update_line_capacity(
    stored: pd.DataFrame, rows: Rows, lines: pd.DataFrame, known: Known, shifts: pd.DataFrame
) -> pd.DataFrame:
    """`shifts` bound the closure for an outage whose start or end is unreadable."""
    if not rows.sources:
        if len(stored):
            rows.findings.notes.append(
                "There is no table line_capacity, so the stored outages stay. "
                "To lift them, supply one with only its header."
            )
        return stored
    _read(rows, known)
    versions = sort_out(rows)
    likely = rows.values["line_id"][versions.rejected.index].map(known.lookalike, na_action="ignore")
    rejected = versions.rejected.fillna({"line_id": likely.astype("str")})
    periods = laid_over(in_doubt(stored, rejected, ["line_id"]), versions, _KEY)
    if closures := list(_closures(rejected, rows, lines, known, shifts)):
        added = conform(pd.DataFrame(closures, columns=periods.columns), LineCapacity)
        periods = pd.concat([periods, added]).sort_values([*_KEY, "capacity"]).drop_duplicates(_KEY)
    lifted = stored.merge(periods[_KEY], how="left_anti", on=_KEY)
    if len(lifted):
        names = (
            f"{line} from {_local(start, rows)}" for line, start in lifted[_KEY[:2]].itertuples(index=False)
        )
        rows.findings.notes.append(f"No longer in line_capacity, and so lifted: {listed(names)}.")
    return periods


def _read(rows: Rows, known: Known) -> None:
    start, end = times.read_period(rows, "start", "end")
    times.warn_of_bare_dates(rows, end, end.day != start.day)
    whole_days = end._replace(day=end.day + end.lacks_time)
    columns = {
        "line_id": rows.texts("line_id"),
        "start": times.to_moments(rows, start, np.floor, "date"),
        "end": times.to_moments(rows, whole_days, np.ceil, "date"),
        "capacity": rows.counts("capacity"),
    }
    rows.check(columns, {"line_id": known.with_rejected()})


def _closures(
    rejected: pd.DataFrame, rows: Rows, lines: pd.DataFrame, known: Known, shifts: pd.DataFrame
) -> Iterator[tuple[str, pd.Timestamp, pd.Timestamp, int]]:
    usual = dict(zip(lines["line_id"], lines["capacity"], strict=True))
    backwards = (rows.values["end"] <= rows.values["start"]).to_numpy()  # Either time may be the wrong one.
    first, last = shifts["shift_start"].min(), shifts["shift_end"].max()
    for at, line, start, end, capacity in rejected.fillna({"capacity": 0}).itertuples():
        if not known.is_whole or rows.table.name in rows.findings.broken_tables:
            return
        if (
            capacity >= usual.get(line, max(usual.values(), default=0))
            or line in known.rejected.keys() - usual
        ):
            continue
        if line not in usual:
            rows.findings.stops.append(f"{rows.place(at)} closes a line, but it is not clear which.")
            continue
        start = first if pd.isna(start) or backwards[at] else start
        end = last if pd.isna(end) else end
        if start < end:
            yield line, start, end, capacity
            state = f"held to a capacity of {capacity}" if capacity else "closed"
            rows.findings.warnings.append(
                f"Until {rows.place(at)} is corrected, line {line} is {state} "
                f"from {_local(start, rows)} to {_local(end, rows)}, to be safe."
            )


def _local(moment: pd.Timestamp, rows: Rows) -> str:
    return f"{moment.tz_convert(rows.config.settings.timezone):%Y-%m-%d %H:%M}"
