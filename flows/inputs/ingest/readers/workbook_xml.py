"""What calamine, the workbook reader, would hide, put right in the XML before it reads it.

It gives an empty cell for an error such as #REF! and for a formula that was never calculated, and an empty
gate is an open one. It gives a bare date for midnight, and a bare date can mean the whole day. And it
does not understand an ods time of 24:00 or more, or say which rows are hidden.
"""

import html
import re
from collections.abc import Iterator
from xml.etree import ElementTree

_XLSX_UNCALCULATED = re.compile(rb'<c (r="\w+")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_XLSX_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>')
_ODS_ERROR = re.compile(rb' office:string-value=""(?=[^>]*:value-type="error")')
_ODS_DURATION = re.compile(rb'office:time-value="PT(\d+)H(\d\d)M(\d\d)S"')
_ODS_MIDNIGHT = re.compile(
    rb'(?<=office:date-value=")(\d{4}-\d\d-\d\d)(?:T00:00:00(?=")|(?="[^>]*>\s*<text:p>[^<]*\d:\d\d))'
)
_DATE_WITH_TIME = "22"  # The one built-in number format that shows both.


def reveal_values(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a workbook, with errors as text and midnight a fraction of a second later."""
    styles = _styles_with_date_and_time(parts["xl/styles.xml"]) if "xl/styles.xml" in parts else []
    changed = {
        name: _xlsx_sheet(xml, styles) for name, xml in parts.items() if name.startswith("xl/worksheets/")
    }
    if "content.xml" in parts:
        changed["content.xml"] = _ods_content(parts["content.xml"])
    return parts | changed


def hidden_rows(parts: dict[str, bytes]) -> dict[str, list[int]]:
    """The numbers of the rows that are hidden or filtered out, by the name of their sheet."""
    if "content.xml" in parts:
        return dict(_hidden_ods_rows(parts["content.xml"]))
    by_part = {
        name.rpartition("/")[2]: [
            int(number[1])
            for row in _XLSX_HIDDEN_ROW.findall(xml)
            if (number := re.search(rb' r="(\d+)"', row))
        ]
        for name, xml in parts.items()
        if name.startswith("xl/worksheets/") and b" hidden=" in xml
    }
    if not by_part:
        return {}
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    part_of = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        sheet.get("name", ""): by_part.get(part_of[link], [])
        for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def ods_repeats(attributes: bytes) -> int:
    found = re.search(rb'-repeated="(\d+)"', attributes) if b"-repeated" in attributes else None
    return int(found[1]) if found else 1


def _hidden_ods_rows(xml: bytes) -> Iterator[tuple[str, list[int]]]:
    for table in re.split(rb"<table:table(?=[ >])", xml)[1:] if b"table:visibility" in xml else ():
        hidden: list[int] = []
        number = 1
        for attributes in re.findall(rb"<table:table-row(?=[ >/])([^>]*)", table):
            repeats = ods_repeats(attributes)
            if re.search(rb'table:visibility="(?:collapse|filter)"', attributes):
                hidden += range(number, number + min(repeats, 1_000))
            number += repeats
        if name := re.match(rb'[^>]*table:name="([^"]*)"', table):
            yield html.unescape(name[1].decode()), hidden


def shows_date_and_time(number_format: str) -> bool:
    codes = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", number_format).lower()
    return "h" in codes and "d" in codes


def _ods_content(xml: bytes) -> bytes:
    xml = _ODS_DURATION.sub(rb'office:string-value="\1:\2:\3"', _ODS_ERROR.sub(b"", xml))
    return _ODS_MIDNIGHT.sub(rb"\1T00:00:00.1", xml)


def _xlsx_sheet(xml: bytes, styles: list[int]) -> bytes:
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"</f>" in xml:
        xml = _XLSX_UNCALCULATED.sub(_uncalculated, xml)
    if styles:
        choice = "|".join(map(str, styles)).encode()
        whole_day = (
            rb'( s="(?:%s)"(?: t="n")?>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?<(?:\w+:)?v>\d{5})(?:\.0*)?(?=<)'
        )
        xml = re.sub(whole_day % choice, rb"\1.000001", xml)
    return xml


def _uncalculated(cell: re.Match[bytes]) -> bytes:
    if b' t="str"' in cell[0]:  # It was calculated, and gave no text.
        return cell[0]
    return b'<c %s t="str"><v>#UNCALCULATED!</v></c>' % cell[1]


def _styles_with_date_and_time(xml: bytes) -> list[int]:
    root = ElementTree.fromstring(xml)
    formats = {_DATE_WITH_TIME} | {
        entry.get("numFmtId")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
        if shows_date_and_time(entry.get("formatCode", ""))
    }
    styles = root.iterfind("{*}cellXfs/{*}xf")
    return [number for number, style in enumerate(styles) if style.get("numFmtId") in formats]
