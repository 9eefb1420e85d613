"""The one table of methods. A line here puts a method in the API, the schema and the workers."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from cardumen.advice.average_request import ModelAverage
from cardumen.advice.bioeconomic_request import Bioeconomic
from cardumen.advice.comparison_request import Comparison
from cardumen.advice.risk_request import Risk
from cardumen.biomass.catch_msy_request import CatchMsy
from cardumen.biomass.request import BiomassDynamics
from cardumen.calibration.request import SimulationTest
from cardumen.cohorts.catch_at_age.request import CatchAtAge
from cardumen.cohorts.catchability_request import Catchability
from cardumen.cohorts.per_recruit_request import PerRecruit
from cardumen.cohorts.thompson_bell_request import ThompsonBell
from cardumen.cohorts.vpa_request import Vpa
from cardumen.context import Context
from cardumen.life_history.biometrics_request import Biometrics
from cardumen.life_history.growth_request import Growth
from cardumen.life_history.mortality_request import NaturalMortality
from cardumen.recruitment.request import StockRecruitment
from cardumen.request import Request
from cardumen.result import Outcome


@dataclass(frozen=True)
class Method:
    """A request class, and the module whose `run(request, data, context)` answers it.

    The module is named and not imported, so that reading this table loads no kernels.
    """

    request: type[Request]
    module: str

    @property
    def name(self) -> str:
        return get_args(self.request.model_fields["method"].annotation)[0]

    @property
    def summary(self) -> str:
        return (self.request.__doc__ or "").strip().splitlines()[0]

    @property
    def example(self) -> dict[str, Any]:
        """The first of the `examples` in the request's JSON Schema."""
        return self.request.model_json_schema()["examples"][0]

    def load(self) -> Callable[[Any, Any, Context], Outcome]:
        return importlib.import_module(self.module).run


METHODS: dict[str, Method] = {
    method.name: method
    for method in [
        Method(BiomassDynamics, "cardumen.biomass.fit"),
        Method(CatchMsy, "cardumen.biomass.catch_msy"),
        Method(Comparison, "cardumen.advice.comparison"),
        Method(ModelAverage, "cardumen.advice.average"),
        Method(Risk, "cardumen.advice.risk"),
        Method(Bioeconomic, "cardumen.advice.bioeconomic"),
        Method(StockRecruitment, "cardumen.recruitment.fit"),
        Method(CatchAtAge, "cardumen.cohorts.catch_at_age.fit"),
        Method(Vpa, "cardumen.cohorts.vpa"),
        Method(PerRecruit, "cardumen.cohorts.per_recruit"),
        Method(Catchability, "cardumen.cohorts.catchability"),
        Method(ThompsonBell, "cardumen.cohorts.thompson_bell"),
        Method(Growth, "cardumen.life_history.growth"),
        Method(Biometrics, "cardumen.life_history.biometrics"),
        Method(NaturalMortality, "cardumen.life_history.mortality"),
        Method(SimulationTest, "cardumen.calibration.recovery"),
    ]
}
