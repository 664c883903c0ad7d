"""dax.toml: the settings for planning, and beside them the keys that say how to read the plant's files."""

import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings, suggest
from flows.ingest.readers import Unreadable, read_content
from flows.ingest.readers.encoding import decode
from schemas.tables import SCHEDULE, TABLES, squeeze

CONFIG_FILE = "dax.toml"
IGNORE = "ignore"

_VOCABULARIES = {
    column.words.section: list(column.words.spellings)
    for table in TABLES.values()
    for column in table.columns
    if column.words
}
_DATE_ORDERS = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd", "dayfirst": "dmy", "monthfirst": "mdy"}


@dataclass(frozen=True)
class PlantConfig:
    """Each mapping leads from the plant's word, by its `squeeze` or `word_key`, to the word that DAX uses."""

    settings: Settings = field(default_factory=Settings)
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    cron: str | None = None
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By section, such as `load_types`."""


def read_config(folder: Path, overrides: Mapping[str, Any] | None = None) -> PlantConfig:
    """The folder's dax.toml, if it has one, with `overrides` on top. All mistakes are raised together."""
    values = _config_values(require_folder(folder)) | dict(overrides or {})
    mistakes, understood, planning = [], {}, {}
    for key, value in values.items():
        if key in Settings.model_fields:
            planning[key] = value
        elif key not in _READING_KEYS:
            hint = suggest(key, [*Settings.model_fields, *_READING_KEYS])
            mistakes.append(f"Unknown setting {key!r} in {CONFIG_FILE}.{hint}")
        else:
            try:
                understood[key] = _READING_KEYS[key](value)
            except ValueError as error:
                mistakes.append(f"Setting {key} in {CONFIG_FILE}: {error}")
    try:
        understood["settings"] = Settings(**planning)
    except InputError as error:
        mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    words = {section: understood.pop(section) for section in _VOCABULARIES if section in understood}
    return PlantConfig(**understood, words=words)


def require_folder(folder: Path) -> Path:
    if not (folder := Path(folder)).is_dir():
        raise InputError(f"{folder} is not a folder. Name the plant's folder, or make one with `dax init`.")
    return folder


def _config_values(folder: Path) -> dict[str, Any]:
    names = (CONFIG_FILE, f"{CONFIG_FILE}.txt")  # Notepad adds that suffix, and Windows hides it.
    path = min((path for path in folder.iterdir() if path.name.lower() in names), default=None)
    return read_toml(path) if path else {}


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file, in whatever encoding an editor has saved it."""
    try:
        text, _ = decode(read_content(path), None)
        return tomllib.loads("\n".join(text.splitlines()))
    except Unreadable as error:
        raise InputError(f"{path} cannot be read as text. {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotation marks, as in "
            'timezone = "America/Chicago", and numbers a decimal point.'
        ) from None


def _date_order(value: object) -> str:
    if (order := _DATE_ORDERS.get(squeeze(str(value)))) is None:
        raise ValueError(f'{value!r} is not "dmy" (day first), "mdy" (month first) or "ymd".')
    return order


def _decimal(value: object) -> object:
    if value not in (".", ","):
        raise ValueError(f'{value!r} is not "." or ",".')
    return value


def _encoding(value: object) -> str:
    try:
        "a".encode(str(value))
    except (LookupError, ValueError):
        raise ValueError(f'{value!r} is not an encoding such as "cp1252" or "cp1250".') from None
    return str(value)


def _cron(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f'{value!r} is not text such as "0 5 * * *".')
    return value


def _words(section: object, ours: Collection[str], key_of: Callable[[str], str]) -> dict[str, str]:
    """Read `ours = "theirs"`, `ours = ["theirs", ...]` or `"theirs" = "ours"`."""
    if not isinstance(section, dict):
        raise ValueError("it must be a section of its own, with a line for each word.")
    words: dict[str, str] = {}
    for key, value in section.items():
        values = [str(word) for word in (value if isinstance(value, list) else [value])]
        if key in ours and isinstance(value, str) and value in ours and value != key:
            raise ValueError(
                f'{key} = "{value}" can be read both ways. Put your own word in brackets, on the right: '
                f'{key} = ["{value}"] or {value} = ["{key}"].'
            )
        if key in ours:
            pairs = [(word, key) for word in values]
        elif len(values) == 1 and values[0].lower() in ours:
            pairs = [(key, values[0].lower())]
        else:
            hint = suggest(key, ours) or suggest(str(value), ours)
            raise ValueError(f"neither side of {key!r} = {value!r} is one of {', '.join(ours)}.{hint}")
        for theirs, meaning in pairs:
            if words.setdefault(key_of(theirs), meaning) != meaning:
                raise ValueError(f"{theirs!r} is given two meanings.")
    return words


def word_key(word: str) -> str:
    """How a word such as a load type is looked up. Signs count, since `med+` and `med-` may be opposites."""
    return " ".join(word.casefold().split())


def _columns(sections: object) -> dict[str, dict[str, str]]:
    tables = TABLES | {SCHEDULE.name: SCHEDULE}
    if not isinstance(sections, dict):
        raise ValueError("use a section for each table, such as [columns.orders].")
    for name in sections.keys() - tables.keys():
        raise ValueError(f"[columns.{name}] names no table.{suggest(name, tables)}")
    return {
        name: _words(section, [*tables[name].names, IGNORE], squeeze) for name, section in sections.items()
    }


_READING_KEYS: dict[str, Callable[[object], Any]] = {
    "date_order": _date_order,
    "decimal": _decimal,
    "encoding": _encoding,
    "cron": _cron,
    "columns": _columns,
    **{name: partial(_words, ours=ours, key_of=word_key) for name, ours in _VOCABULARIES.items()},
}
