"""Files to rows of text. A file's content decides how it is read, since exports often bear a wrong suffix."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.inputs.ingest.readers.delimited import read_delimited
from flows.inputs.ingest.readers.markup import is_markup, read_markup
from flows.inputs.ingest.readers.sheet import MAX_FILE_MB, Dialect, Sheet, Unreadable

__all__ = ["SUFFIXES", "WORKBOOK_SUFFIXES", "Dialect", "Sheet", "Unreadable", "read_content", "read_sheets"]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)

# A compound file, or the record that begins a bare sheet or workbook, as old Excel and many exports write.
_XLS = re.compile(
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00..(?:[\x05\x10]\x00|\x00\x01)", re.DOTALL
)


def read_content(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_FILE_MB * 1e6:
            raise Unreadable(
                f"It has {size / 1e6:,.0f} MB, more than the limit of {MAX_FILE_MB} MB. Leave out old rows."
            )
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"It cannot be opened: {error.strerror}.") from None


def read_sheets(
    content: bytes,
    *,
    choose: Callable[[list[str]], list[str]],
    is_header: Callable[[str], bool],
    code_page: str | None = None,
) -> list[Sheet]:
    """The sheets that `choose` picks from a workbook's sheet names, or the one nameless sheet of a file."""
    if content.startswith(b"PK\x03\x04"):
        from flows.inputs.ingest.readers.workbook import read_workbook

        with _blaming_the_file("workbook"):
            return read_workbook(content, choose)
    if _XLS.match(content):
        from flows.inputs.ingest.readers.xls import read_xls

        with _blaming_the_file("workbook"):
            return read_xls(content, choose, code_page)
    if content.startswith(b"PAR1"):
        from flows.inputs.ingest.readers.parquet import read_parquet

        with _blaming_the_file("Parquet file"):
            return [read_parquet(content)]
    if is_markup(content):
        return read_markup(content, choose, code_page)
    return [read_delimited(content, code_page, is_header)]


@contextmanager
def _blaming_the_file(kind: str) -> Iterator[None]:
    """The libraries meet a damaged file with any exception, and calamine with a BaseException."""
    try:
        yield
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise Unreadable(
            f"It is not a whole, readable {kind} ({str(error)[:100]!r}). "
            "If it is still being written, wait; otherwise save it again, without a password."
        ) from None
