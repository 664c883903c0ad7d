"""Standing orders. A row with `weekdays` becomes an order for each of its dates, such as `ST1/2027-03-01`."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime
from flows.inputs.cells.dates import to_date
from flows.inputs.cells.weekdays import read_weekdays
from flows.inputs.ingest.caution import Caution
from flows.inputs.validate import times
from flows.inputs.validate.optional import has_no_date, is_filled
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid
from flows.warehouse.plan import read_roster

DAYS_AHEAD = 366
DAYS_AHEAD_WITH_NO_END = 28
MAX_DATES = 500_000

_TIMES = ("gate_open", "gate_close", "ready_at")


def today(valid: Valid) -> int:
    """In days since 1970, on the plant's clock."""
    return _day_of(valid.now, valid)


class StandingOrders:
    """Such a row is checked as the order of its first day, and repeated once it is found good."""

    def __init__(self, rows: Rows, valid: Valid) -> None:
        self.rows, self.valid = rows, valid
        self.repeats = is_filled(rows, "weekdays")
        self._weekdays, self._codes = rows.read("weekdays", lambda text, _: read_weekdays(text))
        self.first_days = times.read_days(rows, "delivery_date")
        self.first_days[self.repeats & np.isnan(self.first_days)] = today(valid)
        self._last_days = times.read_days(rows, "end_date", self.repeats)
        rows.reject(
            self._last_days < self.first_days,
            "end_date",
            "This is before delivery_date. Correct one of them.",
        )
        if (once := is_filled(rows, "end_date") & ~has_no_date(rows, "end_date") & ~self.repeats).any():
            advice = "To repeat it up to end_date, fill in the column weekdays."
            rows.findings.warnings.append(Caution(f"{rows.places(once)}: the order goes once. {advice}"))

    def patterns(self) -> pd.Series:
        """Text that is the same for rows that repeat on the same dates."""
        days = np.array([str(sorted(each or ())) for each in self._weekdays])[self._codes]
        return pd.Series(days) + pd.Series(self._last_days.astype(str))

    def dates(self, connection: DuckDBPyConnection, orders: pd.DataFrame, numbers: pd.Series) -> pd.DataFrame:
        """The orders that the standing ones among `orders` become, each with its `standing_id` and `day`.

        Days before the first shift are left out. So are days that are past, unless the whole roster is past
        too, and even then they change no stored order. `numbers` has each row's order_id as it is written.
        """
        standing = orders[self.repeats[orders.index]]
        since = self._first_day_to_plan(connection) if len(standing) else 0
        own = {at: self._days(at, since) for at in standing.index}
        if sum(map(len, own.values())) > MAX_DATES:
            own = {at: [] for at in own}
            self.valid.findings.stops.append(
                f"The standing orders repeat to more than the limit of {MAX_DATES:,} orders. End them sooner."
            )
        dated = standing.loc[[at for at, days in own.items() for _ in days]]
        days = np.array([day for days in own.values() for day in days], dtype=int)
        ids = numbers[dated.index].astype("str")
        items = ("/" + dated["item"]).fillna("")
        dates = np.array([f"/{to_date(day)}" for day in days.tolist()], dtype=object)
        later = (days - self.first_days[dated.index]).astype("timedelta64[D]")
        return dated.assign(
            order_id=pd.array(ids.to_numpy() + items.to_numpy() + dates, dtype="str"),
            item=pd.array([None] * len(days), dtype="str"),
            **{name: self._moved(dated[name], later) for name in _TIMES},
            is_fallback=dated["is_fallback"].to_numpy() | (days < today(self.valid)),
            standing_id=ids.array,
            day=days,
        )

    def _days(self, at: int, since: int) -> list[int]:
        first, last = int(self.first_days[at]), self._last_days[at]
        ahead = DAYS_AHEAD_WITH_NO_END if np.isnan(last) else DAYS_AHEAD
        last = int(np.fmin(last, max(first, since, today(self.valid)) + ahead - 1))
        weekdays = self._weekdays[self._codes[at]]
        return [day for day in range(max(first, since), last + 1) if to_date(day).weekday() in weekdays]

    def _first_day_to_plan(self, connection: DuckDBPyConnection) -> int:
        valid, stored, in_files = self.valid, list(read_roster(connection) or ()), []
        if "shifts" in valid.tables and len(
            shifts := valid.tables["shifts"].good.dropna(subset="shift_start")
        ):
            ends = shifts["shift_start"].min(), shifts["shift_end"].max()
            in_files = [int(end.timestamp()) // 60 for end in ends]
        if not (moments := in_files + stored):
            return today(valid)
        if max(moments) <= valid.now:
            return _day_of(moments[0], valid)
        first = max(_day_of(min(moments), valid), today(valid))
        if first > today(valid) and (self.first_days[self.repeats] < first).any():
            valid.findings.notes.append(
                f"Standing orders begin on {to_date(first)}, the day of the first shift."
            )
        return first

    def _moved(self, moments: pd.Series, later: np.ndarray) -> pd.Series:
        """The same time on the plant's clock, whole days later."""
        zone = self.valid.config.settings.timezone
        local = moments.dt.tz_convert(zone).dt.tz_localize(None) + later
        aware = local.dt.tz_localize(zone, ambiguous=np.ones(len(local), bool), nonexistent="shift_forward")
        return aware.astype(moments.dtype)


def _day_of(moment: Minute, valid: Valid) -> int:
    offset = to_datetime(moment, valid.config.settings.timezone).utcoffset()
    return (moment + int(offset.total_seconds() if offset else 0) // 60) // DAY_MIN
