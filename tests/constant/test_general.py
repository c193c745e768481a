"""The formulas for n classes against the models that are built from a matrix."""

import random

import pytest
import sympy as sp

import symbolic_pmm as pmm
from tests.helpers import assert_close


@pytest.mark.parametrize("kind", ["Leslie", "SizeClass"])
@pytest.mark.parametrize("n", range(1, 9))
def test_setting_n_gives_the_concrete_model(kind, n):
    general, concrete = getattr(pmm.general, kind)("n"), getattr(pmm, kind).symbolic(n)
    rng, z = random.Random(n), sp.Symbol("z")
    point = {x: sp.Rational(rng.randint(5, 95), 100) for x in concrete.symbols.values()}
    numeric = concrete.subs(point)

    def value(formula):
        return general.specialise(formula, n).xreplace(point)

    assert value(general.r0()) == numeric.r0()
    polynomial = value(general.characteristic_polynomial())
    assert sp.expand(polynomial) == numeric.A.charpoly(z).as_expr()
    assert_close(value(general.euler_lotka_equation().lhs), 1)
    for name in ("r0", "parent_age", "cohort"):
        assert_close(value(general.generation_time(name)), numeric.generation_time(name))
    for name in ("stable_distribution", "reproductive_value"):
        for i, expected in enumerate(getattr(numeric, name)(first_is_one=True), start=1):
            assert_close(value(getattr(general, name)(i)), expected)
    for name in concrete.symbols:
        rate, i = name.split("_")
        for method in ("sensitivity", "elasticity"):
            formula = getattr(general, method)(rate).subs(sp.Symbol("i", integer=True), int(i))
            assert_close(value(formula), getattr(concrete, method)(name, at=point))


def test_a_specialised_formula_is_a_claim_about_the_concrete_model():
    general = pmm.general.SizeClass()
    assert pmm.verify(
        pmm.SizeClass.symbolic(3), general.specialise(general.euler_lotka_equation(), 3)
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pmm.general.Leslie(4), r"symbolic\(4\)"),
        (lambda: pmm.Leslie.symbolic("n"), "pmm.general"),
        (lambda: pmm.general.Leslie().sensitivity("g"), "'f', 's'"),
        (lambda: pmm.general.Leslie().reproductive_value("j"), "have a meaning"),
        (
            lambda: pmm.general.Leslie().specialise(pmm.general.Leslie().sensitivity("f"), 3),
            "number",
        ),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(pmm.ModelError, match=message):
        call()


def test_the_last_age_has_no_survival_to_vary():
    general = pmm.general.Leslie()
    with pytest.raises(pmm.ModelError, match="2 classes lacks"):
        general.specialise(general.sensitivity("s", 2), 2)
