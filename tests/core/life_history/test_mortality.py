from math import exp, log

import pytest
from pytest import approx

from tests.core.bench import Bench, check_of, warning_codes
from tests.core.life_history.simulated import GROWTH, TRUTH, ages, fish, measured, von_bertalanffy

METHOD = {"method": "natural_mortality"}
REQUEST = METHOD | {"l_inf": 80, "length_unit": "cm", "k": 0.3, "temperature": 20, "max_age": 12}
CHAINED = REQUEST | {
    name: {"assessment": "growth", "output": f"parameters.{name}"} for name in ("l_inf", "k")
}
EXPECTED = {
    "pauly": exp(-0.0152 - 0.279 * log(80) + 0.6543 * log(0.3) + 0.4634 * log(20)),
    "jensen": 0.45,
    "then_growth": 4.118 * 0.3**0.73 * 80**-0.33,
    "then_max_age": 4.899 * 12**-0.916,
    "hamel_cope": 0.45,
}


def rates(result):
    return {name: quantity.estimate for name, quantity in result.parameters.items()}


def grown(age_header="age", length_header="length (mm)", length=None):
    """A bench that holds the assessment `growth`, of lengths in millimetres."""
    length = 10 * von_bertalanffy(ages(), **TRUTH) if length is None else length
    bench = fish(**{age_header: ages(), length_header: measured(length, "additive", 10)})
    return bench, bench.run(GROWTH, "growth")


@pytest.mark.parametrize("length", [{}, {"l_inf": 800, "length_unit": "mm"}])
def test_each_rule_is_its_formula(length):
    result = Bench().run(REQUEST | length)
    assert rates(result) == approx(EXPECTED)
    assert result.diagnostics.verdict == "pass"


def test_only_the_rules_that_the_inputs_allow_are_given():
    result = Bench().run(METHOD, k=0.3, temperature=20)
    assert rates(result) == approx({"jensen": 0.45})
    assert "inputs_unused" in warning_codes(result)


def test_rules_that_disagree_warn():
    assert not check_of(Bench().run(REQUEST, max_age=4), "rules_agree").passed


def test_growth_feeds_the_rules():
    assert rates(grown()[0].run(CHAINED, length_unit="mm")) == approx(EXPECTED, rel=0.02)


def test_a_growth_curve_that_failed_fails_the_rules():
    bench, _ = grown(length=50 * ages())
    assert bench.run(CHAINED, length_unit="mm").diagnostics.verdict == "fail"


@pytest.mark.parametrize("header", ["length (mm)", "Talla (milímetros)", "length (TL mm)", "length (inches)"])
def test_a_length_unit_that_contradicts_the_source_is_refused(header):
    assert grown(length_header=header)[0].refusal(CHAINED).pointer == "/l_inf"


@pytest.mark.parametrize("header", ["age (months)", "Edad (días)"])
def test_a_growth_rate_that_is_not_per_year_is_refused(header):
    bench, growth = grown(header)
    assert "age_not_in_years" in warning_codes(growth)
    fault = bench.refusal(CHAINED, length_unit="mm")
    assert fault.pointer == "/k"
    assert "per year" in fault.detail


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"length_unit": None}, "length_unit"),
        ({"temperature": 293}, "temperature"),
        ({"temperature": -1}, "temperature"),
        ({"k": 24_000}, "k"),
        ({"l_inf": 8_000}, "l_inf"),
        ({"max_age": 0}, "max_age"),
        ({"k": None, "max_age": None}, "k"),
    ],
)
def test_impossible_traits_are_refused(fields, name):
    fault = Bench().refusal(REQUEST | fields)
    assert fault.pointer == f"/{name}"
    assert f"`{name}`" in fault.detail
