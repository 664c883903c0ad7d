"""A shifts file replaces the stored shifts on the dates on which its rows start."""

import numpy as np
import pandas as pd

from dax_model.problem.plant import merge_shifts
from flows.intake import times
from flows.intake.cells.dates import to_date
from flows.intake.findings import listed
from flows.intake.references import lookalikes
from flows.intake.repeats import sort_out
from flows.intake.rows import Rows
from flows.intake.tables import conform, shifts_of
from schemas.inputs import MAX_SHIFT_DAYS, Shifts, key_of

_KEY = key_of(Shifts)
_DRIVER_DAY = ["driver_id", "day"]
_OFF = ("off", "day off", "sick", "leave", "holiday", "vacation")
_YEARS_APART = 10


def update_shift_rows(stored: pd.DataFrame, rows: Rows, stored_timezone: str) -> pd.DataFrame:
    days = _read(rows)
    rejected = sort_out(rows).rejected
    stated = _unrevised(rows.values.assign(day=days)[~rows.bad], rows)
    good = stated.dropna(subset="shift_start").drop_duplicates(_KEY, keep="last")
    stored = stored.assign(day=times.days_of(stored["shift_start"], stored_timezone))
    replaced = stored["day"].isin(stated["day"])
    held = _held(stored[replaced], stated, rejected.assign(day=days[rejected.index]), rows)
    gone = stored[replaced].drop(held.index).merge(good[_DRIVER_DAY], how="left_anti", on=_DRIVER_DAY)
    if len(gone):
        rows.findings.notes.append(f"No longer on shift: {_names(gone)}.")
    _note_dropped_dates(stored, good, days, rows)
    result = pd.concat([stored[~replaced], held, good]).drop_duplicates(_KEY, keep="last")
    for group in lookalikes(good["driver_id"]):
        rows.findings.warnings.append(
            f"{' and '.join(group)} are planned as different drivers. If they are one, spell the id one way."
        )
    if rows.sources and not len(rows) and not len(result):
        rows.findings.warnings.append("The table shifts has no rows, so nobody can drive.")
    _warn_of_weights(result.sort_values(_KEY), good["day"], rows)
    return conform(result.sort_values(_KEY), Shifts)


def merged(shift_rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of one driver that touch or overlap, as one shift."""
    shifts = merge_shifts(shifts_of(shift_rows))
    return pd.DataFrame(
        {
            "driver_id": [shift.driver_id for shift in shifts],
            "shift_start": times.to_timestamps(np.array([shift.start for shift in shifts], dtype=float)),
            "shift_end": times.to_timestamps(np.array([shift.end for shift in shifts], dtype=float)),
            "weight": [shift.weight for shift in shifts],
        }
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
    starts = times.to_moments(rows, start, np.ceil, "date")
    ends = times.to_moments(rows, end, np.floor, "date")
    weights = rows.numbers("weight").fillna(1)
    rows.check(
        {"driver_id": rows.texts("driver_id"), "shift_start": starts, "shift_end": ends, "weight": weights},
        may_lack=days_off.notna(),
    )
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


def _days_off(rows: Rows) -> pd.Series:
    """The date of each row that says OFF in place of its start. It covers that date, and is no shift."""
    is_off, codes = rows.read("shift_start", lambda text, _: text.lower() in _OFF)
    return pd.Series(times.read_days(rows, "date", np.array(is_off, dtype=bool)[codes]))


def _unrevised(good: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Leave out a file's date when a later file revises it. One with only other drivers adds to it."""
    if len(rows.sources) < 2:
        return good
    editions = [source.raw.edition for source in rows.sources]
    dated = good[_DRIVER_DAY].assign(source=rows.source_of[good.index])
    meetings = dated.merge(dated, on=_DRIVER_DAY)[["source_x", "source_y", "day"]].drop_duplicates()
    revised = {
        (earlier, day): later
        for earlier, later, day in meetings.itertuples(index=False)
        if editions[earlier].is_before(editions[later])
    }
    for earlier, later in sorted({(earlier, later) for (earlier, _), later in revised.items()}):
        days = sorted(day for (source, day), other in revised.items() if (source, other) == (earlier, later))
        old, new = rows.sources[earlier].raw.file, rows.sources[later].raw.file
        rows.findings.notes.append(f"{new} takes the place of {old} on {listed(map(to_date, days))}.")
    return good[
        np.array([pair not in revised for pair in zip(dated["source"], dated["day"], strict=True)], bool)
    ]


def _held(replaced: pd.DataFrame, good: pd.DataFrame, rejected: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The stored rows that a rejected row may stand for, unless a good row has taken their place."""
    if replaced.empty or rejected.empty:
        return replaced.iloc[:0]
    doubts = set(
        rejected[_DRIVER_DAY]
        .astype(object)
        .where(rejected[_DRIVER_DAY].notna(), None)
        .itertuples(False, None)
    )
    new: dict[tuple[str, int], list[tuple[pd.Timestamp, pd.Timestamp]]] = {}
    for driver, day, start, end in good[[*_DRIVER_DAY, *_KEY[1:]]].itertuples(index=False):
        new.setdefault((driver, day), []).append((start, end))

    def stays(driver: str, day: int, start: pd.Timestamp, end: pd.Timestamp) -> bool:
        others = new.get((driver, day), [])
        if (driver, day) in doubts:
            return not any(start < other_end and other_start < end for other_start, other_end in others)
        return not others and not doubts.isdisjoint({(driver, None), (None, day), (None, None)})

    held = replaced[[stays(*row) for row in replaced[[*_DRIVER_DAY, *_KEY[1:]]].itertuples(index=False)]]
    if len(held):
        rows.findings.warnings.append(
            f"A shift row is rejected, so the stored shift of {_names(held)} stays."
        )
    return held


def _note_dropped_dates(stored: pd.DataFrame, good: pd.DataFrame, days: pd.Series, rows: Rows) -> None:
    """Deleting a date's last row removes nothing, so name the stored shifts that look deleted.

    They follow a shift that the file repeats, or the file is empty. A file that moves on drops past dates.
    It is a note, since a file may also repeat one day of a stored week, which `--strict` must allow.
    """
    if stored.empty or not rows.sources:
        return
    repeated = pd.MultiIndex.from_frame(stored[_KEY]).isin(pd.MultiIndex.from_frame(good[_KEY]))
    if len(rows) and not repeated.any():
        return
    since = stored.loc[repeated, "day"].min() if len(rows) else stored["day"].max()
    dropped = stored[~repeated & ~stored["day"].isin(days) & (stored["day"] >= since)]
    if len(dropped):
        rows.findings.notes.append(
            f"Still on shift, because the shifts table has no row for the date: "
            f"{_names(dropped.sort_values(['day', 'driver_id']))}. "
            "If nobody works on a date, add a row with a driver, that `date`, and OFF as its start."
        )


def _warn_of_weights(shifts: pd.DataFrame, covered: pd.Series, rows: Rows) -> None:
    """`shifts` are in the order of driver and start."""
    if shifts["weight"].nunique() < 2:
        return
    shifts = shifts.reset_index(drop=True)
    by_driver = shifts.groupby("driver_id")
    reach = by_driver["shift_end"].cummax().groupby(shifts["driver_id"]).shift()
    clash = (shifts["shift_start"] <= reach) & (shifts["weight"] != by_driver["weight"].shift())
    if (clash := clash & shifts["day"].isin(covered)).any():
        rows.findings.warnings.append(
            f"Rows that touch but differ in weight are one shift, with the earliest row's weight: "
            f"{_names(shifts[clash])}. Give them one weight, or leave a gap."
        )


def _names(shifts: pd.DataFrame) -> str:
    return listed(
        f"{driver} on {to_date(day)}" for driver, day in shifts[_DRIVER_DAY].itertuples(index=False)
    )
