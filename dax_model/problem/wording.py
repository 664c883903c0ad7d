"""Numbers and times inside sentences."""

from dax_model.problem.clock import Minute, show

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def trips_and_loads(trips: int, loads: int) -> str:
    """`5 trips`, or `5 trips with 8 loads` if some are shared."""
    return counted(trips, "trip") + f" with {counted(loads, 'load')}" * (loads != trips)


def amount(quantity: float) -> str:
    """`24`, `16.67` or `24,000`. DAX does not know the unit."""
    return f"{quantity:,.2f}".rstrip("0").rstrip(".")


def time_of_day(after_midnight_min: int) -> str:
    return f"{after_midnight_min // 60:02}:{after_midnight_min % 60:02}"


def moment(minute: Minute, timezone: str, near: Minute | None = None) -> str:
    """A time, without its date if that is the date of `near`."""
    date, clock = show(minute, timezone).split()
    return clock if near is not None and show(near, timezone).startswith(date) else f"{date} {clock}"


def stretch(first: Minute, last: Minute, timezone: str) -> str:
    """`at 2027-03-01 06:00`, or `between 2027-03-01 06:00 and 09:30`."""
    if first == last:
        return f"at {show(first, timezone)}"
    return f"between {show(first, timezone)} and {moment(last, timezone, near=first)}"


def money(amount: float, currency: str = "", digits: int | None = 0) -> str:
    """`$1,250` or `1,250 EUR`. With no `digits`, cents are shown where there are any."""
    number = f"{amount:,.2f}".removesuffix(".00") if digits is None else f"{amount:,.{digits}f}"
    return f"{currency}{number}" if currency.endswith(tuple("$€£¥₹")) else f"{number} {currency}".rstrip()
