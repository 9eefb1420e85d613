"""The plots of a result, as Vega-Lite specifications with their data inline."""

from typing import Any

from cardumen.report.subject import Subject


def plot_titles(subject: Subject, language: str = "en") -> dict[str, str]:
    """The title of each plot that the result has, by name."""
    return {name: name for name in subject.result.trajectories}


def plot_spec(subject: Subject, name: str, language: str = "en") -> dict[str, Any]:
    """Raises `KeyError` for a name that `plot_titles` does not give."""
    return {
        "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
        "title": plot_titles(subject, language)[name],
        "data": {"values": [point.model_dump() for point in subject.result.trajectories[name]]},
        "mark": "line",
        "encoding": {
            "x": {"field": "year", "type": "quantitative"},
            "y": {"field": "estimate", "type": "quantitative"},
        },
    }
