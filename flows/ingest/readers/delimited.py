"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Callable, Iterator

from flows.ingest.readers.encoding import decode
from flows.ingest.readers.sheet import Dialect, Sheet, Unreadable, make_sheet

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_WEB_PAGE = re.compile(r"\s*<(?:!doctype|html|table|\?xml)", re.IGNORECASE)


def read_delimited(content: bytes, code_page: str | None, is_header: Callable[[str], bool]) -> Sheet:
    """Read a text table. Its delimiter is the one that lays bare the most headers."""
    text, guessed = decode(content, code_page)
    if _WEB_PAGE.match(text):
        raise Unreadable("It is a web page or XML. Open it in a spreadsheet and save it as .xlsx or CSV.")
    text = text.replace("\r\r\n", "\n")
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() :]  # A spreadsheet does not show that line.
    else:
        head = text[:100_000].splitlines()[:100]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate, is_header))
    dialect = Dialect(delimiter=delimiter, guessed_encoding=guessed, ends_mid_line=text[-1:] not in "\r\n")
    try:
        return make_sheet("", _records(text, delimiter, strict=True), dialect)
    except csv.Error:
        return make_sheet("", _records_of_one_line(text, delimiter), dialect)


def _fit(lines: list[str], delimiter: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    rows = [line.split(delimiter)[:500] for line in lines]
    return max((sum(map(is_header, row)) for row in rows), default=0), sum(map(len, rows))


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    try:
        return csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
        )
    except (TypeError, ValueError):
        raise Unreadable(f"Its sep= line names {delimiter!r}, which cannot part columns.") from None


def _records_of_one_line(text: str, delimiter: str) -> Iterator[list[str]]:
    """Bear with sloppy quotes, as in `"Big" Farm`, as long as none of them swallows the rows below it."""
    records = _records(text + "\n", delimiter, strict=False)
    number = 1
    try:
        for record in records:
            if any("\n" in cell or "\r" in cell for cell in record):
                break
            yield record
            number += 1
        else:
            return
    except csv.Error:
        pass
    raise Unreadable(
        f'From row {number} on, a quotation mark (") is not closed or a cell is far too long. '
        "Close or remove the mark; if the file is cut short, export it again."
    )
