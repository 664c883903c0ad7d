"""`dax demo`: write the sample plant, plan it, and say what to look at next."""

import argparse
import logging
import os
import sys
import webbrowser
from pathlib import Path

from flows.cli import serve
from flows.cli.run import run_pipeline
from flows.outputs.shell import command_line
from flows.pipeline.flags import add_setting_flags, setting_overrides

_EVENING_BEFORE = "2027-02-28 18:00"  # So the demo is the same on whichever day it runs.
_MORNING = "2027-03-01 06:40"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path("dax-demo"),
        help="where to write the plant (default: dax-demo)",
    )
    parser.add_argument(
        "--board",
        metavar="PORT",
        type=int,
        nargs="?",
        const=serve.BOARD_PORT,
        help="then open the live board on its Monday morning",
    )
    add_setting_flags(parser)
    parser.set_defaults(now=os.environ.get("DAX_NOW") or _EVENING_BEFORE)


def run(args: argparse.Namespace) -> int:
    from flows.inputs.sample import write_sample

    folder: Path = args.folder
    write_sample(folder)
    if args.board is not None:
        return _open_the_board(args)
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
  Open the live board  dax demo {plant} --board
  Open the Prefect UI  dax serve {plant}
  Start your own       dax init my-plant"""
    )
    return 0


def _open_the_board(args: argparse.Namespace) -> int:
    """The clock starts in the morning, or where an earlier visit left it, and runs on."""
    from dax_model.problem.clock import to_minute
    from flows import plant_clock
    from flows.inputs.ingest.config import read_config
    from flows.warehouse import open_published

    db = args.folder / "dax.duckdb"
    if not db.exists():
        run_pipeline(will_solve=True, folder=str(args.folder), settings=setting_overrides(args))
    with open_published(db) as connection:
        [(last_run,)] = connection.execute("SELECT max(as_of) FROM runs").fetchall()
    if os.environ["DAX_NOW"] == _EVENING_BEFORE:
        zone = read_config(args.folder).settings.timezone
        start = max(plant_clock.read_time("", _MORNING, zone) or 0, to_minute(last_run))
        os.environ["DAX_NOW"] = plant_clock.as_argument(start, zone)
    plant_clock.let_run()
    parser = argparse.ArgumentParser()
    serve.add_arguments(parser)
    defaults = parser.parse_args(["--port", "0", "--cron", "0 0 29 2 *", "--", str(args.folder)])
    has_screen = sys.stdout.isatty() and (sys.platform != "linux" or "DISPLAY" in os.environ)
    return serve.run(
        argparse.Namespace(**vars(defaults) | vars(args)), webbrowser.open if has_screen else str
    )
