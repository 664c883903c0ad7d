"""Shifts: days off, shifts that cannot be meant, and the dates that a later file revises."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN
from flows.inputs.cells.dates import to_date
from flows.inputs.ingest.caution import Caution
from flows.inputs.validate import times
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.findings import listed
from flows.inputs.validate.layouts.shift_rows import OFF
from flows.inputs.validate.references import lookalikes
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows

MAX_SHIFT_DAYS = 31

_DRIVER_DAY = ["driver_id", "day"]
_YEARS_APART = 10


def check_shifts(_: DuckDBPyConnection, rows: Rows, __: Valid) -> ValidRows:
    """Each row gains the `day` since 1970 on which it starts. A good row with no start is a day off."""
    days = _read(rows)
    _require_rates_of_hauliers(rows)
    rejected = sort_out(rows).rejected
    good = _unrevised(rows.values.assign(day=days)[~rows.bad], rows)
    _warn_of_days_off_in_other_files(good, rows)
    for group in lookalikes(good.dropna(subset="shift_start")["driver_id"].unique()):
        rows.findings.warnings.append(
            f"{' and '.join(group)} are planned as different drivers. If they are one, spell the id one way."
        )
    return ValidRows(
        good.drop_duplicates([*rows.table.key, "day"], keep="last"),
        rejected.assign(day=days[rejected.index]),
        rows.rejected_ids(),
    )


def _read(rows: Rows) -> pd.Series:
    """Check the rows, and give the day on which each starts, where that much is readable."""
    days_off = _days_off(rows)
    start, end = times.read_period(rows, "shift_start", "shift_end", days_off.isna().to_numpy())
    rows.reject(
        start.lacks_time & end.lacks_time,
        "shift_start",
        "The shift has dates but no times of day. Write both, as in 2027-03-01 06:00.",
    )
    if (long := (end.day - start.day > 1) & _has_end_date(rows)).any():
        rows.findings.warnings.append(
            f"{rows.places(long)}: one shift is read that runs without a stop from date to end_date. "
            "If it is to repeat day after day, add a column weekdays, such as Mon-Fri."
        )
    starts, ends = times.to_moments(rows, start, np.ceil), times.to_moments(rows, end, np.floor)
    columns = read_columns(rows, shift_start=starts, shift_end=ends)
    columns["shift_end"] = _joined_at_midnight(rows, columns, end.seconds)
    rows.check(columns, may_lack=days_off.notna())
    rows.reject(
        ends - starts > pd.Timedelta(days=MAX_SHIFT_DAYS),
        "shift_end",
        f"The shift lasts more than the limit of {MAX_SHIFT_DAYS} days. Correct its dates.",
    )
    days = times.days_of(starts, rows.config.settings.timezone).fillna(pd.Series(start.day)).fillna(days_off)
    if days.notna().any():
        far = (days - float(days.quantile(0.5, interpolation="lower"))).abs() > _YEARS_APART * 365
        rows.reject(
            far, "shift_start", f"This is more than {_YEARS_APART} years from the other shifts. Correct it."
        )
        days = days.mask(far)
    return days


def _joined_at_midnight(rows: Rows, shifts: dict[str, pd.Series], end_seconds: np.ndarray) -> pd.Series:
    """The ends. Rosters cut a night shift at 23:59, and no trip could span the minute that is lost."""
    ends, is_last_minute = shifts["shift_end"], end_seconds // 60 == DAY_MIN - 1
    if not is_last_minute.any():
        return ends
    midnights, drivers = ends + pd.Timedelta(minutes=1), shifts["driver_id"]
    starts = pd.MultiIndex.from_arrays([drivers, shifts["shift_start"]])
    goes_on = is_last_minute & pd.MultiIndex.from_arrays([drivers, midnights]).isin(starts)
    if goes_on.any():
        rows.findings.notes.append(
            f"{rows.places(goes_on)}: 23:59 is read as midnight, since the driver goes on from 00:00."
        )
    return ends.mask(goes_on, midnights)


def _warn_of_days_off_in_other_files(good: pd.DataFrame, rows: Rows) -> None:
    """Neither file is later than the other, so a sick note in one cannot revise the other."""
    if len(rows.sources) < 2:
        return
    days = good[_DRIVER_DAY].assign(file=rows.files()[good.index])
    is_off = good["shift_start"].isna()
    working = days[~is_off].drop_duplicates()
    off = days[is_off & _says_off(rows)[good.index]].drop_duplicates()
    clashes = off.merge(working, on=_DRIVER_DAY, suffixes=("", "_working"))
    for (file, other), own in clashes[clashes["file"] != clashes["file_working"]].groupby(
        ["file", "file_working"]
    ):
        who = listed(f"{driver} on {to_date(day)}" for driver, day in own[_DRIVER_DAY].to_numpy())
        rows.findings.warnings.append(
            Caution(
                f"{file} has a day off for {who}, but {other} has a shift, which is planned. "
                "Correct the file that is wrong, or list the day off in absences."
            )
        )


def _says_off(rows: Rows) -> pd.Series:
    """An empty cell of a grid says nothing against a shift in another file."""
    in_a_grid = np.array([bool(source.raw.dates_run) for source in rows.sources])[rows.source_of]
    return rows.cells("shift").str.contains("[A-Za-z]") | ~in_a_grid


def _require_rates_of_hauliers(rows: Rows) -> None:
    """The rates of the settings are those of the plant's own trucks, so a haulier would look as cheap."""
    shifts = rows.values
    is_hired = (shifts["hired"] == "yes") & shifts["shift_start"].notna()
    lacks_rate = (is_hired & shifts["cost_per_hour"].isna() & shifts["cost_per_trip"].isna()).to_numpy()
    lacks_rate = lacks_rate & ~rows.bad
    remedy = "Give the haulier's cost_per_hour, cost_per_trip or both."
    if rows.config.settings.goal == "cost":
        rows.reject(lacks_rate, "hired", f"This shift is hired, but has no rate. {remedy}")
    elif lacks_rate.any():
        rows.findings.warnings.append(
            f"{rows.places(lacks_rate)}: the shift is hired, but has no rate, so its trips are reported at "
            f"the cost of the plant's own. {remedy}"
        )


def _has_end_date(rows: Rows) -> np.ndarray | bool:
    return rows.has("end_date") and (rows.cells("end_date").str.strip() != "").to_numpy()


def _days_off(rows: Rows) -> pd.Series:
    """The date of each row that says OFF in place of its start. It covers that date, and is no shift."""
    is_off, codes = rows.read("shift_start", lambda text, _: text == OFF)
    return pd.Series(times.read_days(rows, "date", np.array(is_off, dtype=bool)[codes]))


def _unrevised(good: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Leave out what a later file revises: a driver's date, or under by_date the whole of that date."""
    if len(rows.sources) < 2:
        return good
    raws = [source.raw for source in rows.sources]
    dated = good[_DRIVER_DAY].assign(source=rows.source_of[good.index])
    shared = dated.merge(dated, on=_DRIVER_DAY, suffixes=("", "_later"))
    keep = np.ones(len(good), dtype=bool)
    scope = ["source", *(_DRIVER_DAY if rows.config.settings.shift_updates == "by_driver" else ["day"])]
    for _, revised in shared.groupby(["source", "source_later"]):
        earlier, later = (raws[number] for number in revised[["source", "source_later"]].iloc[0])
        if earlier.edition.is_before(later.edition):
            keep &= ~pd.MultiIndex.from_frame(dated[scope]).isin(pd.MultiIndex.from_frame(revised[scope]))
            drivers = f" for {listed(revised['driver_id'])}" if "driver_id" in scope else ""
            days = listed(map(to_date, sorted(revised["day"])))
            rows.findings.notes.append(f"{later.file} takes the place of {earlier.file}{drivers} on {days}.")
    return good[keep]
