"""From the bytes of a file to a series."""

import csv
import io
import math
import re
import unicodedata

from cardumen.data.series import Column, Kind, Series, Value
from cardumen.errors import Fault, InputError, TooLargeError
from cardumen.limits import Limits

_SYNONYMS = {"ano": "year", "captura": "catch", "esfuerzo": "effort", "edad": "age", "talla": "length"}


def read_series(
    content: bytes,
    kind: Kind,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits,
) -> Series:
    """Read a plain CSV file. Raises `InputError`, naming the cell."""
    if len(content) > limits.max_upload_bytes:
        raise TooLargeError(Fault(f"The file is over `max_upload_bytes`, {limits.max_upload_bytes:,}."))
    try:
        text = content.decode(encoding or "utf-8-sig")
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=";" if ";" in text else ","))
    except (ValueError, LookupError, csv.Error):
        raise InputError(Fault("The file is not CSV in UTF-8.")) from None
    full = [(line, row) for line, row in enumerate(rows, 1) if sum(map(bool, row)) > 1]
    if len(full) < 2:
        raise InputError(Fault("The file needs a header and rows of values."))
    columns = [_column(header) for header in full[0][1]]
    values: dict[str, list[Value]] = {column.name: [] for column in columns}
    if kind != "table" and "year" not in values:
        raise InputError(Fault("The file needs a column `year`."))
    body = full[1:]
    if kind != "table":
        body.sort(key=lambda item: item[1][list(values).index("year") :][:1])
    for line, row in body:
        for column, cell in zip(columns, row + [""] * len(columns), strict=False):
            value = _number(cell, line, column.header)
            if column.name == "year" and kind != "table":
                if value is None or value in values["year"]:
                    raise InputError(Fault(f"Row {line}: the year `{cell}` is empty or repeated.", row=line))
                value = int(value)
            values[column.name].append(value)
    return Series(kind=kind, columns=columns, values=values)


def _column(header: str) -> Column:
    unit = re.search(r"\((.*)\)", header)
    plain = unicodedata.normalize("NFKD", header.partition("(")[0]).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[a-z0-9.]+", plain.lower()))
    return Column(name=_SYNONYMS.get(name, name), header=header, unit=unit[1] if unit else None)


def _number(cell: str, line: int, header: str) -> float | None:
    if cell.strip() in ("", "NA"):
        return None
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(
            Fault(f"Row {line} of `{header}` is `{cell}`, not a number.", row=line, column=header)
        )
    return number
