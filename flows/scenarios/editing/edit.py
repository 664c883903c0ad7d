"""A scenario's problem while it is being changed."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from dax_model.problem.errors import InputError
from dax_model.problem.problem import Problem
from dax_model.problem.settings import suggest

_MOST_NAMED = 8


@dataclass
class Edit:
    """`plant` is the base, and `problem` has the changes so far.

    `done` says what was changed, and `notes` what the reader might not expect.
    """

    plant: Problem
    problem: Problem
    timezone: str
    done: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def change(self, words: str, **parts: Iterable[Any]) -> None:
        """Replace some parts of the problem, such as its `lines`."""
        changed: dict[str, Any] = {name: tuple(each) for name, each in parts.items()}
        self.problem = replace(self.problem, **changed)
        self.done.append(words)


def require_known(noun: str, ids: Iterable[str], known: Collection[str]) -> None:
    listed = f" It has {named(noun, known)}." if known else ""
    unknown = [each for each in ids if each not in known]
    if mistakes := [f"The plant has no {noun} {each!r}.{suggest(each, known) or listed}" for each in unknown]:
        raise InputError("\n".join(mistakes))


def unused_ids(stem: str, taken: Collection[str | None]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}-{number}") not in taken)


def named(noun: str, ids: Iterable[str]) -> str:
    names = list(dict.fromkeys(ids))
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMED])}{more}"
