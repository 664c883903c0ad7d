"""The legend of a roster grid, which says what its shift codes mean."""

import re
from contextlib import suppress

from flows.inputs.cells import BadCell
from flows.inputs.cells.shifts import is_day_off, read_shift
from flows.inputs.cells.words import word_key

_TITLE = re.compile(r"(?:legend|key|l[eé]gende|leyenda|legenda|shift codes?|codes):?")
_CODE = re.compile(r"(?<![^\s,;|])([^\W\d_]\w{0,7}) ?(?:=|:(?= ))")


def starts_legend(row: list[str]) -> bool:
    return bool(_TITLE.fullmatch(next(filter(None, row), "").lower()))


def codes_in(cell: str) -> dict[str, str]:
    """Those of a cell such as `E = 06:00-14:00, U = leave`."""
    parts = _CODE.split(cell) if len(cell) < 1_000 else []
    meanings = {code: _meaning(text) for code, text in zip(parts[1::2], parts[2::2], strict=True)}
    return {word_key(code): meaning for code, meaning in meanings.items() if meaning}


def read_legend(rows: list[list[str]]) -> dict[str, str]:
    """From such cells, and from the rows under a title `Legend`. A code with two meanings has none."""
    found: list[tuple[str, str]] = []
    is_under_title = False
    for row in rows:
        filled = list(filter(None, row))
        is_under_title |= starts_legend(row)
        if len(filled) <= 8:
            found += [
                pair for cell in filled if "=" in cell or is_under_title for pair in codes_in(cell).items()
            ]
        if is_under_title and 1 < len(filled) < 4 and (meaning := _meaning(" ".join(filled[1:]))):
            found.append((word_key(filled[0]), meaning))
    return {
        code: meaning
        for code, meaning in found
        if all(code != one or meaning == other for one, other in found)
    }


def _meaning(text: str) -> str | None:
    """The hours, also after a name as in `Early (06:00-14:00)`, or the word for a day off."""
    text = text.strip(" ,;|\n")
    if is_day_off(text):
        return text
    hours = re.sub(r"^[^\W\d_]+(?: shift)? \(?(\d[^()]*)\)?$", r"\1", text)
    with suppress(BadCell):
        return hours if read_shift(hours, {}) else None
    return None
