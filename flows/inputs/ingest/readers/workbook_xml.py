"""What calamine, the workbook reader, would hide, put right in the XML before it reads it.

It gives an empty cell for an error such as #REF!, and an empty gate is an open one. It gives a bare date
for midnight, and a bare date can mean the whole day. It understands only some spellings of an ods time, and
none of 24:00 or more. And it does not say which rows are hidden, or from which year the days are counted.
"""

import html
import re
from collections.abc import Iterator
from datetime import timedelta
from functools import lru_cache
from xml.etree import ElementTree

from flows.inputs.ingest.readers.sheet import cell_text

_XLSX_ERROR = re.compile(rb"""t(?<=\st)\s*=\s*(?:"e"|'e')""")
_XLSX_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>')
_ODS_ERROR = re.compile(rb' office:string-value=""(?=[^>]*:value-type="error")')
_ODS_TIME = re.compile(rb"""office:time-value\s*=\s*["']\s*([^"'\s]*)\s*["']""")
_DURATION = re.compile(rb"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d*\.?\d+)\.?S)?)?")
_ODS_MIDNIGHT = re.compile(
    rb'(?<=office:date-value=")(\d{4}-\d\d-\d\d)(?:T00:00:00(?:\.0+)?(?=")|(?="[^>]*>\s*<text:p>[^<]*\d:\d\d))'
)
_ODS_FROM_1904 = re.compile(rb"""<table:null-date\s[^>]*date-value\s*=\s*["']1904""")
_DATE_WITH_TIME = "22"  # The one built-in number format that shows both.


def find_part(parts: dict[str, bytes], path: str) -> str | None:
    """The name of the part whose path ends so. Some programs write other capitals, or backslashes."""
    ending = f"/{path.lower().lstrip('./')}"
    return next((name for name in parts if f"/{name}".lower().replace("\\", "/").endswith(ending)), None)


def xlsx_workbook(parts: dict[str, bytes]) -> ElementTree.Element:
    """The settings and the list of sheets. It is empty for a file of another format."""
    name = find_part(parts, "workbook.xml")
    return ElementTree.fromstring(parts[name] if name else "<workbook/>")


def xlsx_sheets(parts: dict[str, bytes]) -> dict[str, str]:
    """The name of each sheet's part, by the name of the sheet."""
    if not (links := find_part(parts, "workbook.xml.rels")):
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(parts[links])}
    return {
        sheet.get("name", ""): part
        for sheet in xlsx_workbook(parts).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and (part := find_part(parts, targets.get(link, "")))
    }


def counts_from_1904(parts: dict[str, bytes]) -> bool:
    if "content.xml" in parts:
        return _ODS_FROM_1904.search(parts["content.xml"]) is not None
    settings = xlsx_workbook(parts).find("{*}workbookPr")
    return settings is not None and settings.get("date1904") in ("1", "true")


def reveal_values(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a workbook, with errors as text and midnight a fraction of a second later."""
    styles = _styles_with_date_and_time(parts["xl/styles.xml"]) if "xl/styles.xml" in parts else []
    changed = {part: _xlsx_sheet(parts[part], styles) for part in xlsx_sheets(parts).values()}
    if "content.xml" in parts:
        changed["content.xml"] = _ods_content(parts["content.xml"])
    return parts | changed


def hidden_rows(parts: dict[str, bytes]) -> dict[str, list[int]]:
    """The numbers of the rows that are hidden or filtered out, by the name of their sheet."""
    if "content.xml" in parts:
        return dict(_hidden_ods_rows(parts["content.xml"]))
    return {
        name: [
            int(number[1])
            for row in _XLSX_HIDDEN_ROW.findall(parts[part])
            if (number := re.search(rb' r="(\d+)"', row))
        ]
        for name, part in xlsx_sheets(parts).items()
        if b" hidden=" in parts[part]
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
    xml = _ODS_TIME.sub(lambda time: b'office:string-value="%s"' % _clock(time[1]), _ODS_ERROR.sub(b"", xml))
    return _ODS_MIDNIGHT.sub(rb"\1T00:00:00.1", xml)


@lru_cache(maxsize=1 << 12)
def _clock(duration: bytes) -> bytes:
    """Any duration of XML Schema, such as PT8H30M or P1D, as 08:30:00 or 24:00:00."""
    if not (found := _DURATION.fullmatch(duration)) or not any(found.groups()[1:]):
        return duration
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    length = timedelta(days, seconds, minutes=minutes, hours=hours)
    return cell_text(-length if found[1] else length).encode()


def _xlsx_sheet(xml: bytes, styles: list[int]) -> bytes:
    xml = _XLSX_ERROR.sub(b't="str"', xml)
    if styles:
        choice = "|".join(map(str, styles)).encode()
        whole_day = (
            rb'( s="(?:%s)"(?: t="n")?>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?<(?:\w+:)?v>\d{5})(?:\.0*)?(?=<)'
        )
        xml = re.sub(whole_day % choice, rb"\1.000001", xml)
    return xml


def _styles_with_date_and_time(xml: bytes) -> list[int]:
    root = ElementTree.fromstring(xml)
    formats = {_DATE_WITH_TIME} | {
        entry.get("numFmtId")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
        if shows_date_and_time(entry.get("formatCode", ""))
    }
    styles = root.iterfind("{*}cellXfs/{*}xf")
    return [number for number, style in enumerate(styles) if style.get("numFmtId") in formats]
