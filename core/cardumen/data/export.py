"""A series as CSV."""

import csv
import io

from cardumen.data.series import Series


def series_to_csv(series: Series) -> str:
    """The series as comma-separated text, with each unit in its header."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(f"{c.name} ({c.unit})" if c.unit else c.name for c in series.columns)
    writer.writerows(zip(*(series.values[c.name] for c in series.columns), strict=True))
    return text.getvalue()
