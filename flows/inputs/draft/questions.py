"""What validating the exports leaves open, as questions beside the lines that would answer them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from flows.inputs.draft.columns import Sample
from flows.inputs.draft.lines import Draft, Question, choice
from flows.inputs.draft.mapping import column_choices, give_meaning
from flows.inputs.draft.settings import about_a_setting, settings_asked_for, stands_in_for_a_column
from flows.inputs.ingest.config import IGNORE, VOCABULARIES
from flows.inputs.plant import open_plant
from flows.inputs.validate.findings import Doubt, FileColumns, Findings, InvalidInput, as_toml, listed, shown
from schemas.tables import TABLES, squeeze

_MOST_WORDS = 40
_FEW_COLUMNS = 3
_SECTION = re.compile(r"under \[(\w+)\] in dax\.toml")


def validate_draft(draft: Draft) -> Findings:
    try:
        with open_plant(draft.folder, draft.config()) as (_, valid):
            return valid.findings
    except InvalidInput as error:
        return error.findings


def open_questions(findings: Findings, samples: Sequence[Sample], draft: Draft) -> Iterator[Question]:
    """They are made one by one, so that none is about a header that an earlier answer has settled."""
    yield from (about_a_setting(key, draft) for key in settings_asked_for(findings))
    for file in findings.files:
        sample = next((each for each in samples if each.raw.file == file.file), None)
        yield from _about_missing_columns(file, findings, sample, draft)
        plain = [doubt.header for doubt in file.doubts if doubt.is_plain and _is_open(doubt, file, draft)]
        if len(plain) > _FEW_COLUMNS:
            yield _about_many_columns(plain, file, sample, draft)
        for doubt in file.doubts:
            if _is_open(doubt, file, draft):
                yield _about_a_column(doubt, file, sample, draft)
    yield from _about_words(findings, draft)


def _is_open(doubt: Doubt, file: FileColumns, draft: Draft) -> bool:
    return squeeze(doubt.header) not in draft.config().columns.get(file.table, {})


def _about_missing_columns(
    file: FileColumns, findings: Findings, sample: Sample | None, draft: Draft
) -> Iterator[Question]:
    def take(column: str, answer: str) -> None:
        draft.add(f"columns.{file.table}", column, choice(answer, file.unread))

    missing = {each.column_name for each in findings.rejections if each[:2] == (file.file, None)}
    for column in TABLES[file.table].columns:
        if column.name in missing - file.read.keys() and not stands_in_for_a_column(column.unless):
            yield Question(
                f"columns.{file.table}",
                f"Which column of {file.file} is {column.name}? If there is none, add it to the file.",
                partial(take, column.name) if file.unread else None,
                "its header",
                _samples(sample, file.unread),
                [f'{column.name} = "its header"'],
            )


def _about_many_columns(
    headers: list[str], file: FileColumns, sample: Sample | None, draft: Draft
) -> Question:
    def take(answer: str) -> None:
        for header in headers if choice(answer, ("yes", "no")) == "no" else ():
            draft.add(f"columns.{file.table}", IGNORE, header)

    text = f"These columns of {file.file} are not read. Does any of them matter to a plan?"
    choices = "no, ignore them all; or yes, ask about each"
    return Question(f"columns.{file.table}", text, take, choices, _samples(sample, headers))


def _about_a_column(doubt: Doubt, file: FileColumns, sample: Sample | None, draft: Draft) -> Question:
    evidence = f", but {doubt.evidence}" if doubt.evidence else ""
    advice = f" If so: {doubt.advice}." if doubt.advice else ""
    question = f"Is it {doubt.column}?" if doubt.column else f"Does it matter?{advice}"
    names = TABLES[file.table].names
    return Question(
        f"columns.{file.table}",
        f"{doubt.header!r} in {file.file} is not read{evidence}. {question}",
        partial(give_meaning, draft, file.table, doubt.header, doubt.column),
        column_choices(file.table, file.read, doubt.column),
        _samples(sample, [doubt.header]),
        [_line(doubt.header, meaning, names) for meaning in (doubt.column, IGNORE) if meaning],
        topic=_plain_topic(file) if doubt.is_plain else "",
    )


def _plain_topic(file: FileColumns) -> str:
    headers = listed(repr(doubt.header) for doubt in file.doubts if doubt.is_plain)
    return f"Not read in {file.file}: {headers}. Name the column that each stands for, or ignore it."


def _about_words(findings: Findings, draft: Draft) -> Iterator[Question]:
    def take(section: str, word: str, answer: str) -> None:
        if section in VOCABULARIES:
            draft.add(section, choice(answer, VOCABULARIES[section]), word)
        else:
            draft.set(section, word, answer)

    unknown: dict[str, dict[str, str]] = defaultdict(dict)
    cells: Counter[tuple[str, str]] = Counter()
    for rejection in findings.rejections:
        if rejection.value and (found := _SECTION.search(rejection.problem)):
            word = unknown[found[1]].setdefault(rejection.value.strip().casefold(), rejection.value.strip())
            cells[word, rejection.file] += 1
    for section, words in unknown.items():
        noun, choices = section.replace("_", " "), VOCABULARIES.get(section, ["06:00-14:00", "off"])
        for word in list(words.values())[:_MOST_WORDS]:
            yield Question(
                section,
                f"What does {shown(word)} mean among the {noun}?",
                partial(take, section, word),
                ", ".join(choices) if section in VOCABULARIES else "hours such as 06:00-14:00, or off",
                [f"{count:,} in {file}" for (own, file), count in cells.items() if own == word],
                [f'{as_toml(word)} = "?"'],
                f"What do these {noun} mean? Answers are such as {', '.join(map(as_toml, choices))}.",
            )


def _samples(sample: Sample | None, headers: list[str]) -> list[str]:
    return [sample.show(header) for header in headers if header in sample.cells] if sample else []


def _line(header: str, meaning: str, names: Sequence[str]) -> str:
    """The header comes first, since a key such as `ignore` may stand only once."""
    return (
        f"{meaning} = [{as_toml(header)}]" if header in names else f"{as_toml(header)} = {as_toml(meaning)}"
    )
