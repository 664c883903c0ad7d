"""`dax enter`: one row of an input table, given by hand."""

import argparse
import getpass
import logging
from contextlib import suppress
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plant_arguments(parser)
    parser.add_argument("table", metavar="TABLE", help="an input table, such as orders or absences")
    parser.add_argument(
        "cells",
        metavar="COLUMN=VALUE",
        nargs="+",
        help="the row's cells. If its key is known, only these change",
    )
    parser.add_argument("--reason", metavar="TEXT", help="why, for the log")


def add_plant_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the plant folder")
    parser.add_argument("--db", metavar="FILE", type=Path, help="the database (default: DIR/dax.duckdb)")
    parser.add_argument("--by", metavar="NAME", type=_text, help="who says so (default: your user name)")


def run(args: argparse.Namespace) -> int:
    from dax_model.problem.errors import InputError
    from flows.inputs.desk import Action, Entry, check_action, latest_inputs
    from flows.inputs.ingest.config import read_config
    from flows.warehouse.journal import Journal

    cells: dict[str, str] = {}
    for word in args.cells:
        column, is_cell, value = word.partition("=")
        if not is_cell or column in cells:
            problem = "gives its column a second time" if is_cell else "is not a cell"
            raise InputError(f'{word!r} {problem}. Write each once, as in gate_close="2027-03-01 15:00".')
        cells[column] = value
    config, db = read_config(args.folder), args.db or args.folder / "dax.duckdb"
    action = Action([Entry(args.table, cells)], reason=args.reason and _text(args.reason))
    with latest_inputs(args.folder, config, db) as connection:
        lines, warnings = check_action(connection, Journal(db), config, action, args.by or user_name())
    print(Journal(db).append(lines)[0].entry_id)
    for warning in warnings:
        logging.getLogger("dax").warning(warning)
    return 0


def user_name() -> str:
    with suppress(KeyError, OSError, ImportError):  # A container's user may have no name.
        return getpass.getuser()
    return "desk"


def _text(word: str) -> str:
    return word.encode(errors="replace").decode()
