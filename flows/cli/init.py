"""`dax init`: write a small plant that runs as it is, to be filled in."""

import argparse
import csv
import io
from collections.abc import Collection
from datetime import date, timedelta
from pathlib import Path

from flows.shell import command_line
from schemas.tables import TABLES, Table

_SETTINGS = """\
# The plant's time zone, such as "America/Chicago". Times without an offset are on this clock.
timezone = "UTC"

# From day to day.
replan = "on_change"          # plan again from now whenever the inputs have changed
shift_updates = "by_driver"   # a shifts file changes only the drivers that it names
carry_days = 2                # offer a load that missed its window again, on this many later days
steady = true                 # plan for a day with delays, not for the best day on paper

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
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder that holds no plant yet")


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    files = {f"{name}.csv": _template(table) for name, table in TABLES.items()} | {"dax.toml": _SETTINGS}
    _require_no_plant(folder, files)
    folder.mkdir(parents=True, exist_ok=True)
    tomorrow = date.today() + timedelta(days=1)
    for name, text in files.items():
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(text.format(day=tomorrow))
    where = command_line([folder])
    print(
        f"Wrote a small synthetic plant for {tomorrow} to {folder}: {', '.join(files)}.\n"
        "Set the time zone in dax.toml and put your own rows in the tables. Then:\n"
        f"  dax validate {where}\n"
        f"  dax run {where}"
    )
    return 0


def _template(table: Table) -> str:
    """The table's examples, under a header with every column that is stored."""
    examples = list(csv.DictReader(map(str.strip, table.examples.splitlines())))
    names = [
        column.name for column in table.in_files if column.stored or column.name in table.examples.split(",")
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(examples)
    return text.getvalue()


def _require_no_plant(folder: Path, names_to_write: Collection[str]) -> None:
    """Example orders must not be mixed into real ones either, so any table at all is a reason to refuse."""
    from dax_model.problem.errors import InputError
    from flows.ingest.folder import input_files

    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder.")
    own = [path for path in folder.iterdir() if path.name.lower() in (*names_to_write, "dax.duckdb")]
    if names := sorted({path.name for path in (*own, *input_files(folder))}):
        raise InputError(
            f"{folder} already has {', '.join(names)}. Nothing is written: name a new or empty folder."
        )
