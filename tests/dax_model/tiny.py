"""Builders for tiny cases. Times are minutes after midnight UTC on 1970-01-01."""

from dax_model import Line, Load, LoadType, Problem, Shift, Trip

REGULAR, MEDICAL, NATURAL = LoadType.REGULAR, LoadType.MEDICAL, LoadType.NATURAL


def load(name, trip=60, kind=REGULAR, *, loading=10, drive=0, starts=None, customer=None, **more):
    """A load with this trip time. `starts` is its one possible start, or the first and the last."""
    if starts is not None:
        first, last = starts if isinstance(starts, tuple) else (starts, starts)
        more |= {"gate_open": first + loading + drive, "gate_close": last + loading + drive}
    return Load(name, customer or name, kind, loading, drive, trip - loading - 2 * drive, **more)


def line(name="L1", last=REGULAR, **more):
    return Line(name, last_load_type=last, **more)


def drivers(count, end=240):
    return [Shift(f"D{number + 1}", 0, end) for number in range(count)]


def problem(loads, shifts=None, lines=None, **more):
    return Problem(
        loads, drivers(1) if shifts is None else shifts, [line()] if lines is None else lines, **more
    )


def trip(one, start, driver="D1", on="L1"):
    return Trip(one, driver, on, start)


def names(trips):
    return sorted(one.load.order_id for one in trips)
