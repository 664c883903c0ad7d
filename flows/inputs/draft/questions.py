"""What validating the exports leaves open, as questions beside the lines that would answer them."""

import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from flows.inputs.draft.lines import SETTINGS, Draft
from flows.inputs.ingest.config import IGNORE, VOCABULARIES
from flows.inputs.plant import open_plant
from flows.inputs.validate.findings import Doubt, Findings, InvalidInput, as_toml, count_rows
from schemas.tables import TABLES

_MOST_WORDS = 40
_SECTION = re.compile(r"under \[(\w+)\] in dax\.toml")
_SETTINGS = {
    "default_load_type": (
        "The orders state no load type. If all have the same, which? Medicated feed must be marked as such.",
        'default_load_type = "regular"',
    ),
    "truck_capacity": (
        "How much does a truck take, in the unit of the orders' quantity?",
        "truck_capacity = 24",
    ),
    "loading_min": ("How many minutes does loading take, for customers that state none?", "loading_min = 20"),
    "unloading_min": (
        "How many minutes does unloading take, for customers that state none?",
        "unloading_min = 25",
    ),
    "plant_location": (
        "What are the plant's latitude and longitude? With the customers', they give the drives.",
        "plant_location = [42.0, -93.0]",
    ),
    "date_order": (
        "Does the day or the month come first in dates?",
        'date_order = "dmy"',
        'date_order = "mdy"',
    ),
    "decimal": ("Is the decimal mark a point or a comma?", 'decimal = "."', 'decimal = ","'),
}


def validate_draft(folder: Path, draft: Draft) -> Findings:
    try:
        with open_plant(folder, draft.config(folder)) as (_, valid):
            return valid.findings
    except InvalidInput as error:
        return error.findings


def settings_asked_for(findings: Findings) -> list[str]:
    """Each message names the setting that would settle it."""
    messages = {*findings.stops, *findings.warnings, *(each.problem for each in findings.rejections)}
    return [key for key in _SETTINGS if any(re.search(rf"\b[Ss]et {key}\b", text) for text in messages)]


def ask_questions(findings: Findings, draft: Draft, blank_files: Collection[str]) -> None:
    """`blank_files` were written to be filled in, and what they lack has been asked already."""
    for key in settings_asked_for(findings):
        draft.ask(SETTINGS, *_SETTINGS[key])
    for file in findings.files:
        missing = {each.column_name for each in findings.rejections if each[:2] == (file.file, None)}
        for column in (
            name for name in TABLES[file.table].names if name in missing and name not in file.read
        ):
            question = f"Which column of {file.file} is {column}? If there is none, add it to the file."
            if TABLES[file.table][column].unless not in _SETTINGS:
                draft.ask(f"columns.{file.table}", question, f'{column} = "its header"')
        for doubt in file.doubts:
            _ask_about_column(doubt, file.file, file.table, draft)
    _ask_about_words(findings, draft)
    rejected = findings.rejected[~findings.rejected["file"].isin(list(blank_files))]
    if count_rows(rejected) or findings.stops or findings.warnings:
        draft.ask(
            SETTINGS, "Once the rest is settled, `dax validate` lists any rows and files still to mend."
        )


def _ask_about_column(doubt: Doubt, file: str, table: str, draft: Draft) -> None:
    evidence = f", but {doubt.evidence}" if doubt.evidence else ""
    question = f"Is it {doubt.column}?" if doubt.column else f"Does it matter? If so: {doubt.advice}."
    draft.ask(
        f"columns.{table}",
        f"{doubt.header!r} in {file} is not read{evidence}. {question}",
        *(_line(doubt.header, meaning, TABLES[table].names) for meaning in (doubt.column, IGNORE) if meaning),
    )


def _ask_about_words(findings: Findings, draft: Draft) -> None:
    unknown: dict[str, dict[str, str]] = defaultdict(dict)
    for rejection in findings.rejections:
        if rejection.value and (found := _SECTION.search(rejection.problem)):
            unknown[found[1]].setdefault(rejection.value.strip().casefold(), rejection.value.strip())
    for section, words in unknown.items():
        choices = ", ".join(map(as_toml, VOCABULARIES.get(section, ["06:00-14:00", "off"])))
        lines = [f'{as_toml(word)} = "?"' for word in list(words.values())[:_MOST_WORDS]]
        draft.ask(
            section, f"What do these {section.replace('_', ' ')} mean? Answers are such as {choices}.", *lines
        )


def _line(header: str, meaning: str, names: Collection[str]) -> str:
    """The header comes first, since a key such as `ignore` may stand only once."""
    return (
        f"{meaning} = [{as_toml(header)}]" if header in names else f"{as_toml(header)} = {as_toml(meaning)}"
    )
