"""What calamine, the workbook reader, would hide, put right in the XML before it reads it.

It gives an empty cell for an error such as #REF! and for a formula that was never calculated, and an empty
gate is an open one. It gives a bare date for midnight, and a bare date can mean the whole day. And it
does not understand an ods time of 24:00 or more.
"""

import re
from xml.etree import ElementTree

_XLSX_UNCALCULATED = re.compile(rb'<c (r="\w+")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_ERROR = re.compile(rb' office:string-value=""(?=[^>]*:value-type="error")')
_ODS_DURATION = re.compile(rb'office:time-value="PT(\d+)H(\d\d)M(\d\d)S"')
_ODS_MIDNIGHT = re.compile(
    rb'(?<=office:date-value=")(\d{4}-\d\d-\d\d)(?:T00:00:00(?=")|(?="[^>]*>\s*<text:p>[^<]*\d:\d\d))'
)
_DATE_WITH_TIME = "22"  # The one built-in number format that shows both.


def lay_bare(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a workbook, with errors as text and midnight a fraction of a second later."""
    styles = _styles_with_date_and_time(parts["xl/styles.xml"]) if "xl/styles.xml" in parts else []
    changed = {
        name: _xlsx_sheet(xml, styles) for name, xml in parts.items() if name.startswith("xl/worksheets/")
    }
    if "content.xml" in parts:
        changed["content.xml"] = _ods_content(parts["content.xml"])
    return parts | changed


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
