"""The sections [columns.TABLE] of a draft: the headers that are known, the guesses, and the answers."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from flows.inputs.draft.columns import Sample
from flows.inputs.draft.lines import SETTINGS, Draft, Question, choice
from flows.inputs.ingest.config import IGNORE, KEEP
from schemas.tables import TABLES, squeeze
from schemas.tables.vocabulary import FOR_THE_DRIVER


def map_columns(samples: Sequence[Sample], draft: Draft) -> None:
    """A header that is a column's own name needs no line. A guess is in force until it is corrected."""
    are_confirmed = _check_guesses(samples, draft)
    for name, table in TABLES.items():
        own, section = [sample for sample in samples if sample.raw.table == name], f"columns.{name}"
        meanings = _meanings(own, draft.config().columns.get(name, {}))
        for column in table.names:
            headers = [header for header, meaning in meanings.items() if meaning == column != header]
            if headers and not draft.has(section, column):
                is_plain = len(headers) == 1 and headers[0] not in (*table.names, IGNORE)
                is_guess = not are_confirmed and any(column in sample.guessed for sample in own)
                draft.set(section, column, headers[0] if is_plain else headers, "a guess" * is_guess)
            else:
                for header in headers:
                    draft.add(section, column, header)
        for header in (header for sample in own for header in sample.free):
            if "details" in table.names and re.fullmatch(FOR_THE_DRIVER, squeeze(header)):
                draft.add(section, KEEP, header)


def column_choices(table: str, read: Collection[str], guess: str | None) -> str:
    names = ", ".join(column.name for column in TABLES[table].in_files if column.name not in read)
    keep = f"{KEEP}, to show it on the drivers' sheets; " * ("details" in TABLES[table].names)
    return f"{'yes; ' * bool(guess)}no, {IGNORE} it; {keep}or the column that it is: {names}"


def give_meaning(draft: Draft, table: str, header: str, guess: str | None, answer: str) -> None:
    """No, it is not that column or does not matter, means that it is ignored."""
    others = [IGNORE, *[KEEP] * ("details" in TABLES[table].names), "no", *["yes"] * bool(guess)]
    answer = {"y": "yes", "n": "no"}.get(answer.lower(), answer)
    meant = choice(answer, [*others, *(column.name for column in TABLES[table].in_files)])
    draft.add(f"columns.{table}", {"yes": guess, "no": IGNORE}.get(meant) or meant, header)


def _check_guesses(samples: Sequence[Sample], draft: Draft) -> bool:
    """Whether a person has gone through them all. One question does, if all are right."""
    guesses = [(sample, column, header) for sample in samples for column, header in sample.guessed.items()]
    if not guesses:
        return True
    said: list[str] = []
    names = ", ".join(dict.fromkeys(f"{header!r} as {column}" for _, column, header in guesses))
    question = Question(
        SETTINGS,
        "These columns are guesses. Are they all right?",
        lambda answer: said.append(choice(answer, ("yes", "no"))),
        "yes; or no, ask about each",
        [f"{column} of {sample.raw.file} is {sample.show(header)}" for sample, column, header in guesses],
        topic=f"Are these read rightly? Each is marked as a guess in its section: {names}.",
    )
    draft.offer(question)
    checked = [_check(*guess, draft) for guess in guesses if said == ["no"]]
    if not (is_settled := bool(said) and all(checked)):
        draft.leave_open(question)
    return is_settled


def _check(sample: Sample, column: str, header: str, draft: Draft) -> bool:
    table = sample.raw.table
    question = Question(
        f"columns.{table}",
        f"Is {header!r} in {sample.raw.file} the {column} of {table}?",
        partial(give_meaning, draft, table, header, column),
        column_choices(table, sample.read, column),
        [sample.show(header)],
    )
    is_answered = draft.offer(question)
    if is_answered and draft.config().columns[table].get(squeeze(header)) != column:
        del sample.guessed[column]
    return is_answered


def _meanings(samples: Sequence[Sample], settled: Collection[str]) -> Mapping[str, str]:
    """A line holds for all files of a table, so a header that they use in different ways gets none."""
    uses: dict[str, set[str | None]] = defaultdict(set)
    written: dict[str, str] = {}
    for sample in samples:
        columns = {squeeze(header): column for column, header in (sample.read | sample.guessed).items()}
        for header in sample.cells:
            uses[squeeze(header)].add(columns.get(squeeze(header)))
            written.setdefault(squeeze(header), header)
    return {
        written[word]: column
        for word, (column, *others) in uses.items()
        if word and column and not others and word not in settled
    }
