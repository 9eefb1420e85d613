"""Units of length and of age, as headers spell them in English and in Spanish."""

import re

_LENGTHS = {
    "cm": r"cms?|cent[ií]met\w*",
    "mm": r"mms?|mill?[ií]met\w*",
    "m": r"m|met(er|re|ro)s?",
    "in": r"in|inch(es)?|pulg\w*",
}
_UNDER_A_YEAR = r"d|days?|d[ií]as?|weeks?|semanas?|months?|mes(es)?|quarters?|trimestres?"


def length_unit(typed: str | None) -> str | None:
    """`cm`, `mm`, `m` or `in`, if a word of it is one of those."""
    return next((unit for unit, words in _LENGTHS.items() if _mentions(typed, words)), None)


def is_under_a_year(typed: str | None) -> bool:
    return _mentions(typed, _UNDER_A_YEAR)


def _mentions(typed: str | None, words: str) -> bool:
    return re.search(rf"\b({words})\b", typed or "", re.IGNORECASE) is not None
