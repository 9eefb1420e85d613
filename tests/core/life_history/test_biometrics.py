import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit
from scipy.stats import chi2, linregress, t

from tests.core.bench import check_of, column
from tests.core.life_history.simulated import fish, measured

REQUEST = {"method": "biometrics", "x": "fish.x", "y": "fish.y"}
LENGTH = np.random.default_rng(1).uniform(20, 80, 300)
WEIGHT = measured(1e-5 * LENGTH**3, sigma=0.1)
GIRTH = measured(-2 + 0.6 * LENGTH, "additive", 1.5)
# The estimate and the ends of a profile interval, in standard errors of a regression on 300 fish.
REACH = np.sqrt(298 * np.expm1(chi2.ppf(0.95, 1) / 300)) * np.array([0, -1, 1])


def ends(quantity):
    return [quantity.estimate, quantity.lower, quantity.upper]


@pytest.mark.parametrize(("per_cm", "per_kg"), [(1, 1), (1e6, 1e-6), (1e-6, 1e6)])
def test_a_power_is_the_regression_of_the_logs_in_any_unit(per_cm, per_kg):
    x, y = LENGTH * per_cm, WEIGHT * per_kg
    result, line = fish(x=x, y=y).run(REQUEST), linregress(np.log(x), np.log(y))
    assert ends(result.parameters["b"]) == approx(line.slope + REACH * line.stderr, rel=1e-5)
    assert np.log(ends(result.parameters["a"])) == approx(
        line.intercept + REACH * line.intercept_stderr, abs=1e-3
    )
    assert result.parameters["b"].lower < 3 < result.parameters["b"].upper
    assert check_of(result, "identified").passed


def test_a_loose_exponent_is_identified_in_any_unit():
    x = np.linspace(50, 56, 20)
    y = measured(x**3, sigma=0.12)
    assert all(check_of(fish(x=x * unit, y=y).run(REQUEST), "identified").passed for unit in (1, 1e6))


def test_a_line_is_least_squares():
    result, line = fish(x=LENGTH, y=GIRTH).run(REQUEST, model="linear"), linregress(LENGTH, GIRTH)
    assert ends(result.parameters["a"]) == approx(line.intercept + REACH * line.intercept_stderr, rel=1e-4)
    assert ends(result.parameters["b"]) == approx(line.slope + REACH * line.stderr, rel=1e-4)
    assert result.parameters["a"].lower < -2 < result.parameters["a"].upper


@pytest.mark.parametrize(
    ("model", "error", "y", "curve", "start"),
    [
        ("power", "additive", WEIGHT, lambda x, a, b: a * x**b, [1e-5, 3]),
        ("linear", "multiplicative", GIRTH, lambda x, a, b: np.log(a + b * x), [-2, 0.6]),
    ],
)
def test_the_other_error_is_fitted_as_scipy_fits_it(model, error, y, curve, start):
    found = fish(x=LENGTH, y=y).run(REQUEST, model=model, error=error).parameters
    expected = curve_fit(curve, LENGTH, y if error == "additive" else np.log(y), start)[0]
    assert [found["a"].estimate, found["b"].estimate] == approx(expected, rel=1e-3)


def test_the_posterior_of_the_exponent_is_student_s():
    line = linregress(np.log(LENGTH[:10]), np.log(WEIGHT[:10]))
    result = fish(x=LENGTH[:10], y=WEIGHT[:10]).run(REQUEST, estimator={"type": "mcmc", "min_ess": 20_000})
    assert ends(result.parameters["b"]) == approx(
        t(8, line.slope, line.stderr).ppf([0.5, 0.025, 0.975]), abs=0.1 * line.stderr
    )


def test_the_tests_between_groups_are_an_analysis_of_covariance():
    female = np.arange(300) % 2
    weight, x = WEIGHT * 1.1**female, np.log(LENGTH)
    bench = fish(x=LENGTH, y=weight, sex=np.where(female, "f", "m").tolist())
    rows = bench.run(REQUEST, group="fish.sex").tables["group_tests"]

    def ssq(*terms):
        return np.linalg.lstsq(np.column_stack([np.ones(300), x, *terms]), np.log(weight))[1][0]

    free = ssq(female, female * x)
    ratios = {
        "a": ssq(female * x) / free,
        "b": ssq(female) / free,
        "a_given_b": ssq() / ssq(female),
        "all": ssq() / free,
    }
    assert {row["hypothesis"]: row["chi_square"] for row in rows} == approx(
        {name: 300 * np.log(ratio) for name, ratio in ratios.items()}, abs=1e-3
    )
    assert column(rows, "p_value", hypothesis="a_given_b") < 1e-6


@pytest.mark.parametrize(
    ("x", "y", "error", "pointer"), [(0, 1, "additive", "/x"), (1, 0, None, "/y"), (1, -1, "additive", "/y")]
)
def test_a_value_that_no_power_gives_is_refused_by_row(x, y, error, pointer):
    fault = fish(x=[*LENGTH, x], y=[*WEIGHT, y]).refusal(REQUEST, error=error)
    assert fault.pointer == pointer
    assert "in row 301" in fault.detail
