"""A result's answer in plain sentences, the most important first."""

from collections.abc import Callable

from cardumen.report.findings import advice, biology, stocks
from cardumen.report.subject import Subject
from cardumen.report.words import Words

_FINDINGS: dict[str, Callable[[Subject, Words], list[str]]] = {
    "biomass_dynamics": stocks.status,
    "catch_msy": stocks.status_from_catches,
    "model_average": stocks.average,
    "catch_at_age": stocks.last_year,
    "vpa": stocks.rebuilt,
    "stock_recruitment": stocks.recruitment,
    "risk": advice.risk,
    "comparison": advice.comparison,
    "bioeconomic": advice.economics,
    "per_recruit": advice.per_recruit,
    "thompson_bell": advice.thompson_bell,
    "simulation_test": advice.simulation_test,
    "catchability": biology.catchability,
    "growth": biology.fitted_curve,
    "biometrics": biology.fitted_curve,
    "natural_mortality": biology.natural_mortality,
}


def findings(subject: Subject, words: Words) -> list[str]:
    """A result that failed its checks has no findings: it says so, and states no number."""
    if subject.result.diagnostics.verdict == "fail":
        return [
            words(
                "This result supports no conclusion and no advice. Its plots and numbers are shown only to "
                "help find out why.",
                "Este resultado no sustenta ninguna conclusión ni recomendación. Sus gráficos y cifras se "
                "muestran solo para ayudar a encontrar la causa.",
            )
        ]
    return _FINDINGS.get(subject.result.method, stocks.reference_points)(subject, words)
