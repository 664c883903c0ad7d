"""Putting the questions of a draft to a person at a terminal."""

import textwrap
from collections.abc import Callable

from dax_model.problem.errors import InputError
from flows.inputs.draft.lines import Question

_TRIES = 3
_WIDTH = 100


class Terminal:
    """After Ctrl+C or the end of input, all further questions are left open, and no answer is lost."""

    def __init__(self) -> None:
        self._has_begun = self._has_left = False

    def answers(self, question: Question, take: Callable[[str], None]) -> bool:
        if self._has_left:
            return False
        if not self._has_begun:
            self._has_begun = True
            print("Press Enter to leave a question for later, or Ctrl+C to leave all the rest.")
        print("", textwrap.fill(question.text, _WIDTH), *(f"  {line}" for line in question.samples), sep="\n")
        if question.choices:
            print(textwrap.fill(f"({question.choices})", _WIDTH))
        for _ in range(_TRIES):
            if not (answer := self._read()):
                break
            try:
                take(answer)
            except InputError as error:
                print(error)
            else:
                return True
        return False

    def _read(self) -> str:
        try:
            return input("> ").strip().strip('"')
        except (EOFError, KeyboardInterrupt):
            self._has_left = True
            print()
            return ""
