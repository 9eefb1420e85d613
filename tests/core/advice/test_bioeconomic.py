import numpy as np
import pytest
from pytest import approx

from tests.core.bench import column, warning_codes

R, K, Q, PRICE, COST = 0.5, 20_000, 0.0004, 150, 300
MARKET = {"method": "bioeconomic", "price": PRICE, "cost": COST}
GIVEN = MARKET | {"r": R, "k": K, "q": Q}


def points_of(result):
    return {name: point.estimate for name, point in result.reference_points.items()}


def test_the_equilibria_are_gordon_s(bench):
    result, share = bench.run(GIVEN, cost={"fuel": 200, "crew": 100}), COST / (PRICE * Q * K)
    assert points_of(result) == approx(
        {
            "msy": R * K / 4,
            "b_msy": K / 2,
            "e_msy": R / (2 * Q),
            "e_mey": R / (2 * Q) * (1 - share),
            "b_mey": K / 2 * (1 + share),
            "mey": R * K / 4 * (1 - share**2),
            "rent_mey": PRICE * R * K / 4 * (1 - share) ** 2,
            "b_open_access": COST / (PRICE * Q),
            "e_open_access": R / Q * (1 - share),
            "catch_open_access": R * K * share * (1 - share),
        }
    )
    effort, rent = (column(result.tables["curves"], name) for name in ("effort", "rent"))
    assert rent == approx(PRICE * Q * effort * K * (1 - Q * effort / R) - COST * effort, abs=1e-6)
    assert rent.max() <= points_of(result)["rent_mey"]
    assert not result.warnings


def test_a_fishery_that_never_pays_has_no_effort(bench):
    result = bench.run(GIVEN, cost=PRICE * Q * K * 1.1)
    points = points_of(result)
    assert (points["e_mey"], points["e_open_access"], points["b_open_access"]) == (0, 0, K)
    assert warning_codes(result) == ["never_pays"]


def test_entry_and_exit_follow_the_rent_to_open_access(bench):
    dynamics = {"entry_rate": 0.0002, "initial_biomass": K, "initial_effort": 300, "years": 200}
    result = bench.run(GIVEN, dynamics=dynamics)
    biomass, effort, catch, rent = (
        column(result.tables["dynamics"], name) for name in ("biomass", "effort", "catch", "rent")
    )
    assert catch == approx(Q * effort * biomass)
    assert rent == approx(PRICE * catch - COST * effort)
    assert biomass[1:] == approx((biomass + R * biomass * (1 - biomass / K) - catch)[:-1])
    assert effort[1:] == approx((effort + 0.0002 * rent)[:-1])
    points = points_of(result)
    assert (biomass[-1], effort[-1]) == approx((points["b_open_access"], points["e_open_access"]), rel=1e-3)


def test_a_fleet_that_empties_the_stock_is_reported(bench):
    result = bench.run(GIVEN, dynamics={"entry_rate": 1, "initial_biomass": K, "initial_effort": 300})
    assert column(result.tables["dynamics"], "biomass").min() == 0
    assert warning_codes(result) == ["stock_emptied"]


@pytest.mark.parametrize("source", ["mle", "bootstrap", "mcmc"])
def test_a_fit_with_effort_gives_the_biology_and_its_uncertainty(bench, source):
    fit, outcome = bench.catalog.sources[source], bench.outcome(MARKET, source=source, cost=100)
    result, r, k = outcome.result, fit.draws["r"], fit.draws["k"]
    q = r / (2 * fit.draws["e_msy"])
    assert outcome.draws["e_mey"] == approx(r / (2 * q) * (1 - 100 / (PRICE * q * k)))
    assert result.reference_points["msy"].estimate == approx(fit.result.reference_points["msy"].estimate)
    assert result.parameters["q"].estimate == approx(0.002, rel=0.1)
    if source == "mle":
        assert warning_codes(result) == ["no_uncertainty"]
    else:
        e_mey = result.reference_points["e_mey"]
        assert (e_mey.lower, e_mey.upper) == approx(np.quantile(outcome.draws["e_mey"], [0.025, 0.975]))


@pytest.mark.parametrize(
    ("request_", "pointer", "words"),
    [
        (MARKET | {"r": R, "k": K}, "/q", "required"),
        (GIVEN | {"source": "mle"}, "/r", "would replace"),
        (MARKET | {"source": "fox"}, "/source", "`schaefer`"),
        (MARKET | {"source": "known"}, "/source", "without `effort`"),
        (GIVEN | {"price": 0}, "/price", "above 0"),
        (GIVEN | {"cost": {"fuel": -1}}, "/cost/fuel", "at least 0"),
        (GIVEN | {"cost": {}}, "/cost", "no items"),
    ],
)
def test_refusals(bench, request_, pointer, words):
    fault = bench.refusal(request_)
    assert fault.pointer == pointer
    assert words in fault.detail
