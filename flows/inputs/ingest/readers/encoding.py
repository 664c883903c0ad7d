"""Bytes to text."""

import codecs
import re

from flows.inputs.ingest.readers.sheet import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)
]
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_IN_A_WORD = re.compile("[£¥¯¹³¼¾\u0370-\u1fff\u3000-\uffff][a-z]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")


def decode(content: bytes, code_page: str | None) -> tuple[str, str | None]:
    """The text, and its code page if that had to be guessed. `code_page` is for what is not Unicode."""
    guessed = None
    try:
        if marked := _marked(content):
            text = content.decode(marked)
        elif (utf8 := _as_utf8(content)) is not None:
            text = utf8
        elif code_page:
            text = content.decode(code_page)
        else:
            guessed = _likeliest_code_page(content)
            text = content.decode(guessed)
    except UnicodeError as error:
        raise Unreadable(
            f"Its text cannot be decoded ({error}). Save it as UTF-8, or set `encoding` in dax.toml."
        ) from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if len(_CONTROL.findall(text[:10_000])) > len(text[:10_000]) / 30:
        raise Unreadable("It is not a table: it holds binary data. Export it again as CSV or a workbook.")
    return text, guessed


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes that UTF-16 puts beside Latin letters."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for zeros, other, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) - other.count(0) > len(head) / 8:
            return encoding
    return None


def _as_utf8(content: bytes) -> str | None:
    """Also when a few letters were pasted in from a Western code page."""
    text = content.decode(errors="surrogateescape")
    if text.isascii() or not (strays := len(_STRAY.findall(text))):
        return text
    if len(re.findall("[^\x00-\x7f]", text)) < 3 * strays:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _likeliest_code_page(content: bytes) -> str:
    """Western European, unless the text looks less garbled in another Windows code page."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False)
    likely = [match for match in matches if not _FOREIGN_IN_A_WORD.search(str(match))]
    western = next((match for match in likely if "cp1252" in match.could_be_from_charset), None)
    if not likely or (western and western.chaos <= likely[0].chaos + 0.05):
        return "cp1252"
    return likely[0].encoding
