"""dax.toml: the settings for planning, and beside them the keys that say how to read the plant's files."""

import tomllib
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings, suggest
from flows.inputs.cells import BadCell
from flows.inputs.cells.shifts import read_shift
from flows.inputs.cells.words import read_word, word_key
from flows.inputs.ingest.readers import Unreadable, read_content
from flows.inputs.ingest.readers.encoding import decode
from flows.remote.links import PublishLink, SourceLink, read_publish_section, read_source_sections
from schemas.tables import LOAD_TYPES, SCHEDULE, TABLES, squeeze
from schemas.tables.released import RELEASED_COLUMNS, RELEASED_WORDS

CONFIG_FILE = "dax.toml"
IGNORE = "ignore"
KEEP = "keep"

VOCABULARIES = {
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
    keep: Mapping[str, list[str]] = field(default_factory=dict)
    """By table, the headers of the columns that are carried along as text."""
    shift_codes: Mapping[str, str] = field(default_factory=dict)
    default_load_type: str | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    """The table of each pattern for the name of a file, or of a sheet as in `plant.xlsx[Kunden]`."""
    sources: Mapping[str, SourceLink] = field(default_factory=dict)
    publish: PublishLink | None = None
    always_reads_legs: bool = False
    """For a study, whose scenarios may allow more stops than the settings."""
    unread_columns: str = "warn"
    """Under "refuse", a `Caution` stops `--strict` as any other warning does."""

    @property
    def reads_legs(self) -> bool:
        return self.always_reads_legs or (self.settings.combine_loads and self.settings.max_stops > 1)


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
    words = {section: understood.pop(section) for section in VOCABULARIES if section in understood}
    columns, keep = understood.pop("columns", ({}, {}))
    return PlantConfig(**understood, columns=columns, keep=keep, words=words)


def own_file_names(folder: Path) -> Mapping[str, str]:
    """The section [files] alone. A mistake in it is left for `read_config` to report."""
    try:
        return _files(_config_values(require_folder(folder)).get("files", {}))
    except (InputError, ValueError):
        return {}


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


def _unread_columns(value: object) -> object:
    if value not in ("warn", "refuse"):
        raise ValueError(f'{value!r} is not "warn" or "refuse".')
    return value


def _words(
    section: object, ours: Collection[str], key_of: Callable[[str], str], older: Collection[str] = ()
) -> dict[str, str]:
    """Read `ours = "theirs"`, `ours = ["theirs", ...]` or `"theirs" = "ours"`.

    Where both sides are ours and only one is among the `older` ones, that one is the meaning.
    """
    if not isinstance(section, dict):
        raise ValueError("it must be a section of its own, with a line for each word.")
    words: dict[str, str] = {}
    for key, value in section.items():
        values = [str(word) for word in (value if isinstance(value, list) else [value])]
        is_older = [word.lower() in older for word in (key, *values)]
        is_reversed = is_older == [False, True] and key in ours and isinstance(value, str)
        is_clear = is_reversed or is_older == [True, False]
        if key in ours and isinstance(value, str) and value in ours and value != key and not is_clear:
            raise ValueError(
                f'{key} = "{value}" can be read both ways. Put your own word in brackets, on the right: '
                f'{key} = ["{value}"] or {value} = ["{key}"].'
            )
        if key in ours and not is_reversed:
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


def _columns(sections: object) -> tuple[dict[str, dict[str, str]], dict[str, list[str]]]:
    """The mappings, and the lists of `keep`."""
    tables = TABLES | {SCHEDULE.name: SCHEDULE}
    if not isinstance(sections, dict):
        raise ValueError("use a section for each table, such as [columns.orders].")
    for name in sections.keys() - tables.keys():
        raise ValueError(f"[columns.{name}] names no table.{suggest(name, tables)}")
    mappings, kept = {}, {}
    for name, section in sections.items():
        if isinstance(section, dict) and KEEP in section:
            if "details" not in tables[name].names:
                raise ValueError(f"{KEEP} is for [columns.orders] and [columns.customers] only.")
            headers, section = section[KEEP], {key: value for key, value in section.items() if key != KEEP}
            kept[name] = [str(header) for header in (headers if isinstance(headers, list) else [headers])]
        names = [*(column.name for column in tables[name].in_files), IGNORE]
        mappings[name] = _words(section, names, squeeze, {*RELEASED_COLUMNS.get(name, ()), IGNORE})
    return mappings, kept


def _files(section: object) -> dict[str, str]:
    if not isinstance(section, dict):
        raise ValueError('it must be a section of its own, with lines such as orders = "VA05*.txt".')
    for name in section.keys() - TABLES.keys():
        raise ValueError(f"{name!r} names no table.{suggest(name, TABLES)}")
    return _words(section, TABLES, lambda pattern: unicodedata.normalize("NFC", pattern).casefold())


def _shift_codes(section: object) -> dict[str, str]:
    if not isinstance(section, dict):
        raise ValueError('it must be a section of its own, with lines such as E = "06:00-14:00".')
    codes: dict[str, str] = {}
    for code, meaning in section.items():
        try:
            read_shift(str(meaning), {})
        except BadCell:
            raise ValueError(
                f'{code} = {meaning!r} is neither hours such as "06:00-14:00" nor "off".'
            ) from None
        if codes.setdefault(word_key(code), str(meaning)) != str(meaning):
            raise ValueError(f"{code!r} is given two meanings. Codes match in any case.")
    return codes


def _load_type(value: object) -> str:
    try:
        return read_word(f"{value} ", LOAD_TYPES, {})
    except BadCell:
        raise ValueError(f"{value!r} is not one of {', '.join(LOAD_TYPES.spellings)}.") from None


_READING_KEYS: dict[str, Callable[[object], Any]] = {
    "date_order": _date_order,
    "decimal": _decimal,
    "encoding": _encoding,
    "cron": _cron,
    "files": _files,
    "sources": read_source_sections,
    "publish": read_publish_section,
    "columns": _columns,
    "shift_codes": _shift_codes,
    "default_load_type": _load_type,
    "unread_columns": _unread_columns,
    **{
        name: partial(_words, ours=ours, key_of=word_key, older=RELEASED_WORDS.get(name, ()))
        for name, ours in VOCABULARIES.items()
    },
}
