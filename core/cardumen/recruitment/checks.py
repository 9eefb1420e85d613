"""Whether the pairs can tell the curve, and what to know about its reference points."""

import math
from collections.abc import Mapping

import numpy as np

from cardumen.arrays import Floats
from cardumen.inference.estimate import Estimate
from cardumen.inference.summary import critical_value
from cardumen.recruitment import slots
from cardumen.recruitment.data import RecruitmentData
from cardumen.result import Check, Notice, Quantity, Text, check, notice

_OUTER_SHARE = 0.05
# A draw shows no density dependence if βS at the largest stock is below the first; it is on its ceiling
# throughout if βS at the smallest is above the second.
_UNCROWDED, _SATURATED = 0.1, 10.0
_CONTRAST = 4.0
_FEWEST_IN_A_ROW = 5

_NO_DEPENDENCE = Text(
    "The data do not show that survival falls as the stock grows: recruits may be simply proportional to "
    "spawners, so the best stock and its yield have no upper limit. Do not use the reference points. It "
    "needs years with larger stocks, or a prior on the curve's shape from similar stocks.",
    "Los datos no muestran que la supervivencia baje al crecer el stock: los reclutas pueden ser "
    "proporcionales a los reproductores, y el mejor stock y su rendimiento no tienen límite superior. No "
    "use los puntos de referencia. Hacen falta años con stocks mayores, o una previa de la forma de la "
    "curva de stocks parecidos.",
)
_NO_SLOPE = Text(
    "The data do not bound the productivity of a small stock, so they cannot tell how hard it may be "
    "fished. Do not use `s_msy` or `u_msy`. Give `alpha` a prior from similar stocks, or try a curve with "
    "fewer parameters.",
    "Los datos no acotan la productividad de un stock pequeño, así que no dicen cuánto puede pescarse. No "
    "use `s_msy` ni `u_msy`. Dé a `alpha` una previa de stocks parecidos, o pruebe una curva con menos "
    "parámetros.",
)
_IDENTIFIED = Text(
    "The productivity and the density dependence are both bounded.",
    "La productividad y la densodependencia están acotadas.",
)


def recruitment_checks(found: Estimate, data: RecruitmentData, residuals: Floats) -> list[Check]:
    identified = _posterior_identified if found.is_bayesian else _likelihood_identified
    return [identified(found, data), _contrast(data), *_autocorrelation(data, residuals)]


def is_density_independent(found: Estimate, data: RecruitmentData) -> bool:
    """Whether the best β is the default lower bound, which stands for zero."""
    beta = data.parameters[slots.BETA]
    return beta.is_searched and not beta.given and found.at("beta") < 1.001 * beta.lower


def _identified(flat: bool, steep: bool, value: float, limit: float) -> Check:
    text = _NO_DEPENDENCE if flat else _NO_SLOPE if steep else _IDENTIFIED
    return check("identified", not (flat or steep), text, severity="fail", value=value, limit=limit)


def _likelihood_identified(found: Estimate, data: RecruitmentData) -> Check:
    if data.parameters[slots.BETA].hidden:
        gamma = found.profiles.get("gamma")
        flat = gamma is not None and (gamma.upper is None or gamma.upper >= 1)
        steep = gamma is not None and gamma.lower is None
    else:
        beta = found.profiles.get("beta")
        flat = beta is not None and beta.lower is None
        steep = not (found.is_closed("alpha") and (flat or found.is_closed("beta")))
    return _identified(flat, steep, flat + steep, 0)


def _posterior_identified(found: Estimate, data: RecruitmentData) -> Check:
    flat = steep = 0.0
    if data.parameters[slots.BETA].is_searched:
        flat = float((found["beta"] * data.spawners.max() < _UNCROWDED).mean())
        steep = float((found["beta"] * data.spawners.min() > _SATURATED).mean())
    elif data.parameters[slots.BETA].hidden and data.parameters[slots.GAMMA].is_searched:
        # The slopes of ln R against ln S that a Beverton-Holt curve has at those two marks.
        flat = float((found["gamma"] > 1 / (1 + _UNCROWDED)).mean())
        steep = float((found["gamma"] < 1 / (1 + _SATURATED)).mean())
    return _identified(flat > _OUTER_SHARE, steep > _OUTER_SHARE, max(flat, steep), _OUTER_SHARE)


def _contrast(data: RecruitmentData) -> Check:
    ratio = float(data.spawners.max() / data.spawners.min())
    text = Text(
        f"The largest stock is {ratio:.1f} times the smallest.",
        f"El mayor stock es {ratio:.1f} veces el menor.",
    )
    if ratio < _CONTRAST:
        text = Text(
            f"{text.en} Over so narrow a range, errors in the spawners make recruitment look independent of "
            "the stock, and a small stock too productive. Add years, and try the error `observation`.",
            f"{text.es} En un rango tan estrecho, los errores en los reproductores hacen que el "
            "reclutamiento parezca independiente del stock, y un stock pequeño demasiado productivo. Añada "
            "años y pruebe el error `observation`.",
        )
    return check("contrast", ratio >= _CONTRAST, text, severity="warn", value=ratio, limit=_CONTRAST)


def _autocorrelation(data: RecruitmentData, residuals: Floats) -> list[Check]:
    """One-sided at 5%, over consecutive years. The rows of a table have no order."""
    follows = np.diff(data.places) == 1
    if not data.is_dated or follows.sum() < _FEWEST_IN_A_ROW:
        return []
    centred = residuals - residuals.mean()
    variance = centred.var()
    value = float((centred[1:] * centred[:-1])[follows].mean() / variance) if variance > 1e-12 else 0.0
    limit = critical_value(0.9) / math.sqrt(follows.sum())
    text = Text(
        f"The correlation of one year's residual with the next is {value:.2f}.",
        f"La correlación entre el residuo de un año y el del siguiente es {value:.2f}.",
    )
    if value > limit:
        text = Text(
            f"{text.en} Good and bad years come in runs, so the intervals are too narrow and the curve may "
            "mix two regimes. Add a covariate, or fit each period with `first_year` and `last_year`.",
            f"{text.es} Los años buenos y malos vienen en rachas: los intervalos son muy estrechos y la "
            "curva puede mezclar dos regímenes. Añada una covariable, o ajuste cada periodo con "
            "`first_year` y `last_year`.",
        )
    return [
        check("residual_autocorrelation", value <= limit, text, severity="warn", value=value, limit=limit)
    ]


def reference_point_warnings(
    found: Estimate, data: RecruitmentData, points: Mapping[str, Quantity | None]
) -> list[Notice]:
    warnings = []
    best = points["s_msy"]
    if best is None or best.estimate is None:
        warnings.append(
            notice(
                "no_msy",
                "The curve has no largest surplus: either the stock never replaces itself, or its surplus "
                "grows without end. Check `spawners_per_recruit`, and read the check `identified`.",
                "La curva no tiene excedente máximo: el stock nunca se repone, o su excedente crece sin fin. "
                "Revise `spawners_per_recruit` y lea la comprobación `identified`.",
            )
        )
    elif not data.spawners.min() <= best.estimate <= data.spawners.max():
        warnings.append(
            notice(
                "extrapolated",
                "`s_msy` is outside the stocks that were seen, so it rests on the curve's form. Compare "
                "models.",
                "`s_msy` está fuera de los stocks observados y depende de la forma de la curva. Compare "
                "modelos.",
            )
        )
    shares = {name: np.isnan(found[name]).mean() for name, point in points.items() if point is not None}
    listed = ", ".join(f"{name} {100 * share:.2g}%" for name, share in shares.items() if share > 0)
    if listed:
        warnings.append(
            notice(
                "draws_without_reference_point",
                f"In some draws the curve lacks a reference point ({listed}). Its summary is of the other "
                "draws.",
                f"En algunas muestras la curva carece de un punto de referencia ({listed}). Su resumen es "
                "de las demás muestras.",
            )
        )
    units = data.units["spawners"], data.units["recruits"]
    if all(units) and units[0] != units[1] and data.spawners_per_recruit == 1:
        warnings.append(
            notice(
                "units_differ",
                f"Spawners are in {units[0]} and recruits in {units[1]}, and the surplus counts one of each "
                "as equal. Give `spawners_per_recruit` before you use `s_replacement`, `s_msy`, `msy` or "
                "`u_msy`.",
                f"Los reproductores están en {units[0]} y los reclutas en {units[1]}, y el excedente los "
                "cuenta como iguales. Dé `spawners_per_recruit` antes de usar `s_replacement`, `s_msy`, "
                "`msy` o `u_msy`.",
            )
        )
    return warnings
