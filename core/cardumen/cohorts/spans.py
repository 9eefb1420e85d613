"""Years in messages, in a form that reads the same in every language."""

import numpy as np

from cardumen.arrays import Ints

_MOST_SPANS = 10


def spans(years: Ints) -> str:
    """`1998–2000, 2004`."""
    ordered = np.unique(years)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return ", ".join(texts[:_MOST_SPANS]) + ("…" if len(texts) > _MOST_SPANS else "")
