"""What calamine does not report of a sheet: it gives a cell with an error, or an unsaved result, as empty."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, product
from xml.etree import ElementTree
from zipfile import ZipFile

UNCALCULATED = "#UNCALCULATED!"

_MOST_REPEATS = 1000
_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_ADDRESS = re.compile(r"([A-Z]{1,3})(\d+)")
# [MS-XLS]: the BOF of a worksheet, a BoolErr with fError set, and a Formula whose value is an error.
_XLS_RECORDS = re.compile(
    rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00"
    rb"|\x05\x02\x08\x00(...\x00)..([\x00\x07\x0f\x17\x1d\x24\x2a])\x01"
    rb"|\x06\x00..(...\x00)..\x02.([\x00\x07\x0f\x17\x1d\x24\x2a])...\xff\xff",
    re.DOTALL,
)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Marks:
    """Errors by line (from 1) and column (from 0), and merged ranges as `Grid` holds them."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def xls_marks(content: bytes, sheet_index: int) -> Marks:
    """Searches the file's bytes, in which Excel and LibreOffice write the sheets' records in order."""
    marks, current = Marks(), -1
    for found in _XLS_RECORDS.finditer(content):
        if found.lastindex is None:
            current += 1
        elif current == sheet_index:
            row, column = struct.unpack("<HH", found[1] or found[3])
            marks.errors[row + 1, column] = _XLS_ERRORS[(found[2] or found[4])[0]]
    return marks


def xlsx_marks(archive: ZipFile, sheet: str) -> Marks:
    marks, xml = Marks(), archive.read(_xlsx_part(archive, sheet))
    if not _XLSX_SUSPECT.search(xml):
        return marks
    line = 0
    for row in _elements(xml, "row"):
        line, column = int(row.get("r", line + 1)), -1
        for cell in row:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            column = _column_index(address[1]) if address else column + 1
            parts = {_local(part.tag): part.text for part in cell}
            if cell.get("t") == "e":
                marks.errors[line, column] = parts.get("v") or UNCALCULATED
            elif "f" in parts and not parts.get("v") and cell.get("t") not in ("str", "inlineStr"):
                marks.errors[line, column] = UNCALCULATED
    return marks


def ods_marks(archive: ZipFile, sheet: str) -> Marks:
    marks, xml = Marks(), archive.read("content.xml")
    if not re.search(rb"-spanned|:formula|[\"']error", xml):
        return marks
    for table in _elements(xml, "table"):
        if _attributes(table).get("name") != sheet:
            continue
        line = 1
        for row in table.iterfind(".//{*}table-row"):
            lines = range(line, line + int(_attributes(row).get("number-rows-repeated", 1)))
            _mark_ods_row(marks, row, lines)
            line = lines.stop
    return marks


def _mark_ods_row(marks: Marks, row: ElementTree.Element, lines: range) -> None:
    column = 0
    for cell in row:
        own = _attributes(cell)
        columns = range(column, column + int(own.get("number-columns-repeated", 1)))
        down, across = (int(own.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
        if down or across:
            marks.merged.append((lines.start, column, lines.start + down, column + across))
        text = "".join(cell.itertext()).strip()
        # LibreOffice marks an error in an attribute of its own, of the same local name as the standard one.
        types = [value for key, value in cell.attrib.items() if _local(key) == "value-type"]
        if "error" in types or ("formula" in own and not types and not len(cell)):
            places = product(lines[:_MOST_REPEATS], columns[:_MOST_REPEATS])
            marks.errors |= dict.fromkeys(islice(places, _MOST_REPEATS), text or UNCALCULATED)
        column = columns.stop


def _xlsx_part(archive: ZipFile, sheet: str) -> str:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    sheets = map(_attributes, _elements(archive.read(parts["xl/workbook.xml"]), "sheet"))
    link = {own["name"]: own["id"] for own in sheets}[sheet]
    links = map(_attributes, _elements(archive.read(parts["xl/_rels/workbook.xml.rels"]), "Relationship"))
    target = {own["Id"]: own["Target"] for own in links}[link]
    return parts["xl/" + target.lower().removeprefix("/").removeprefix("xl/")]


def _elements(xml: bytes, name: str) -> Iterator[ElementTree.Element]:
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) == name:
            yield element
            element.clear()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.attrib.items()}


def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1])) - 1
