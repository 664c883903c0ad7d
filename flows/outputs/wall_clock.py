"""Times as the plant's wall clock shows them. The zone of a reader's browser plays no part."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime, to_minute
from dax_model.problem.wording import counted


@dataclass(frozen=True)
class WallClock:
    timezone: str

    def at(self, minute: Minute) -> datetime:
        return to_datetime(minute, self.timezone)

    def day(self, minute: Minute) -> date:
        return self.at(minute).date()

    def midnight(self, day: date) -> Minute:
        return to_minute(datetime.combine(day, time(), ZoneInfo(self.timezone)))

    def day_end(self, day: date) -> Minute:
        return self.midnight(day + timedelta(days=1))

    def time(self, minute: Minute, on: date | None = None) -> str:
        """`15:20` on the day `on`, and otherwise with its day. An hour that comes twice has its zone."""
        moment = self.at(minute)
        text = f"{moment:%H:%M}"
        if moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset():
            text += f" {moment:%Z}"
        if on is None or abs((moment.date() - on).days) > 3:
            return f"{moment:%a} {moment.day} {moment:%b} {text}"
        return text if moment.date() == on else f"{moment:%a} {text}"

    def span(self, start: Minute | None, end: Minute | None, on: date | None = None) -> str:
        """A shift or a gate window. Either end may be open."""
        if start is None:
            return "any time" if end is None else f"until {self.time(end, on)}"
        if end == start:
            return self.time(start, on)
        if end is None:
            return f"from {self.time(start, on)}"
        return f"{self.time(start, on)} \N{EN DASH} {self.time(end, self.day(start))}"

    def change_between(self, start: Minute, end: Minute) -> str | None:
        """Words for a clock change in that time, if there is one."""
        before, after = self.at(start), self.at(end)
        moved = (after.utcoffset() or timedelta()) - (before.utcoffset() or timedelta())
        if not moved:
            return None
        way = "forward" if moved > timedelta() else "back"
        minutes = abs(moved) // timedelta(minutes=1)
        return f"The clocks go {way} {minutes} minutes, from {before:%Z} to {after:%Z}."


def duration(minutes: int) -> str:
    """Such as `10 min`, `2 h 15 min` or `1 day 25 min`."""
    days, hours, rest = minutes // DAY_MIN, minutes % DAY_MIN // 60, minutes % 60
    parts = ((days, counted(days, "day")), (hours, f"{hours} h"), (rest, f"{rest} min"))
    return " ".join(text for count, text in parts if count) or "0 min"
