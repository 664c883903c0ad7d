"""`dax demo`: write the sample plant, plan it, and say what to look at next."""

import argparse
import logging
import os
from pathlib import Path

from flows.cli.run import run_pipeline
from flows.outputs.shell import command_line
from flows.pipeline.flags import add_setting_flags, setting_overrides

_EVENING_BEFORE = "2027-02-28 18:00"  # So the demo is the same on whichever day it runs.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path("dax-demo"),
        help="where to write the plant (default: dax-demo)",
    )
    add_setting_flags(parser)
    parser.set_defaults(now=os.environ.get("DAX_NOW") or _EVENING_BEFORE)


def run(args: argparse.Namespace) -> int:
    from flows.inputs.sample import write_sample

    folder: Path = args.folder
    write_sample(folder)
    logging.getLogger("dax").info(f"The sample plant, a synthetic feed mill over three days, is in {folder}.")
    run_pipeline(will_solve=True, folder=str(folder), settings=setting_overrides(args))

    plant, db, page, study = (
        command_line([folder / name]) for name in ("", "dax.duckdb", "dax.html", "scenarios.toml")
    )
    print(
        f"""
Next:
  See the plan         open {page} in a browser
  Ask why not          dax sql "SELECT order_id, load_no, detail FROM unassigned" --db {db}
  Hand it out          dax export --db {db} --out plan.xlsx
  Try what-ifs         dax scenarios {plant} {study} --out study
  Open the Prefect UI  dax serve {plant}
  Start your own       dax init my-plant"""
    )
    return 0
