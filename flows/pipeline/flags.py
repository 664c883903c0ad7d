"""The flags that override settings, shared by the commands that plan."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_FLAGS: dict[str, tuple[str, type, str, str]] = {
    "slot_min": ("--slot-min", int, "MIN", "the grid of starts"),
    "horizon_hours": ("--horizon-hours", float, "H", "each horizon commits the trips that start inside it"),
    "lookahead_hours": ("--lookahead-hours", float, "H", "planned with the horizon, not committed"),
    "time_limit_s": ("--time-limit", float, "S", "wall time for one horizon"),
    "gap": ("--gap", float, "SHARE", "stop once the plan is proven this close to the best, such as 0.002"),
    "solver": ("--solver", str, "NAME", "auto, glpk, highs, or any other name that Pyomo knows"),
    "model": ("--model", str, "NAME", "compact, or reference for the paper's model alone"),
    "seed": ("--seed", int, "N", "the seed of the search"),
    "iteration_limit": (
        "--iteration-limit",
        int,
        "N",
        "search this many steps, for a plan that repeats exactly",
    ),
    "change_penalty_min": (
        "--change-penalty-min",
        float,
        "MIN",
        "the gain that justifies moving a planned trip",
    ),
    "unreported": (
        "--unreported",
        str,
        "AS",
        "as_planned or not_started: a trip whose start passed with no report",
    ),
    "cores": ("--cores", int, "N", "processor cores to use"),
}


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings (each overrides dax.toml)")
    for key, (flag, kind, metavar, meaning) in _FLAGS.items():
        group.add_argument(flag, dest=key, type=kind, metavar=metavar, help=meaning)
    group.add_argument(
        "--steady",
        action=argparse.BooleanOptionalAction,
        help="plan for days with delays, not for the best day on paper",
    )


def add_rules_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules",
        metavar="FILE.py",
        type=Path,
        help="your own Pyomo constraints, in a function rules(model, starts). The file is run as Python",
    )


def setting_overrides(args: argparse.Namespace) -> dict[str, Any]:
    """The settings that were given as flags, by their key in `dax.toml`."""
    return {key: value for key in (*_FLAGS, "steady") if (value := getattr(args, key, None)) is not None}


def flags_for(overrides: Mapping[str, Any]) -> list[str]:
    """The command-line words that give these settings."""
    words = [
        word for key, value in overrides.items() if key in _FLAGS for word in (_FLAGS[key][0], str(value))
    ]
    if "steady" in overrides:
        words.append("--steady" if overrides["steady"] else "--no-steady")
    return words
