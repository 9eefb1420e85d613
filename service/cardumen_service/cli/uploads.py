"""The data files of a command, as its flags name them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import typer

from cardumen.data.series import Kind
from cardumen_service.names import NAME


@dataclass(frozen=True)
class Upload:
    """`query` is that of the route that stores a series."""

    name: str
    file: Path
    query: dict[str, str]


def parse_uploads(series: list[str], sheets: list[str], decimal: str | None) -> list[Upload]:
    """From `NAME[:KIND]=FILE` and `NAME=SHEET`."""
    uploads: dict[str, Upload] = {}
    for given in series:
        label, _, path = given.partition("=")
        name, _, kind = label.partition(":")
        upload = Upload(name, Path(path).expanduser(), {"kind": kind or "annual"})
        if not path or not re.fullmatch(NAME, name):
            raise _bad_series(f"`{given}` is not NAME=FILE, such as fishery=catch.xlsx.")
        if upload.query["kind"] not in get_args(Kind):
            raise _bad_series(f"`{kind}` is not a kind. Use one of {', '.join(get_args(Kind))}.")
        if not upload.file.is_file():
            raise _bad_series(f"there is no file {path}.")
        if uploads.setdefault(name, upload) is not upload:
            raise _bad_series(f"`{name}` is given twice.")
        if decimal:
            upload.query["decimal"] = decimal
    for given in sheets:
        name, _, sheet = given.partition("=")
        if name not in uploads or not sheet:
            raise typer.BadParameter(f"`{given}` is not NAME=SHEET of a --series.", param_hint="--sheet")
        uploads[name].query["sheet"] = sheet
    return list(uploads.values())


def _bad_series(message: str) -> typer.BadParameter:
    return typer.BadParameter(message, param_hint="--series")
