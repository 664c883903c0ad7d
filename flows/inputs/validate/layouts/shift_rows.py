"""Shifts in one cell, shift codes, days off and repeating weekdays, as plain rows of a date and two times."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.wording import time_of_day
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_stamp, to_date
from flows.inputs.cells.shifts import is_day_off, is_nobody, read_shift, read_whole_hours
from flows.inputs.cells.weekdays import read_weekdays
from flows.inputs.cells.words import tidy, without_error
from flows.inputs.ingest.caution import Caution
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import Findings, Rejection, listed, shown
from flows.inputs.validate.sources import Source
from flows.inputs.validate.unread.signs import HEADING

OFF = "off"
MAX_REPEAT_DAYS = 731
MAX_SHIFT_ROWS = 500_000

_TIMES = ["date", "end_date", "shift_start", "shift_end"]
_REFUSED, _REPEATS = "(refused)", "(repeats)"


class _Fault(BadCell):
    def __init__(self, column: str, problem: object) -> None:
        super().__init__(problem)
        self.column = column


def plain_shift_rows(source: Source, style: Style, config: PlantConfig, findings: Findings) -> Source:
    """A day off becomes a row with `OFF` as its start. It also takes that day out of a repeating row."""
    source = source if source.missing else _without_open_shifts(source, findings)
    cells = source.cells
    if source.missing or not _needs_unfolding(cells):
        return source
    unfolder = _ShiftExpander(source, style, config)
    cells = cells.reindex(columns=list(dict.fromkeys([*cells, *_TIMES, "shift", "weekdays"])), fill_value="")
    rows: list[dict] = []
    numbers: list[int] = []
    for number, row in zip(cells.index.tolist(), cells.to_dict("records"), strict=True):
        try:
            plain = [row] if number in source.garbled else list(unfolder.rows_of(number, row))
        except _Fault as fault:
            header = row.get(HEADING) or source.headers.get(fault.column, fault.column)
            findings.rejections.append(
                Rejection(source.raw.file, number, header, row[fault.column], str(fault))
            )
            plain = [row | {_REFUSED: True, "shift_start": "", "shift_end": "", "end_date": ""}]
        rows += plain
        numbers += [number] * len(plain)
        if len(rows) > MAX_SHIFT_ROWS + len(cells):
            problem = f"Its rows repeat to more than the limit of {MAX_SHIFT_ROWS:,} shifts. End them sooner."
            findings.refuse_file(source.raw.table, source.raw.file, problem)
            break
    unfolded = pd.DataFrame(rows, numbers, [*cells, _REFUSED, _REPEATS])
    unfolded = _without_days_off(unfolded, source, findings)
    if unfolder.off_despite_times:
        findings.notes.append(
            f"{source.raw.file}, row {listed(unfolder.off_despite_times)}: the column "
            f"{source.headers['shift']} says that the driver is off, so the times are not used."
        )
    return replace(
        source, cells=unfolded[list(cells)].astype("str"), refused=unfolded[_REFUSED].notna().to_numpy()
    )


def _needs_unfolding(cells: pd.DataFrame) -> bool:
    if "shift" in cells or "weekdays" in cells:
        return True
    starts, ends = cells["shift_start"], cells["shift_end"]
    are_hours = starts.str.fullmatch(r" *\d\d?(?:[.,]\d)? *")
    return not (starts.str.contains(r"\d") & ends.str.contains(r"\d") & ~are_hours).all()


def _without_open_shifts(source: Source, findings: Findings) -> Source:
    drivers = source.cells["driver_id"]
    if not (names := list(filter(is_nobody, drivers.unique().tolist()))):
        return source
    findings.notes.append(f"{source.raw.file}: not taken for drivers: {listed(map(shown, names))}.")
    return replace(source, cells=source.cells[~drivers.isin(names).to_numpy()])


def _without_days_off(rows: pd.DataFrame, source: Source, findings: Findings) -> pd.DataFrame:
    days = pd.MultiIndex.from_arrays([rows["driver_id"].map(str.strip), rows["date"]])
    is_off, repeats = (rows["shift_start"] == OFF).to_numpy(), rows[_REPEATS].notna().to_numpy()
    clashes = days.isin(days[is_off & ~repeats]) & ~is_off
    doubtful = clashes & ~repeats & rows[_REFUSED].isna().to_numpy()
    if source.raw.dates_run:  # There an empty cell or a dash may be the second half of a split shift.
        says_so = is_off & rows["shift"].str.contains("[A-Za-z]").to_numpy()
        if (doubtful := clashes & days.isin(days[says_so])).any():
            shifts = listed(f"{driver} on {date}" for driver, date in days[doubtful])
            findings.warnings.append(
                Caution(
                    f"{source.raw.file}, row {listed(rows.index[doubtful])}: there is a shift for {shifts}, "
                    f"but also {shown(rows['shift'][says_so & days.isin(days[doubtful])].iloc[0])}. "
                    "The shift is planned. Empty the cell that is wrong."
                )
            )
    elif doubtful.any():
        findings.warnings.append(
            f"{source.raw.file}, row {listed(rows.index[doubtful])}: another row says that the driver is off "
            "on this date. The shift is planned. Delete the row that is wrong."
        )
    return rows[~(clashes & repeats)]


class _ShiftExpander:
    def __init__(self, source: Source, style: Style, config: PlantConfig) -> None:
        self.codes, self.is_grid = config.shift_codes, bool(source.raw.dates_run)
        self.off_despite_times: list[int] = []
        self._stamp = cache(
            lambda text: read_stamp(
                text, style.date_order, config.settings.timezone, from_1904=style.from_1904
            )
        )
        self._shift = cache(lambda text: read_shift(without_error(text), self.codes))
        # Where a roster has nothing but crosses, they mark the days on which a driver works.
        marks = {
            tidy(cell, is_text=False).lower()
            for name in ("shift", "shift_start")
            if name in source.cells
            for cell in source.cells[name].unique()
        }
        self._only_crosses = (
            self.is_grid and "x" not in self.codes and all(not mark or is_day_off(mark) for mark in marks)
        )

    def rows_of(self, number: int, row: dict) -> Iterator[dict]:
        times = self._times(number, row)
        is_off = times == []
        if not tidy(row["weekdays"], is_text=False) and not is_off and times is None:
            yield row | self._plain_date(row)
            return
        for day in self._days(row, is_off):
            dated = row | {"date": str(to_date(day)), "end_date": ""}
            dated |= {_REPEATS: True} if tidy(row["weekdays"], is_text=False) else {}
            if times is None or is_off:
                yield dated | ({"shift_start": OFF, "shift_end": ""} if is_off else {})
            for start, end in times or ():
                date, (start_time, end_time) = (
                    to_date(day + start // DAY_MIN),
                    map(time_of_day, (start % DAY_MIN, end)),
                )
                yield dated | {"date": str(date), "shift_start": start_time, "shift_end": end_time}

    def _times(self, number: int, row: dict) -> list[tuple[int, int]] | None:
        """The parts of the shift, none for a day off, or None if the start and the end are to be read."""
        start, end, shift = (tidy(row[name], is_text=False) for name in ("shift_start", "shift_end", "shift"))
        if self.is_grid and start and start == end and not start.strip("0:"):
            return []
        if start and any(map(str.isdigit, start)) and (end or self._is_a_time(start)):
            with suppress(BadCell):
                if shift and not self._shift(shift):
                    self.off_despite_times.append(number)
                    return []
            try:
                hours = read_whole_hours(start, end) if tidy(row["date"], is_text=False) else None
            except BadCell as error:
                raise _Fault("shift_end", error) from None
            return None if hours is None else [(period.start, period.end) for period in hours]
        column, text = ("shift_start", start) if start else ("shift", shift)
        if not text:
            is_dash = any(
                row[name].strip() in ("-", "--", "\u2013", "\u2014") for name in ("shift", "shift_start")
            )
            return [] if (self.is_grid or is_dash) and not end else None
        try:
            periods = self._shift("?" if self._only_crosses and text.lower() == "x" else text)
        except BadCell as error:
            if end and any(map(str.isdigit, end)):
                return None
            raise _Fault(column, error) from None
        # A part that starts earlier than the one before it is past midnight.
        days = np.cumsum([0, *(later.start < part.start for part, later in pairwise(periods))])
        return [(start + DAY_MIN * int(day), end) for (start, end), day in zip(periods, days, strict=False)]

    def _is_a_time(self, text: str) -> bool:
        try:
            self._stamp(text)
        except BadCell:
            return False
        return True

    def _plain_date(self, row: dict) -> dict:
        """The date in one form, so that it can be compared with those of days off."""
        with suppress(_Fault):
            if tidy(row["date"], is_text=False):
                return {"date": str(to_date(self._day(row, "date")))}
        return {}

    def _days(self, row: dict, is_off: bool) -> list[int]:
        has_date, has_end, weekdays = (
            tidy(row[name], is_text=False) for name in ("date", "end_date", "weekdays")
        )
        if is_off and not has_date and (day := self._date_in(row["shift_start"])) is not None:
            return [day]
        first = self._day(row, "date")
        if not weekdays and not (is_off and has_end):
            if has_end and self._day(row, "end_date") > first + 1:
                raise _Fault("end_date", "To repeat the shift up to this date, fill in the column weekdays.")
            return [first]
        last = first + 6 if self.is_grid and not has_end else self._day(row, "end_date")
        if not first <= last < first + MAX_REPEAT_DAYS:
            raise _Fault("end_date", f"This must be the date, or up to {MAX_REPEAT_DAYS - 1} days after it.")
        try:
            chosen = read_weekdays(weekdays or "daily")
        except BadCell as error:
            raise _Fault("weekdays", error) from None
        if (
            not (days := [day for day in range(first, last + 1) if to_date(day).weekday() in chosen])
            and not self.is_grid
        ):
            raise _Fault(
                "weekdays", "None of these days lies between date and end_date. Correct one of them."
            )
        if weekdays and not is_off and any(self._date_in(row[name]) for name in ("shift_start", "shift_end")):
            raise _Fault("shift_start", "A row that repeats takes times of day, such as 06:00, with no date.")
        return days

    def _date_in(self, cell: str) -> int | None:
        return self._stamp(cell.strip()).day if self._is_a_time(cell.strip()) else None

    def _day(self, row: dict, column: str) -> int:
        try:
            if not (text := tidy(row[column], is_text=False)):
                raise BadCell("This is empty, but the row needs it. Write a date such as 2027-03-01.")
            day, seconds, _ = self._stamp(without_error(text))
            if day is None or seconds:
                raise BadCell("This must be a date with no time of day, such as 2027-03-01.")
        except BadCell as error:
            raise _Fault(column, error) from None
        return day
