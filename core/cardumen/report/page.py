"""The report: one HTML page that needs no network."""

from html import escape

from cardumen.report.images import to_svg
from cardumen.report.plots import plot_spec, plot_titles
from cardumen.report.subject import Subject


def report_html(subject: Subject, language: str = "en") -> str:
    return run_report_html(subject.id, {subject.result.method: subject}, language)


def run_report_html(title: str, steps: dict[str, Subject | str], language: str = "en") -> str:
    """A step that is a string has no result, and the string says why."""
    parts = [f'<!doctype html><html lang="{language}"><meta charset="utf-8"><h1>{escape(title)}</h1>']
    for name, step in steps.items():
        parts.append(f"<h2>{escape(name)}</h2>")
        if isinstance(step, str):
            parts.append(f"<p>{escape(step)}</p>")
        else:
            parts += [to_svg(plot_spec(step, plot, language)) for plot in plot_titles(step, language)]
    return "".join(parts)
