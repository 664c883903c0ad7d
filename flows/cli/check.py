"""`dax check`: the rules that a schedule file breaks."""

import argparse
import logging
from pathlib import Path

from flows.pipeline.flags import setting_overrides

log = logging.getLogger("dax.check")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the plant folder")
    parser.add_argument(
        "schedule",
        metavar="SCHEDULE",
        type=Path,
        help="a file with order_id, load_no, driver_id, line_id and load_start, such as an edited export",
    )
    parser.add_argument(
        "--db",
        metavar="FILE",
        type=Path,
        help="go on from this database: use its inputs, its grid, and its trips from before the schedule "
        "(default for an export: DIR/dax.duckdb, if it exists)",
    )
    parser.add_argument(
        "--slot-min",
        type=int,
        metavar="MIN",
        help="the grid of starts, if not that of the database or dax.toml",
    )


def run(args: argparse.Namespace) -> int:
    from flows.check import check_schedule

    verdict = check_schedule(args.folder, args.schedule, setting_overrides(args), args.db)
    for warning in verdict.warnings:
        log.warning(warning)
    print(verdict)
    return 1 if verdict.faults else 0
