"""The request of `natural_mortality`."""

from typing import Literal

from pydantic import ConfigDict, Field

from cardumen.errors import refusal
from cardumen.fields import NumberOrOutput, Output
from cardumen.inputs import Inputs
from cardumen.life_history.mortality_rules import RULES, Traits
from cardumen.request import Request

_PER_CENTIMETRE = {"cm": 1.0, "mm": 10.0}
_UNIT_WORDS = {"centimet": "cm", "centímet": "cm", "millimet": "mm", "milimet": "mm", "milímet": "mm"}
_WARMEST = 45.0


class NaturalMortality(Request):
    """Predict natural mortality from growth, temperature and longevity, by five empirical rules."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "method": "natural_mortality",
                    "l_inf": 87.4,
                    "length_unit": "cm",
                    "k": 0.27,
                    "temperature": 24,
                    "max_age": 9,
                }
            ]
        }
    )

    method: Literal["natural_mortality"] = Field(description="The method.")
    l_inf: NumberOrOutput | None = Field(None, description="Asymptotic length, in `length_unit`.")
    length_unit: Literal["cm", "mm"] | None = Field(
        None, description="The unit of `l_inf`; required with it."
    )
    k: NumberOrOutput | None = Field(None, description="Von Bertalanffy growth rate, per year.")
    temperature: NumberOrOutput | None = Field(None, description="Yearly mean where the stock lives, in °C.")
    max_age: NumberOrOutput | None = Field(None, description="The oldest age known, in years.")

    def prepare(self, inputs: Inputs) -> Traits:
        traits = {
            name: inputs.number(getattr(self, name), f"/{name}", above=0)
            for name in ("l_inf", "k", "temperature", "max_age")
            if getattr(self, name) is not None
        }
        if not any(rule.suits(traits) for rule in RULES):
            raise refusal("/k", "Every rule needs `k` or `max_age`, and there is neither. Give one or both.")
        if "l_inf" in traits:
            traits["l_inf"] /= _PER_CENTIMETRE[self._checked_unit(inputs)]
        if traits.get("temperature", 0) > _WARMEST:
            raise refusal(
                "/temperature",
                f"`temperature` is {traits['temperature']:g}, and no stock lives above {_WARMEST:g} °C. "
                "Give it in °C.",
            )
        return traits

    def _checked_unit(self, inputs: Inputs) -> str:
        if self.length_unit is None:
            raise refusal(
                "/length_unit",
                "`length_unit` is required with `l_inf`, since the rules depend on it: `cm` or `mm`.",
            )
        if isinstance(self.l_inf, Output):
            source = inputs.source(self.l_inf.assessment, "/l_inf/assessment")
            typed = (source.result.units.get("length") or "").lower()
            unit = next((short for word, short in _UNIT_WORDS.items() if typed.startswith(word)), typed)
            if unit in (*_PER_CENTIMETRE, "m", "in") and unit != self.length_unit:
                raise refusal(
                    "/length_unit",
                    f"`length_unit` is `{self.length_unit}`, and the lengths of {source.title} are in "
                    f"{typed}. Make them agree.",
                )
        return self.length_unit
