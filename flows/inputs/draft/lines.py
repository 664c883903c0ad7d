"""The lines of a dax.toml that is being drafted."""

import textwrap
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from flows.inputs.ingest.config import PlantConfig, read_config
from flows.inputs.validate.findings import as_toml

TO_DECIDE = "TO DECIDE"
SETTINGS = ""
"""The part of the file before the first section."""

_WIDTH = 110


class Draft:
    """`questions` are what is marked as left to decide."""

    def __init__(self) -> None:
        self.sections: dict[str, list[str]] = defaultdict(list)
        self.questions: list[str] = []

    def set(self, section: str, key: str, value: str | Sequence[str]) -> None:
        text = as_toml(value) if isinstance(value, str) else f"[{', '.join(map(as_toml, value))}]"
        self.sections[section].append(f"{key} = {text}")

    def explain(self, section: str, remark: str) -> None:
        self.sections[section] += ["", f"# {remark}"]

    def ask(self, section: str, question: str, *answers: str) -> None:
        """Each answer is a line that takes effect once its # is removed."""
        question = "".join(letter if letter.isprintable() else " " for letter in question)
        if question not in self.questions:
            self.questions.append(question)
            comment = textwrap.wrap(f"{TO_DECIDE}: {question}", _WIDTH, subsequent_indent="  ")
            lines = self.sections[section]
            lines += [""] * bool(lines) + [f"# {line}" for line in (*comment, *answers)]

    def text(self, other_settings: str = "") -> str:
        """A key may stand only once, so one that is asked for is left out of the `other_settings`."""
        asked = tuple(
            f"{line.split(' = ')[0]} = " for line in self.sections.get(SETTINGS, ()) if " = " in line
        )
        other_settings = "\n".join(line for line in other_settings.splitlines() if not line.startswith(asked))
        sections = (
            "\n".join([f"[{name}]", *lines]) for name, lines in self.sections.items() if name != SETTINGS
        )
        parts = ["\n".join(self.sections.get(SETTINGS, ())), other_settings.strip(), *sections]
        return "\n\n".join(filter(None, parts)) + "\n"

    def config(self, folder: Path) -> PlantConfig:
        return read_config(folder, tomllib.loads(self.text()))
