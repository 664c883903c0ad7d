"""The priorities of orders, which are weights, though exports give them as ranks or in words too."""

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.numbers import read_number
from flows.inputs.cells.words import word_key
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import shown
from flows.inputs.validate.rows import Rows

_WORDS = {
    0.25: "lowest, very low",
    0.5: "low, niedrig, basse, baja, bassa, laag",
    1.0: "normal, medium, med, standard, default, routine, mittel, normale, moyenne, media, normaal",
    2.0: "high, important, hoch, haute, alta, hoog",
    4.0: "highest, very high, top, urgent, critical, rush, sehr hoch, dringend, urgente",
}
_WEIGHTS = {word: weight for weight, words in _WORDS.items() for word in words.split(", ")}
_MOST_RANKS = 10


def read_priorities(rows: Rows) -> pd.Series:
    """A note says how words are weighed, and which way round numbers count that could be ranks."""
    in_words: dict[str, float] = {}

    def read(text: str, style: Style) -> float:
        if (word := word_key(text).removesuffix(" priority")) in _WEIGHTS:
            return in_words.setdefault(text, _WEIGHTS[word])
        if not any(map(str.isdigit, text)):
            raise BadCell("This is no priority. Write a number such as 2 or 1.5, or high, normal or low.")
        return read_number(text, style.decimal_marks, settled=rows.config.decimal is not None)

    values, codes = rows.read("priority", read)
    numbers = {value for value in values if value is not None}
    files = ", ".join(source.raw.file for source in rows.sources if "priority" in source.cells)
    if in_words:
        weights = ", ".join(f"{shown(word)} is {weight:g}" for word, weight in in_words.items())
        rows.findings.notes.append(
            f"{files}: priority is read as a weight, of which the higher wins: {weights}."
        )
    elif len(numbers) > 1 and all(each.is_integer() for each in numbers) and min(numbers) < _MOST_RANKS:
        rows.findings.notes.append(
            f"{files}: priority is a weight, so {max(numbers):g} goes before {min(numbers):g}. "
            "If the numbers are ranks, with the lowest first, turn them round."
        )
    return pd.Series(np.array(values, dtype=float)[codes]).fillna(1)
