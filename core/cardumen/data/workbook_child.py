"""Reads a workbook with calamine, as a process of its own.

calamine lays a sheet out as a full rectangle, so two cells far apart can take gigabytes, and it aborts the
process when an allocation fails (github.com/tafia/calamine/issues/693). So it never runs in the caller. This
file is run by its path and imports nothing of the package, so as to start quickly.

The request (on standard input) and the reply (on standard output) are dictionaries in `marshal` format.
"""

import datetime
import io
import marshal
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _cell(value: object) -> str | float:
    if isinstance(value, float):
        return value
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _holds_values(workbook: CalamineWorkbook, name: str) -> bool:
    """Two numbers, even as text, tell a sheet of data from a cover or a sheet of notes."""
    cells = (cell for row in workbook.get_sheet_by_name(name).to_python(nrows=200) for cell in row)
    return sum(isinstance(c, int | float) or str(c)[:1].isdigit() for c in cells) > 1


def _candidates(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        return [s.name for s in sheets if s.name.strip().casefold() == wanted.strip().casefold()]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return visible if len(visible) == 1 else [name for name in visible if _holds_values(workbook, name)]


def _read(content: bytes, wanted: str | None, most_cells: int) -> dict[str, Any]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    reply: dict[str, Any] = {"sheets": names, "candidates": _candidates(workbook, wanted)}
    if len(reply["candidates"]) != 1:
        return reply
    sheet = workbook.get_sheet_by_name(reply["candidates"][0])
    height, width = (last + 1 for last in sheet.end or (-1, -1))
    reply["extent"] = height, width
    if height * width <= most_cells:
        rows = ((line, list(map(_cell, row))) for line, row in enumerate(sheet.to_python(False), 1))
        reply["rows"] = {line: row for line, row in rows if row.count("") < len(row)}
        reply["merged"] = [(a + 1, b, c + 1, d) for (a, b), (c, d) in sheet.merged_cell_ranges or []]
    return reply


def main() -> None:
    request = marshal.loads(sys.stdin.buffer.read())
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # macOS refuses this limit, and so does a system that has already set a lower one.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (request["memory"], request["memory"]))
    try:
        reply = _read(request["content"], request["sheet"], request["most_cells"])
    except PasswordError:
        reply = {"locked": True}
    sys.stdout.buffer.write(marshal.dumps(reply))


if __name__ == "__main__":
    main()
