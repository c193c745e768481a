"""The shipped examples against values computed independently with mpmath."""

import sympy as sp

import symbolic_pmm as pmm
from tests.helpers import assert_digits


def test_loggerhead():
    model = pmm.example("loggerhead")
    v = model.reproductive_value()
    assert_digits(model.growth_rate(), "0.94503098069100453777")
    assert_digits(model.r0(), "0.36605848687898247957")
    assert_digits(v[6] / v[0], "587.669313729")
    assert_digits(model.entropy(), "0.47653325089832541326")
    assert_digits(model.generation_time("parent_age"), "19.607055591535357431")
    assert_digits(model.damping_ratio(), "1.21783652486")
    assert model.threshold().regime == "declining"


def test_killer_whale():
    model = pmm.example("killer_whale")
    assert not model.is_irreducible()
    assert_digits(model.growth_rate(), "1.0254413255303467392")
    assert_digits(model.r0(), "2.0131440182101700807")
    assert model.reproductive_value()[3] == 0
    assert_digits(model.generation_time("parent_age"), "23.692048112439706081")
    assert_digits(pmm.life_history.remaining_lifetime(model)[0], "69.4105624464")


def test_bernardelli():
    model = pmm.example("bernardelli")
    assert model.growth_rate() == model.r0() == 1
    assert model.threshold().regime == "stationary"
    assert model.imprimitivity_index() == 3
    assert list(model.stable_distribution()) == [sp.Rational(k, 10) for k in (6, 3, 1)]
    assert sp.eye(3) == model.A**3


def test_us_women():
    model = pmm.example("us_women")
    assert_digits(model.growth_rate(), "1.04975304352022")
    assert_digits(5 * model.generation_time("parent_age"), "25.9351827262")


def test_salp_has_two_birth_types():
    model = pmm.example("salp")
    assert sum(any(row) for row in model.next_generation_matrix().tolist()) == 2
    assert_digits(model.r0(), "4.0017308831644")
