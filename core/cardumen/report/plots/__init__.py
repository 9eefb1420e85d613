"""The plots of a result, as Vega-Lite specifications with their data inline."""

import textwrap

import numpy as np

from cardumen.report.language import Language
from cardumen.report.plots import (
    ages,
    draws,
    fits,
    kobe,
    likelihood,
    rankings,
    relations,
    risk,
    stock,
    yields,
)
from cardumen.report.plots.figure import Figure
from cardumen.report.plots.marks import Spec
from cardumen.report.plots.theme import config
from cardumen.report.subject import Subject
from cardumen.report.words import Words

# In the order of a report: what was found, then how well it fits, then how sure it is.
_FAMILIES = (kobe, relations, stock, risk, yields, ages, rankings, fits, draws, likelihood)
PLOTS = {plot.name: plot for family in _FAMILIES for plot in family.PLOTS}

_SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json"
_LINE_LENGTH = 105


def plot_titles(subject: Subject, language: str = "en") -> dict[str, str]:
    """The title of each plot that the result has, by name. It does not load the draws."""
    say = Language(language)
    return {name: say(*plot.title) for name, plot in PLOTS.items() if plot.applies(subject)}


def plot_spec(subject: Subject, name: str, language: str = "en") -> Spec:
    """A plot with its title and caption. Raises `KeyError` if the result has no such plot."""
    title, say = plot_titles(subject, language)[name], Language(language)
    figure = bare_figure(subject, name, language)
    lines = textwrap.wrap(figure.caption, _LINE_LENGTH)
    if subject.result.diagnostics.verdict == "fail":
        title += say.failed_mark
    return figure.view | {"title": {"text": title, "subtitle": lines}}


def bare_figure(subject: Subject, name: str, language: str) -> Figure:
    """A whole specification but for its title, for a page that sets the title and the caption itself."""
    words = Words(language, subject)
    with np.errstate(all="ignore"):
        figure = PLOTS[name].draw(subject, words)
    spec = {"$schema": _SCHEMA, "description": figure.caption, **figure.view, "config": config(words)}
    return Figure(spec, figure.caption)
