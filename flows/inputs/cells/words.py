"""Empty cells, ids, and words such as load types."""

import re
import unicodedata
from collections.abc import Mapping

from flows.inputs.cells import BadCell
from schemas.tables import Words

MAX_ID_LENGTH = 200
PLAIN_ID = r"[A-MO-Za-mo-z0-9][A-Za-z0-9_/-]{0,99}"
"""Ids that `read_id` would leave as they are. Those with N may be NULL or N/A."""

_EMPTY_TEXT = frozenset(("", "null", "n/a", "\\n", "(null)"))
_EMPTY_VALUE = _EMPTY_TEXT | {"na", "n.a.", "<na>", "nan", "nat", "none", "-", "--", "\u2013", "\u2014"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_ERROR = re.compile(r"#(?:N/A|NV|NAME\?|[A-Z/0]+!|#+)|Err:\d+")
_WHOLE_AS_DECIMAL = re.compile(r"(\d+)[.,]0{1,2}")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")


def tidy(cell: str, *, is_text: bool) -> str:
    """A cell without padding, and nothing if it stands for empty. In text, `NA` and `-` may be meant."""
    if not cell.isascii():
        cell = re.sub(r"[^\S\n]", " ", unicodedata.normalize("NFC", cell).translate(_INVISIBLE))
        cell = cell if is_text else cell.translate(_FULL_WIDTH)
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # An export's way to make a spreadsheet keep zeros.
        cell = cell[2:-1].strip()
    return "" if cell.lower() in (_EMPTY_TEXT if is_text else _EMPTY_VALUE) else cell


def without_error(cell: str) -> str:
    if cell[0] in "#E" and _ERROR.fullmatch(cell):
        raise BadCell("The spreadsheet has an error here. Mend or calculate the formula, and save it again.")
    return cell


def read_id(cell: str) -> str:
    if len(cell) > MAX_ID_LENGTH or not cell.isprintable():
        raise BadCell(f"An id is one line of at most {MAX_ID_LENGTH} visible characters. Type it again.")
    if cell[0].isdigit():
        if whole := _WHOLE_AS_DECIMAL.fullmatch(cell):
            return whole[1]
        if _EXPONENT.fullmatch(cell):
            raise BadCell(
                "A spreadsheet has rounded this id. Format the column as text, and export it again."
            )
    elif cell[0] == "'" and cell.lstrip("' ").startswith(tuple("=+-@")):  # The guard in DAX's CSV files.
        return cell[1:]
    return cell


def read_label(cell: str) -> str | None:
    """Free text, on one line and without control characters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", tidy(cell, is_text=True)).strip() or None


def likeness(identifier: str) -> str:
    """The same for ids that differ only in case, spacing or leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\s']", "", identifier).casefold()


def word_key(word: str) -> str:
    """How a word such as a load type is looked up. Signs count, since `med+` and `med-` may be opposites."""
    return " ".join(word.casefold().split())


def read_word(cell: str, words: Words, own_words: Mapping[str, str]) -> str:
    """`own_words` are the plant's, from dax.toml."""
    word = word_key(read_id(cell) if cell[0].isdigit() else cell)
    if word in own_words:
        return own_words[word]
    for meaning, spellings in words.spellings.items():
        if word.removesuffix(".") in (meaning, *filter(None, spellings.split(", "))):
            return meaning
    *others, last = words.spellings
    raise BadCell(
        f"This is not a known {words.noun}. Write {', '.join(others)} or {last}, "
        f"or say which it is under [{words.section}] in dax.toml."
    )
