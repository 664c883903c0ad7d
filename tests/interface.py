"""A record of all that users' programs may depend on.

To pin a release, run this file in a checkout of it: `python path/to/interface.py > released_interface.json`.

A record has three parts, each of named lists. A later release may add to a list of `offers` anywhere, and to
a list of `orders` only at the end. It may only shorten a list of `demands`.
"""

import argparse
import csv
import dataclasses
import enum
import inspect
import io
import json
from contextlib import redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pydantic

import dax_model
from flows import cli
from flows.warehouse.workspace import open_workspace

FLOWS = ("flows.pipeline.flow.plan_plant", "flows.scenarios.flow.compare_scenarios")
BOOKKEEPING = ("ordered_loads", "explanations", "shift_rows", "dax_format")


def current_interface():
    record = {"offers": {}, "orders": {}, "demands": {}}
    record["offers"]["dax_model"] = sorted(dax_model.__all__)
    for name in dax_model.__all__:
        _add_python_name(record, f"dax_model.{name}", getattr(dax_model, name))
    for path in FLOWS:
        module, _, name = path.rpartition(".")
        flow = getattr(import_module(module), name)
        record["offers"][path] = [f"the flow {flow.name}"]
        _add_arguments(record, path, flow.fn)
    for command in cli.COMMANDS:
        _add_command(record, command)
    _add_input_tables(record)
    with TemporaryDirectory() as folder:
        _add_database(record, Path(folder))
        _add_result_files(record, Path(folder))
    return record


def broken_promises(released, current):
    faults = []
    for part, lists in released.items():
        for name, was in lists.items():
            now = current[part].get(name)
            if now is None:
                faults.append(f"{name} is gone.")
            elif part == "offers" and (lost := set(was) - set(now)):
                faults.append(f"{name} has lost {sorted(lost)}.")
            elif part == "orders" and now[: len(was)] != was:
                faults.append(f"{name} must begin with {was}, but is {now}.")
            elif part == "demands" and (new := set(now) - set(was)):
                faults.append(f"{name} now demands {sorted(new)}.")
    return faults


def _add_python_name(record, name, thing):
    if not inspect.isclass(thing):
        return _add_arguments(record, name, thing) if callable(thing) else None
    ours = [each for each in thing.__mro__ if each.__module__.startswith("dax_model")]
    members = {key for each in ours for key in vars(each) if not key.startswith("_")} - {"model_config"}
    offers = {f"a kind of {each.__name__}" for each in thing.__mro__[1:-1]} | members
    if issubclass(thing, pydantic.BaseModel):
        offers |= {f"{key}={field.default!r}" for key, field in thing.model_fields.items()}
        record["demands"][name] = [key for key, field in thing.model_fields.items() if field.is_required()]
    elif issubclass(thing, enum.Enum):
        offers |= {f"{each.name}={each.value!r}" for each in thing}
    elif not issubclass(thing, Exception):
        _add_arguments(record, name, thing)
    if dataclasses.is_dataclass(thing):
        offers |= {field.name for field in dataclasses.fields(thing)}
    record["offers"][name] = sorted(offers)
    for member in sorted(members):
        if inspect.isroutine(method := getattr(thing, member, None)) and not inspect.ismethoddescriptor(
            method
        ):
            _add_arguments(record, f"{name}.{member}", method)
    return None


def _add_arguments(record, name, function):
    arguments = [
        each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()
    ]
    positional = [each for each in arguments if each.kind < each.KEYWORD_ONLY]
    record["orders"][f"{name}()"] = [str(each) for each in positional]
    record["offers"][f"{name}()"] = [str(each) for each in arguments if each.kind != each.POSITIONAL_ONLY]
    record["demands"][f"{name}()"] = [each.name for each in arguments if each.default is each.empty]


def _add_command(record, command):
    [commands] = [
        each for each in cli._parser(command)._actions if isinstance(each, argparse._SubParsersAction)
    ]
    actions, name = commands.choices[command]._actions, f"dax {command}"

    def described(action, word):
        return f"{word} nargs={action.nargs} default={action.default}"

    record["orders"][name] = [described(each, each.metavar) for each in actions if not each.option_strings]
    record["demands"][name] = [
        (each.option_strings or [each.metavar])[0] for each in actions if each.required
    ]
    record["offers"][name] = [
        word
        for each in actions
        for flag in each.option_strings
        for word in (described(each, flag), *(f"{flag} {choice}" for choice in each.choices or ()))
    ]


def _add_input_tables(record):
    described = import_module("schemas.tables" if find_spec("schemas.tables") else "flows.intake.columns")
    record["demands"]["input tables"] = [name for name, table in described.TABLES.items() if table.required]
    for table in (*described.TABLES.values(), described.SCHEDULE):
        record["demands"][f"input {table.name}"] = [each.name for each in table.columns if each.required]
        for column in table.columns:
            headers = f"{column.name} {column.synonyms} {column.loosely}".split()
            record["offers"][f"input {table.name}.{column.name}"] = headers


def _add_database(record, folder):
    query = """SELECT table_name, list(column_name || ' ' || data_type ORDER BY column_index)
        FROM duckdb_columns() WHERE database_name = 'dax' AND NOT internal GROUP BY ALL ORDER BY ALL"""
    with open_workspace(folder / "dax.duckdb") as workspace:
        for table, columns in workspace.connection.execute(query).fetchall():
            if table not in BOOKKEEPING:
                record["orders"][f"table {table}"] = columns


def _add_result_files(record, folder):
    with redirect_stdout(io.StringIO()):
        assert cli.main(["init", str(folder / "plant")]) == 0
        assert (
            cli.main(["solve", str(folder / "plant"), "--out", str(folder), "--iteration-limit", "10"]) == 0
        )
    record["offers"]["summary.json"] = list(json.loads((folder / "summary.json").read_bytes()))
    for name in ("schedule.csv", "unassigned.csv"):
        record["orders"][name] = next(csv.reader((folder / name).read_text("utf-8-sig").splitlines()))


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in lists.items())
        + "\n}"
        for part, lists in current_interface().items()
    )
    print("{" + ",\n".join(parts) + "}")
