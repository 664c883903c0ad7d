"""A tiny plant as text, and ways to read it with some files changed."""

import pytest

from flows.intake import InvalidInput, read_config, read_raw, validate

ZONE = "America/Chicago"
ORDERS = "order_id,customer_id,load_type,gate_open,gate_close,loads,status\n"
SHIFTS = "driver_id,shift_start,shift_end\n"
PERIODS = "line_id,start,end,capacity\n"
PINS = "order_id,load_no,driver_id,line_id,load_start\n"
FILES = {
    "dax.toml": f'timezone = "{ZONE}"\n',
    "customers.csv": "customer_id,loading_min,drive_min,unloading_min\n00058,10,30,20\nC2,15,45,25\n",
    "orders.csv": ORDERS + "A,00058,regular,2027-03-01 08:00,2027-03-01 12:00,2,\nB,C2,medical,,,,\n",
    "shifts.csv": SHIFTS + "D1,2027-03-01 06:00,2027-03-01 14:00\nD2,2027-03-01 10:00,2027-03-01 20:00\n",
    "lines.csv": "line_id,capacity,last_load_type\nL1,1,regular\nL2,2,\n",
}


def write(folder, **changes):
    """`orders_2=...` is orders_2.csv, `toml=...` adds to dax.toml, and None removes a file."""
    folder.mkdir(exist_ok=True)
    files = FILES | {"dax.toml": FILES["dax.toml"] + changes.pop("toml", "")}
    for name, content in (files | {f"{name}.csv": text for name, text in changes.items()}).items():
        if content is None:
            (folder / name).unlink(missing_ok=True)
        else:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(folder, stored=None, strict=False):
    config = read_config(folder)
    return validate(read_raw(folder, config), config, stored=stored, strict=strict)


def take(folder, stored=None, **changes):
    return read(write(folder, **changes), stored)


def refusal(folder, stored=None, **changes):
    with pytest.raises(InvalidInput) as caught:
        take(folder, stored, **changes)
    return caught.value


def padding(row, count=20):
    """Good rows, so that the bad ones stay under a fifth. Each has its number at `{}`."""
    return "".join(row.replace("{}", f"{number:02}") + "\n" for number in range(1, count + 1))


def rows_of(frame, *columns):
    """Rows as tuples, with times as the plant's `day hour:minute` and None for what is empty."""
    frame = frame[list(columns or frame.columns)]
    times = {
        name: column.dt.tz_convert(ZONE).dt.strftime("%d %H:%M")
        for name, column in frame.select_dtypes("datetimetz").items()
    }
    frame = frame.assign(**times).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def problems(outcome):
    """The text of each problem, by row number and column."""
    return {(row, column): text for row, column, text in rows_of(outcome.rejected, *_PLACE_AND_TEXT)}


_PLACE_AND_TEXT = ("row_number", "column_name", "problem")
