"""From typed numbers to values, under the one decimal mark that a file uses."""

import math
import re
from collections.abc import Sequence
from itertools import filterfalse
from statistics import median

from cardumen.data.cells import MISSING, NUMERALS
from cardumen.data.grid import Cell, Field, file_refusal, listed, quoted
from cardumen.data.series import Value

TWO_WAYS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
"""The only numerals whose value depends on the decimal mark."""

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(_OTHER[mark] + " '’\u00a0\u2009\u202f"))
    for mark in _OTHER
}
_SETTLE = "Say which with `?decimal=point` or `?decimal=comma`."
# The two readings are 1000 apart; a value this far from its neighbours is nearer them under the other.
_OUT_OF_SCALE = 30


def decimal_mark(option: str | None) -> str | None:
    """The mark that the option `decimal` names."""
    if option is not None and option.lower() not in _MARKS:
        raise file_refusal(f"`decimal` is {quoted(option)}, and it must be `point` or `comma`.")
    return None if option is None else _MARKS[option.lower()]


def read_numbers(fields: Sequence[Field], given: str | None) -> list[list[Value]]:
    """The values of fields whose cells are all numbers or missing."""
    numerals = [[c for c in f.distinct if isinstance(c, str) and c.lower() not in MISSING] for f in fields]
    doubtful = [list(filter(TWO_WAYS.fullmatch, texts)) for texts in numerals]
    shown = given or _shown_mark(fields, numerals)
    mark = shown or _assumed_mark(fields, doubtful)
    columns = []
    for field, texts, unsure in zip(fields, numerals, doubtful, strict=True):
        if given and (misfit := _misfit(texts, given)):
            raise field.refusal(
                misfit, f", which is not a number under `?decimal={_NAMES[given]}`. Correct it or the option."
            )
        numbers: dict[Cell, float] = {cell: cell for cell in field.distinct if not isinstance(cell, str)}
        numbers.update(zip(texts, _values(texts, mark), strict=True))
        if not all(map(math.isfinite, numbers.values())):
            endless = next(cell for cell, value in numbers.items() if not math.isfinite(value))
            raise field.refusal(endless, ", which is not a finite number. Correct it, or leave it empty.")
        if unsure and not given:
            _require_in_scale(field, numbers, unsure, mark, assumed=shown is None)
        _note(field, texts, mark)
        absent = (
            filterfalse(numbers.__contains__, field.distinct) if len(numbers) < len(field.distinct) else ()
        )
        if marks := [cell for cell in absent if cell not in ("", "NA")]:
            field.grid.notes.append(f"In {field.title}, {listed(map(quoted, marks))} was read as missing.")
        columns.append(list[Value](map(numbers.get, field.cells)))
    return columns


def _values(texts: list[str], mark: str) -> list[float]:
    # Translating a whole column at once is several times quicker than cell by cell.
    return list(map(float, "\n".join(texts).translate(_TO_PYTHON[mark]).split()))


def _misfit(texts: list[str], mark: str) -> str | None:
    """The first numeral that cannot be read with this decimal mark."""
    if _OTHER[mark] not in "".join(texts):
        return None
    return next(filterfalse(NUMERALS[mark].fullmatch, texts), None)


def _shown_mark(fields: Sequence[Field], numerals: list[list[str]]) -> str | None:
    proofs: dict[str, tuple[Field, str]] = {}
    for field, texts in zip(fields, numerals, strict=True):
        for mark, other in _OTHER.items():
            if mark not in proofs and (text := _misfit(texts, other)):
                proofs[mark] = field, text
    if len(proofs) == 2:
        rare, usual = sorted(proofs, key=lambda mark: sum(mark in t for texts in numerals for t in texts))
        (field, text), (witness, proof) = proofs[rare], proofs[usual]
        raise field.refusal(
            text,
            f", which needs a decimal {_NAMES[rare]}, but {witness.place(proof)} is {quoted(proof)}, which "
            f"needs a decimal {_NAMES[usual]}. Use one decimal mark in the whole file.",
        )
    return next(iter(proofs), None)


def _assumed_mark(fields: Sequence[Field], doubtful: list[list[str]]) -> str:
    """Where no number shows the mark, only comma-separated files and JSON have a usual one."""
    for field, texts in zip(fields, doubtful, strict=True):
        usual = field.grid.separator == "," or field.grid.records
        if text := next((text for text in texts if "," in text or not usual), None):
            raise field.refusal(text, f"{_readings(text)}, and no other number tells which. {_SETTLE}")
    return "."


def _require_in_scale(
    field: Field, numbers: dict[Cell, float], doubtful: list[str], mark: str, *, assumed: bool
) -> None:
    """Refuse `1.234` where the rest of its column speaks for the reading that was not taken."""
    suspects = dict.fromkeys(text for text in doubtful if assumed or mark not in text)
    others = [abs(value) for cell, value in numbers.items() if value and cell not in suspects]
    if not suspects or not others:
        return
    sizes = [abs(numbers[text]) for text in suspects]
    if assumed:
        odd = median(others) > _OUT_OF_SCALE * median(sizes)
    else:
        odd = len(others) > len(sizes) and min(sizes) > _OUT_OF_SCALE * max(others)
    if odd:
        text = next(iter(suspects))
        raise field.refusal(
            text, f"{_readings(text)}: the file suggests one and the rest of the column the other. {_SETTLE}"
        )


def _readings(text: str) -> str:
    small, large = sorted((_values([text], mark)[0] for mark in _OTHER), key=abs)
    return f", which could be {large:.0f} or about {small:.1f}"


def _note(field: Field, texts: list[str], mark: str) -> None:
    notes, commas = field.grid.notes, "The comma was read as the decimal mark."
    if mark == "," and commas not in notes and any("," in text for text in texts):
        notes.append(commas)
    grouping = re.compile(f"[{_OTHER[mark]} '’\u00a0\u2009\u202f]")
    if grouping.search("".join(texts)):
        text = next(filter(grouping.search, texts))
        notes.append(f"{field.title} has thousands marks: {quoted(text)} is {_values([text], mark)[0]:.15g}.")
