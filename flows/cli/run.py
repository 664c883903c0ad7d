"""`dax run`: the pipeline on one plant."""

import argparse
from pathlib import Path
from typing import Any

from flows.pipeline.flags import add_rules_flag, add_setting_flags, setting_overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the plant folder")
    parser.add_argument("--db", metavar="FILE", type=Path, help="the database (default: DIR/dax.duckdb)")
    parser.add_argument(
        "--from",
        dest="start",
        metavar="T",
        help="plan from this time, such as '2027-03-01 12:00' or now; over planned time it plans again "
        "(default: where the last run ended)",
    )
    parser.add_argument(
        "--until", metavar="T", help="plan up to this time (default: the end of the last shift)"
    )
    parser.add_argument("--strict", action="store_true", help="stop at any problem in the inputs")
    add_rules_flag(parser)
    add_setting_flags(parser)


def run(args: argparse.Namespace) -> int:
    run_pipeline(
        folder=str(args.folder),
        db=args.db and str(args.db),
        start=args.start,
        until=args.until,
        strict=args.strict,
        settings=setting_overrides(args),
        rules=args.rules and str(args.rules),
    )
    return 0


def run_pipeline(*, will_solve: bool = False, **parameters: Any) -> None:
    """Call the flow and print its summary. With `will_solve`, compiling need not wait for the inputs."""
    from dax_model.solving.warm_up import load_cached_code, warm_up
    from flows.server.api import prefect_api

    def prepare() -> None:
        from dax_model.problem.errors import InputError
        from flows.pipeline.job import read_job

        try:
            read_job(**parameters)  # A slip in the command is refused without waiting for Prefect.
        except InputError as error:
            from flows.pipeline.run import record_unreadable_settings

            record_unreadable_settings(parameters["folder"], parameters.get("db"), error)
            raise

    meanwhile = warm_up if will_solve else load_cached_code
    with prefect_api(first=prepare, preload=["flows.pipeline.flow"], meanwhile=meanwhile):
        from flows.pipeline.flow import UnsafePlan, plan_plant

        try:
            print(plan_plant(**parameters))
        except UnsafePlan as error:
            print(error.summary, flush=True)
            raise
