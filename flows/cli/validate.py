"""`dax validate`: read and check the inputs, and show what was understood."""

import argparse
import logging
import sys
from itertools import chain
from pathlib import Path

log = logging.getLogger("dax.intake")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the plant's folder")
    parser.add_argument(
        "--json", action="store_true", help="print the tables as understood, and the problems"
    )
    parser.add_argument("--strict", action="store_true", help="exit with status 2 on any problem")
    parser.add_argument(
        "--db",
        type=Path,
        metavar="FILE",
        help="apply the files to the inputs stored here (default: DIR/dax.duckdb, if it exists)",
    )


def run(args: argparse.Namespace) -> int:
    from dax_model.problem.errors import InputError
    from flows.cli.account import describe_file, json_lines, problems_as_text
    from flows.inputs.validate.findings import Findings, InvalidInput

    try:
        _show(args)
    except InvalidInput as error:
        if args.json:
            sys.stdout.writelines(json_lines(error.findings))
        for line in chain(*map(describe_file, error.findings.files), error.findings.notes):
            log.info("%s", line)
        raise InputError("\n".join([*error.findings.stops, *problems_as_text(error.findings)])) from None
    except Exception as error:
        if args.json:
            sys.stdout.writelines(
                json_lines(Findings(stops=str(error).splitlines() or [type(error).__name__]))
            )
        raise
    return 0


def _show(args: argparse.Namespace) -> None:
    from dax_model.problem.errors import InputError
    from flows.cli.account import as_text, current_tables, json_lines
    from flows.inputs.ingest.config import read_config
    from flows.inputs.plant import open_plant

    config = read_config(args.folder)
    if (db := args.db or args.folder / "dax.duckdb").exists():
        log.info("The files are applied to the inputs stored in %s, which is not changed.", db)
    elif args.db:
        raise InputError(f"There is no database {db}.")
    with open_plant(args.folder, config, db=db if db.exists() else None, strict=args.strict) as plant:
        connection, valid = plant
        if args.json:
            sys.stdout.writelines(
                json_lines(valid.findings, current_tables(connection, config.settings.timezone))
            )
            valid.findings.log()
        else:
            print(as_text(connection, valid))
