"""`dax scenarios`: plan a plant under several what-ifs, and compare them."""

import argparse
from pathlib import Path

from flows.pipeline.flags import add_setting_flags, setting_overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the plant folder")
    parser.add_argument("file", type=Path, metavar="FILE", help="a TOML file with a table for each scenario")
    parser.add_argument("--out", type=Path, required=True, help="the folder for scenarios.csv and the page")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--dask", metavar="ADDRESS", help="solve on the Dask cluster with this scheduler")
    where.add_argument(
        "--jobs", type=int, metavar="N", help="scenarios at a time (default: as many as the cores allow)"
    )
    parser.add_argument("--strict", action="store_true", help="stop at any problem in the inputs")
    add_setting_flags(parser)


def run(args: argparse.Namespace) -> int:
    from dax_model.problem.errors import InputError
    from flows.server.api import prefect_api

    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {args.jobs}.")
    settings = setting_overrides(args)

    def prepare() -> None:
        """Refuse a mistake in the command or the file before Prefect has started."""
        from flows.scenarios.cluster import require_cluster
        from flows.scenarios.results import require_folder_for_results
        from flows.scenarios.study import read_study

        require_folder_for_results(args.out)
        read_study(args.folder, args.file, settings, strict=args.strict)
        if args.dask is not None:
            require_cluster(args.dask)

    with prefect_api(first=prepare, preload=["flows.scenarios.flow"]):
        from flows.scenarios.flow import ScenariosFailed, compare_scenarios

        try:
            table = compare_scenarios(
                str(args.folder), str(args.file), str(args.out), args.dask, args.jobs, args.strict, settings
            )
        except ScenariosFailed as error:
            _show(error.table, args.out)
            raise
        _show(table, args.out)
    return 0


def _show(table: str, out: Path) -> None:
    from flows.scenarios.results import PAGE, TABLE, TRIPS

    print(f"{table}\n\nResults in {out}: {PAGE}, {TABLE}, {TRIPS}", flush=True)
