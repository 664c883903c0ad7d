"""The scenario file: a TOML table for each scenario, with each sweep written out as scenarios of its own."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from dax_model.problem.errors import InputError
from flows.inputs.ingest.config import read_toml

BASE = "base"
MOST_SCENARIOS = 1_000


class Draft(NamedTuple):
    """A scenario as it was written. `table` is the name of the table that it comes from."""

    name: str
    table: str
    keys: Mapping[str, Any]


def read_drafts(path: Path) -> tuple[list[Draft], list[str]]:
    """The base and the file's scenarios in order, and the mistakes in the file's layout."""
    if not path.is_file():
        raise InputError(f"{path} is not a file. Name a TOML file with a table for each scenario.")
    drafts, mistakes = [Draft(BASE, BASE, {})], []
    for name, keys in read_toml(path).items():
        try:
            _require_scenario(name, keys)
            if name == BASE:
                drafts[0] = Draft(BASE, BASE, keys)
            else:
                drafts += _written_out(name, keys, room=MOST_SCENARIOS - len(drafts))
        except InputError as error:
            mistakes.append(f"[{name if name.isprintable() else ascii(name)}] {error}")
    for name, count in Counter(draft.name for draft in drafts).items():
        if count > 1:
            mistakes.append(
                f"{count} scenarios are named {name!r}. Give each name, and each swept value, once."
            )
    return drafts, mistakes


def as_written(value: object) -> str:
    """A value as the file has it: `true`, not Python's `True`."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def _require_scenario(name: str, keys: object) -> None:
    if not isinstance(keys, dict):
        raise InputError("This is not a table. Start each scenario with its name in single brackets: [flu].")
    if not name.strip() or not name.isprintable():
        raise InputError("A scenario's name must be one line of visible text.")
    if name == BASE and keys.keys() - {"description"}:
        raise InputError("The base is the plant as it is. Give these changes another name.")


def _written_out(name: str, keys: Mapping[str, Any], room: int) -> Iterator[Draft]:
    """A scenario for every combination of the swept values: without a sweep, just the one."""
    fixed = {key: value for key, value in keys.items() if key != "sweep"}
    axes = _axes(keys.get("sweep", {}))
    if math.prod(map(len, axes.values())) > room:
        raise InputError(f"This takes the study past {MOST_SCENARIOS:,} scenarios. Split it, or sweep less.")
    for values in product(*axes.values()):
        chosen, labels = fixed, []
        for path, value in zip(axes, values, strict=True):
            chosen = _with_value(chosen, path, value)
            labels.append(f"{path[-1]}={_label(value)}")
        yield Draft(f"{name} ({', '.join(labels)})" if labels else name, name, chosen)


def _axes(sweep: object) -> dict[tuple[str, ...], list[Any]]:
    """The values for each swept key. `add_shifts.count` has the path (add_shifts, count)."""
    if not isinstance(sweep, dict):
        raise InputError("Write a sweep as a key with a list of values: sweep.add_lines = [1, 2, 3].")
    axes: dict[tuple[str, ...], Any] = {}
    for key, values in sweep.items():
        if isinstance(values, dict):
            axes.update({(key, inner): each for inner, each in values.items()})
        else:
            axes[tuple(key.split(".", 1))] = values
    for path, values in axes.items():
        if not isinstance(values, list) or not values:
            raise InputError(
                f"sweep.{'.'.join(path)} needs a list of values, as in sweep.add_lines = [1, 2, 3]."
            )
    return axes


def _with_value(keys: dict[str, Any], path: tuple[str, ...], value: object) -> dict[str, Any]:
    key, *inner = path
    if not inner:
        if key in keys or key == "sweep":
            raise InputError(f"{key} is both set and swept. Keep one of the two.")
        return keys | {key: value}
    tables: list[Any] = keys[key] if isinstance(keys.get(key), list) else [keys.get(key)]
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"sweep.{'.'.join(path)} needs the scenario to give {key} as a table.")
    return keys | {key: [_with_value(table, tuple(inner), value) for table in tables]}


def _label(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(map(_label, value.values()))
    if isinstance(value, list):
        return "+".join(map(_label, value)) or "none"
    return as_written(value) if str(value).isprintable() else ascii(value)
