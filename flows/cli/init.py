"""`dax init`: write a small plant that runs as it is, to be filled in, or start one from exports."""

import argparse
import csv
import io
import shutil
import sys
from collections import Counter
from collections.abc import Collection
from datetime import date, timedelta
from pathlib import Path

from flows.outputs.shell import command_line
from schemas.tables import TABLES, Table

_TIME_ZONE = """\
# The plant's time zone, such as "America/Chicago". Times without an offset are on this clock.
timezone = "UTC"
"""
_PLANNING = """
# Costs. The rates are the defaults: remove the # to put in your own.
goal = "cost"                 # deliver all that can go, at the least cost
# currency = "$"              # none by default
# cost_per_hour = 60          # of a trip, from the start of loading to the return
# cost_per_trip = 0
# overtime_per_hour = 60      # on top, where a shift has overtime_min
# late_per_hour = 120         # for each load, where a customer or an order has grace_min
# wage_per_hour = 25          # none by default. Wages are reported, and change no plan

# Quantities, all in one unit. An order with a quantity and no loads is cut into loads that its trucks carry.
quantity_tolerance = 0.05     # an order may go short by this share of a truckload, if that saves a trip
# truck_capacity = 24         # for trucks that state no capacity
# combine_loads = true        # let loads share a trip
# max_stops = 3               # customers on one trip. Above 1 it needs coordinates, or a file legs.csv

# Durations, for customers that state none.
# loading_min = 20
# unloading_min = 25
# plant_location = [42.0, -93.0]  # latitude and longitude, for customers with no drive_min or distance_km
# speed_kmh = 50              # the default
# road_factor = 1.3           # the default: the road over the straight line

# From day to day.
unread_columns = "refuse"     # under --strict, a column that is neither read nor named stops the run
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
"""
_READING = """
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
# held = ["Credit check"]
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder that holds no plant yet")
    parser.add_argument(
        "--from",
        dest="exports",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="copy these exports, write the mapping that they show, and ask what is left to decide",
    )
    parser.add_argument(
        "--no-questions", action="store_true", help="at a terminal too, only mark the questions in dax.toml"
    )


def run(args: argparse.Namespace) -> int:
    if args.exports:
        asks = not args.no_questions and all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
        _start_from(args.folder, list({path.resolve(): path for path in args.exports}.values()), asks=asks)
    else:
        _write_examples(args.folder)
    return 0


def _start_from(folder: Path, paths: list[Path], *, asks: bool) -> None:
    from dax_model.problem.errors import InputError
    from flows.inputs.draft.exports import exports_in
    from flows.inputs.draft.lines import TO_DECIDE, Draft
    from flows.inputs.draft.plant import draft_plant
    from flows.inputs.draft.terminal import Terminal

    [(name, count)] = Counter(path.name.casefold() for path in paths).most_common(1)
    if count > 1:
        raise InputError(f"{count} of the files are named {name}. Nothing is written: rename one.")
    exports = [export for path in paths for export in exports_in(path)]
    there = [path.name for path in paths if path.parent.resolve() == folder.resolve()]
    _require_no_plant(folder, ["dax.toml", *(path.name.lower() for path in paths)], but=there)
    folder.mkdir(parents=True, exist_ok=True)
    for path in (path for path in paths if path.name not in there):
        shutil.copyfile(path, folder / path.name)
    draft = Draft(folder, _PLANNING, Terminal() if asks else None)
    try:
        exports = draft_plant(draft, exports)
    finally:  # An interruption loses no answer.
        (folder / "dax.toml").write_text(draft.text(), encoding="utf-8", errors="replace")
    lines = [
        *[""] * asks,
        f"Started a plant in {folder} from",
        *(f"  {export.place}: {export.table or 'not read'}" for export in exports),
        *[f"Left to decide, and marked {TO_DECIDE} in {folder / 'dax.toml'}:"] * bool(draft.questions),
        *(f"  {question}" for question in draft.questions),
        "Then:",
        *(f"  dax {command} {command_line([folder])}" for command in ("validate", "run")),
    ]
    print("\n".join(lines))


def _write_examples(folder: Path) -> None:
    files = {f"{name}.csv": _template(table) for name, table in TABLES.items() if name != "legs"}
    files["dax.toml"] = _TIME_ZONE + _PLANNING + _READING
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


def _template(table: Table) -> str:
    """The table's examples, under a header with every column that is stored."""
    examples = list(csv.DictReader(map(str.strip, table.examples.splitlines())))
    names = [
        column.name for column in table.in_files if column.stored or column.name in table.examples.split(",")
    ]
    names += [name for name in (examples or [{}])[0] if name not in table.names]
    text = io.StringIO()
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(examples)
    return text.getvalue()


def _require_no_plant(folder: Path, names_to_write: Collection[str], but: Collection[str] = ()) -> None:
    """Example orders must not be mixed into real ones either, so any table at all is a reason to refuse."""
    from dax_model.problem.errors import InputError
    from flows.inputs.ingest.folder import input_files

    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder.")
    own = [path for path in folder.iterdir() if path.name.lower() in (*names_to_write, "dax.duckdb")]
    if names := sorted({path.name for path in (*own, *input_files(folder))}.difference(but)):
        raise InputError(
            f"{folder} already has {', '.join(names)}. Nothing is written: name a new or empty folder."
        )
