"""`dax report`: the stored plan as one page."""

import argparse

from flows.cli.plan_flags import add_plan_flags, chosen_plan

_MOST_DAYS = 31


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_flags(parser, out_help="the page to write, such as plan.html")


def run(args: argparse.Namespace) -> int:
    from flows.outputs.page.plan_page import write_page

    write_page(chosen_plan(args, most_days=_MOST_DAYS), args.out)
    print(f"Wrote {args.out}. Open it in a browser.")
    return 0
