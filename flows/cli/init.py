"""`dax init`: write a small plant that runs as it is, to be filled in."""

import argparse
import shlex
from datetime import date, timedelta
from pathlib import Path

_FILES = {
    "customers.csv": """\
customer_id,name,loading_min,drive_min,unloading_min,gate_hours,unload_bays
C1,Example Dairy,20,35,25,,
C2,Example Poultry,20,50,30,"07:00-12:00, 13:00-17:00",1
C3,Example Organics,15,25,20,,
""",
    "orders.csv": """\
order_id,customer_id,load_type,loads,delivery_date,gate_open,gate_close,priority,status
SO-1,C1,regular,2,{day},,,,
SO-2,C2,medical,1,,{day} 08:00,{day} 11:00,2,
SO-3,C3,natural,1,{day},,,,
SO-4,C2,regular,2,,{day} 09:00,{day} 16:00,,
""",
    "shifts.csv": """\
driver_id,shift_start,shift_end
D1,{day} 06:00,{day} 14:00
D2,{day} 08:00,{day} 17:00
""",
    "lines.csv": """\
line_id,capacity,last_load_type
L1,1,regular
""",
    "line_capacity.csv": "line_id,start,end,capacity\n",
    "pins.csv": "order_id,load_no,driver_id,line_id,load_start\n",
    "dax.toml": """\
# The plant's time zone, such as "America/Chicago". Times without an offset are on this clock.
timezone = "UTC"

# Planning. These are the defaults: remove the # to change one.
# slot_min = 5                    # trips start on this grid of minutes
# horizon_hours = 24              # each horizon commits the trips that start inside it
# lookahead_hours = 12            # planned with the horizon, not committed
# time_limit_s = 20               # wall time for one horizon
# gap = 0.002                     # stop once the plan is proven this close to the best
# solver = "auto"                 # or "glpk", "highs", or any other name that Pyomo knows
# natural_rule = "after_regular"  # "not_after_medical" also lets natural follow natural
# change_penalty_min = 30         # when replanning, the gain that justifies moving a trip

# Reading. `dax validate` says when one of these is needed.
# date_order = "dmy"              # 01/02/2027 is 1 February; with "mdy" it is 2 January
# decimal = ","                   # 1,234 is a little over one; with "." it is over a thousand
# encoding = "cp1252"             # of files that are not Unicode

# Your own headers, with a section for each table that needs one.
# [columns.orders]
# order_id = "Document"

# Your own words.
# [load_types]
# natural = ["Organic", "Non-GMO"]
# [statuses]
# cancelled = ["On hold"]
""",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder that holds no plant yet")


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    _require_no_plant(folder)
    folder.mkdir(parents=True, exist_ok=True)
    tomorrow = date.today() + timedelta(days=1)
    for name, text in _FILES.items():
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(text.format(day=tomorrow))
    where = shlex.quote(str(folder))
    print(
        f"Wrote a small synthetic plant for {tomorrow} to {folder}: {', '.join(_FILES)}.\n"
        "Set the time zone in dax.toml and put your own rows in the tables. Then:\n"
        f"  dax validate {where}\n"
        f"  dax run {where}"
    )
    return 0


def _require_no_plant(folder: Path) -> None:
    """Example orders must not be mixed into real ones either, so any table at all is a reason to refuse."""
    from dax_model.problem.errors import InputError
    from flows.intake import input_files

    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder.")
    own = [path for path in folder.iterdir() if path.name.lower() in (*_FILES, "dax.duckdb")]
    if names := sorted({path.name for path in (*own, *input_files(folder))}):
        raise InputError(
            f"{folder} already has {', '.join(names)}. Nothing is written: name a new or empty folder."
        )
