"""Tables in a web page or in the XML of Excel 2003, which many systems export under the suffix .xls."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser

from flows.inputs.ingest.readers.encoding import decode
from flows.inputs.ingest.readers.sheet import (
    Dialect,
    Sheet,
    Unreadable,
    make_sheet,
    require_size,
    with_visibility,
)

_MARKUP = re.compile(r"\s*<(?:!doctype|!--|html|head|body|meta|style|div|table|\?xml)", re.IGNORECASE)
_CHARSET = re.compile(rb"(?:charset|encoding)=.?(windows-125\d|iso-8859-\d+)", re.IGNORECASE)
_MOST_SPANNED = 1_000


def is_markup(content: bytes) -> bool:
    beginning = content[:400].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
    return bool(_MARKUP.match(beginning.decode("latin-1")))


def read_markup(
    content: bytes, choose: Callable[[list[str]], list[str]], code_page: str | None
) -> list[Sheet]:
    """The worksheets that `choose` picks, or all rows of a web page as one nameless sheet."""
    declared = _CHARSET.search(content[:2_000])
    text, guessed = decode(content, code_page or (declared[1].decode() if declared else None))
    parser = _Tables()
    parser.feed(text)
    if not any(table.rows for table in parser.tables.values()):
        raise Unreadable("It is a web page or XML with no table. Export it again as .xlsx or CSV.")
    if parser.open_tables:
        raise Unreadable("It ends in the middle of a table. If it is still being written, wait.")
    names = [name for name in parser.tables if name]
    dialect = Dialect(typed=True) if names else Dialect(guessed_encoding=guessed)
    tables = {name: parser.tables[name] for name in (choose(names) if names else [""])}
    return [
        with_visibility(make_sheet(name, table.rows, dialect), False, table.hidden, table.struck)
        for name, table in tables.items()
    ]


@dataclass
class _Table:
    """`spanning` has, by column, a cell that is merged downward and the last row that it reaches."""

    rows: list[list[str]] = field(default_factory=list)
    spanning: dict[int, tuple[str, int]] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)


class _Tables(HTMLParser):
    """A cell ends where the next begins, since HTML may leave out its closing tag."""

    def __init__(self) -> None:
        super().__init__()
        self.tables = {"": _Table()}
        self.open_tables = 0
        self._table = self.tables[""]
        self._text: list[str] | None = None
        self._spans = (0, 0)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = _bare(tag), {_bare(name): value or "" for name, value in attrs}
        table, style = self._table, given.get("style", "").replace(" ", "").lower()
        if tag in ("table", "tr", "row", "td", "th", "cell", "comment"):
            self._end_cell()
        if tag == "worksheet":
            self._table = self.tables.setdefault(given.get("name") or "Sheet", _Table())
        elif tag == "table":
            self.open_tables += 1
        elif tag in ("tr", "row"):
            self._fill_row()
            require_size(number := max(_number(given, "index", 0), len(table.rows) + 1), 1)
            table.rows += ([] for _ in range(number - len(table.rows)))
            table.hidden += [number] * ("display:none" in style or given.get("hidden", "0") != "0")
        elif tag in ("td", "th", "cell") and table.rows:
            self._fill_row(min(_number(given, "index", 0), _MOST_SPANNED) - 1)
            self._text = []
            self._spans = (
                min(_number(given, "mergeacross", _number(given, "colspan", 1) - 1), _MOST_SPANNED),
                _number(given, "mergedown", _number(given, "rowspan", 1) - 1),
            )
        elif tag in ("br", "p") and self._text:
            self._text.append("\0")
        if tag in ("s", "strike", "del") or "line-through" in style:
            table.struck.append(len(table.rows))

    def handle_endtag(self, tag: str) -> None:
        if (tag := _bare(tag)) in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        if tag == "table":
            self._fill_row()
            self.open_tables = max(self.open_tables - 1, 0)

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._text is None:
            return
        text = "\n".join(" ".join(line.split()) for line in "".join(self._text).split("\0")).strip()
        if typed := re.fullmatch(r"(\d{4}-\d\d-\d\d)T00:00:00\.000", text):  # Excel's date with no time.
            text = "00:00" if typed[1] == "1899-12-31" else typed[1]
        table, (across, down) = self._table, self._spans
        if down > 0:
            table.spanning[len(table.rows[-1])] = text, len(table.rows) + down
        table.rows[-1] += [text, *[""] * across]
        self._text = None

    def _fill_row(self, width: int = 0) -> None:
        """Add the cells that reach down from above, and empty ones up to that width."""
        table = self._table
        while table.rows:
            text, last_row = table.spanning.get(len(table.rows[-1]), ("", 0))
            if last_row < len(table.rows) and len(table.rows[-1]) >= width:
                return
            table.rows[-1].append(text if last_row >= len(table.rows) else "")


def _bare(name: str) -> str:
    return name.rpartition(":")[2]


def _number(attributes: dict[str, str], name: str, default: int) -> int:
    value = attributes.get(name, "").strip()
    return int(value) if value.isdecimal() and len(value) < 10 else default
