"""Axes: the part of a Vega-Lite encoding that every layer of a panel shares."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cardumen.report.plots.marks import Spec, printable

_NUMBERS = ",.9~g"
# Values that span more than this ratio go on a logarithmic axis.
_WIDE = 30


def linear(title: str | None, *, zero: bool = True, domain: Sequence[float] | None = None) -> Spec:
    scale: Spec = {"domain": [float(end) for end in domain], "nice": False} if domain else {"zero": zero}
    return _axis(title, scale, format=_NUMBERS)


def whole(title: str) -> Spec:
    """For years and other counts that take no thousands mark."""
    return _axis(title, {"zero": False, "nice": False, "padding": 8}, format="d", tickMinStep=1, grid=False)


def shares(title: str, *, whole_range: bool = True) -> Spec:
    return _axis(title, {"domain": [0, 1]} if whole_range else {"zero": True}, format=".3~%")


def logarithmic(title: str, low: float, high: float) -> Spec:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
        ticks = [
            tick for power in powers for step in steps if low <= (tick := float(f"{step}e{power}")) <= high
        ]
        if len(ticks) >= 4:
            break
    scale = {"type": "log", "domain": [float(low), float(high)], "nice": False}
    spaced = {"values": ticks[:: math.ceil(len(ticks) / 6)]} if len(ticks) > 1 else {}
    return _axis(title, scale, format=_NUMBERS, **spaced)


def is_wide(values: Any) -> bool:
    """Whether they are all positive, and too far apart for a linear axis."""
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(low > 0 and high > _WIDE * low)


def spanning(title: str, values: Any, *, may_be_log: bool = True) -> Spec:
    """Just covers the values: on logarithms if they are wide."""
    low, high = np.nanmin(values), np.nanmax(values)
    return (
        logarithmic(title, low, high) if may_be_log and is_wide(values) else linear(title, domain=(low, high))
    )


def rows(title: str | None, names: Sequence[str]) -> Spec:
    """One name at each of 0, 1, 2…, from the top. Positions keep apart two rows of one name."""
    scale = {"domain": [-0.5, len(names) - 0.5], "nice": False, "reverse": True}
    # As JSON, each name is a string literal of Vega's expressions, whatever it holds.
    labels = json.dumps([printable(name) for name in names], ensure_ascii=False) + "[datum.value]"
    places = list(range(len(names)))
    return _axis(
        title,
        scale,
        values=places,
        tickCount=2 * len(names),
        labelExpr=labels,
        labelOverlap=False,
        labelLimit=250,
        labelPadding=8,
        ticks=False,
    )


def unnumbered(title: str) -> Spec:
    """For a density, whose shape matters and whose height does not."""
    return _axis(title, {"zero": True}, labels=False, ticks=False, grid=False)


def _axis(title: str | None, scale: Spec, **axis: Any) -> Spec:
    return {"type": "quantitative", "scale": scale, "axis": {"title": title and printable(title), **axis}}
