"""The lines of a dax.toml that is being drafted, and the questions that it leaves open."""

import textwrap
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias

from dax_model.problem.errors import InputError
from flows.inputs.ingest.config import PlantConfig, read_config
from flows.inputs.validate.findings import as_toml

TO_DECIDE = "TO DECIDE"
SETTINGS = ""
"""The part of the file before the first section."""

Value: TypeAlias = str | float | bool | list[str] | list[float]

_WIDTH = 110


class Question(NamedTuple):
    """`take` applies an answer, or raises `InputError`. `choices` and `samples` are for a person to see.

    If it stays open, it is written into its `section` under its `topic`, which several questions may share,
    or else under its text. Each of its `lines` takes effect there once its # is removed.
    """

    section: str
    text: str
    take: Callable[[str], None] | None = None
    choices: str = ""
    samples: Sequence[str] = ()
    lines: Sequence[str] = ()
    topic: str = ""


class Person(Protocol):
    def answers(self, question: Question, take: Callable[[str], None]) -> bool:
        """Put the question, and hand the answer to `take`. False if there is none that it accepts."""


class Draft:
    """`other_settings` are written too, but for the keys that the draft sets or asks about."""

    def __init__(self, folder: Path, other_settings: str = "", person: Person | None = None) -> None:
        self.folder, self._other_settings, self._person = folder, other_settings, person
        self._values: dict[str, dict[str, Value]] = defaultdict(dict)
        self._remarks: dict[tuple[str, str], str] = {}
        self._open: dict[tuple[str, str], list[str]] = {}
        self._offered: set[str] = set()

    @property
    def questions(self) -> list[str]:
        """What is marked as left to decide."""
        return [topic for _, topic in self._open]

    def set(self, section: str, key: str, value: Value, remark: str = "") -> None:
        self._values[section][key] = value
        self._remarks[section, key] = remark

    def has(self, section: str, key: str) -> bool:
        return key in self._values.get(section, {})

    def add(self, section: str, key: str, word: str) -> None:
        """One more of the plant's words for the key."""
        before = self._values[section].get(key, [])
        words = [str(each) for each in (before if isinstance(before, list) else [before])]
        self._values[section][key] = list(dict.fromkeys([*words, word]))

    def offer(self, question: Question) -> bool:
        """Whether a person has answered it now. Nobody is asked the same thing twice."""
        if not self._person or not (take := question.take) or question.text in self._offered:
            return False
        self._offered.add(question.text)

        def take_if_valid(answer: str) -> None:
            before = deepcopy(self._values)
            try:
                take(answer)
                self.config()
            except InputError:
                self._values = before
                raise

        return self._person.answers(question, take_if_valid)

    def leave_open(self, question: Question) -> None:
        topic = "".join(letter if letter.isprintable() else " " for letter in question.topic or question.text)
        lines = self._open.setdefault((question.section, topic), [])
        lines += [line for line in question.lines if line not in lines]

    def ask(self, question: Question) -> bool:
        if not (is_answered := self.offer(question)):
            self.leave_open(question)
        return is_answered

    def text(self) -> str:
        own = self._lines(SETTINGS)
        keys = set(_keys(own))
        others = (line for line in self._other_settings.splitlines() if keys.isdisjoint(_keys([line])))
        names = dict.fromkeys([*self._values, *(section for section, _ in self._open)])
        sections = ("\n".join([f"[{name}]", *self._lines(name)]) for name in names if name != SETTINGS)
        return (
            "\n\n".join(filter(None, ["\n".join(own).strip(), "\n".join(others).strip(), *sections])) + "\n"
        )

    def config(self) -> PlantConfig:
        return read_config(self.folder, tomllib.loads(self.text()))

    def _lines(self, section: str) -> list[str]:
        lines = []
        for key, value in self._values.get(section, {}).items():
            remark = self._remarks.get((section, key))
            name = key if key.isascii() and key.isidentifier() else as_toml(key)
            lines.append(f"{name} = {_as_toml(value)}" + (f"  # {remark}" if remark else ""))
        for (own, topic), answers in self._open.items():
            if own == section:
                comment = textwrap.wrap(f"{TO_DECIDE}: {topic}", _WIDTH, subsequent_indent="  ")
                lines += [""] * bool(lines) + [f"# {line}" for line in (*comment, *answers)]
        return lines


def choice(answer: str, choices: Iterable[str]) -> str:
    """The one that the answer is, or alone begins, in any case."""
    choices = list(choices)
    same = [each for each in choices if each.casefold() == answer.casefold()]
    meant = same or [each for each in choices if each.casefold().startswith(answer.casefold())]
    if len(meant) != 1:
        raise InputError(f"Answer with one of {', '.join(choices)}.")
    return meant[0]


def _keys(lines: Iterable[str]) -> list[str]:
    return [line.removeprefix("# ").partition(" = ")[0] for line in lines if " = " in line]


def _as_toml(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return as_toml(value) if isinstance(value, str) else str(value).lower()
