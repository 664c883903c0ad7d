"""The rows of a workbook in which text is struck through, as people cancel an order or a shift."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from flows.inputs.ingest.readers.workbook_xml import find_part, xlsx_sheets

_STRIKE = re.compile(rb"<(?:\w+:)?strike\b(?![^>]*val=.(?:0|false))")
_LINE_THROUGH = re.compile(rb'text-line-through-style="(?!none)')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def struck_rows(parts: dict[str, bytes]) -> dict[str, list[int]]:
    """Their numbers, by the name of their sheet. An empty cell with such a style does not count."""
    if "content.xml" in parts:
        return dict(_in_ods(parts["content.xml"]))
    styles, texts = (
        parts.get(find_part(parts, name) or "", b"") for name in ("styles.xml", "sharedStrings.xml")
    )
    struck_styles, struck_texts = _xlsx_styles(styles), _xlsx_texts(texts)
    return {
        name: list(_in_xlsx(parts[part], struck_styles, struck_texts))
        for name, part in xlsx_sheets(parts).items()
        if struck_styles or struck_texts or b"strike" in parts[part]
    }


def _is_struck(element: ElementTree.Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in element.iterfind(".//{*}strike"))


def _xlsx_styles(xml: bytes) -> set[str]:
    if not _STRIKE.search(xml):
        return set()
    root = ElementTree.fromstring(xml)
    fonts = {str(number) for number, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in styles if style.get("fontId") in fonts}


def _xlsx_texts(xml: bytes) -> set[str]:
    """The shared texts of which a part is struck through."""
    texts = ElementTree.fromstring(xml).iterfind("{*}si") if _STRIKE.search(xml) else ()
    return {str(number) for number, text in enumerate(texts) if _is_struck(text)}


def _in_xlsx(xml: bytes, styles: set[str], texts: set[str]) -> Iterator[int]:
    number = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number = int(row.get("r", number + 1))
        if _is_struck(row) or any(
            (cell.get("s") in styles and any(cell.itertext()))
            or (cell.get("t") == "s" and cell.findtext("{*}v") in texts)
            for cell in row
        ):
            yield number
        row.clear()


def _in_ods(xml: bytes) -> Iterator[tuple[str, list[int]]]:
    if not _LINE_THROUGH.search(xml):
        return
    root = ElementTree.fromstring(xml)
    styles = {
        _attribute(style, "name")
        for style in root.iterfind(".//{*}style")
        if any(_attribute(part, "text-line-through-style") not in (None, "none") for part in style)
    }
    for table in root.iter(f"{_TABLE}table"):
        struck, number = [], 1
        for row in table.iter(f"{_TABLE}table-row"):
            if any(_attribute(part, "style-name") in styles and any(part.itertext()) for part in row.iter()):
                struck.append(number)
            number += int(_attribute(row, "number-rows-repeated") or 1)
        yield _attribute(table, "name") or "", struck


def _attribute(element: ElementTree.Element, name: str) -> str | None:
    """Whatever its namespace."""
    return next((value for key, value in element.items() if key.endswith(f"}}{name}")), None)
