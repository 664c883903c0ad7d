"""Empty cells, ids, load types and statuses."""

import re
import unicodedata
from collections.abc import Mapping

from flows.intake.cells import BadCell
from flows.intake.config import word_key

MAX_ID_LENGTH = 200

_EMPTY_TEXT = frozenset(("", "null", "n/a", "\\n", "(null)"))
_EMPTY_VALUE = _EMPTY_TEXT | {"na", "n.a.", "<na>", "nan", "nat", "none", "-", "--", "\u2013", "\u2014"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_ERROR = re.compile(r"#(?:N/A|NV|NAME\?|[A-Z/0]+!|#+)|Err:\d+")
_WHOLE_AS_DECIMAL = re.compile(r"(\d+)[.,]0{1,2}")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")

_LOAD_TYPES = {"regular": "regular", "medical": "medical", "medicated": "medical", "natural": "natural"}
_STATUSES = dict.fromkeys(("cancelled", "canceled", "cancel", "void", "voided", "withdrawn"), "cancelled")
_STATUSES |= dict.fromkeys(
    ("open", "new", "active", "ok", "confirmed", "approved", "released", "pending", "planned", "scheduled"),
    "open",
)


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


def read_load_type(cell: str, own_words: Mapping[str, str]) -> str:
    if load_type := _look_up(cell, own_words, _LOAD_TYPES):
        return load_type
    raise BadCell(
        "This is not a known load type. Write regular, medical or natural, "
        "or say which it is under [load_types] in dax.toml."
    )


def read_status(cell: str, own_words: Mapping[str, str]) -> str:
    if status := _look_up(cell, own_words, _STATUSES):
        return status
    raise BadCell(
        "This status is unknown. Write open or cancelled, or say which it is under [statuses] in dax.toml."
    )


def _look_up(cell: str, own_words: Mapping[str, str], usual_words: Mapping[str, str]) -> str | None:
    word = word_key(read_id(cell) if cell[0].isdigit() else cell)
    return own_words.get(word) or usual_words.get(word.removesuffix("."))
