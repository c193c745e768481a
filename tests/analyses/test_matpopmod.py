"""Agreement with matpopmod on its own examples, up to the differences in docs/peers.md."""

import warnings

import numpy as np
import pytest

import symbolic_pmm as pmm
from tests.analyses.oracles import assert_near

matpopmod = pytest.importorskip("matpopmod")
life, transients = pmm.life_history, pmm.transients

NAMES = [
    "astrocaryum_mexicanum",
    "dipsacus_sylvestris",
    "homo_sapiens_USA",
    "orcinus_orca",
    "passerine_postbreeding",
    "passerine_prebreeding",
    "thalia_democratica",
]


def both(name):
    theirs = getattr(matpopmod.examples, name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pmm.ModelWarning)  # Some columns sum to just above 1.
        return pmm.MatrixModel(F=theirs.F, T=theirs.S), theirs


@pytest.mark.parametrize("name", NAMES)
def test_life_history(name):
    ours, theirs = both(name)
    assert_near(life.newborn_distribution(ours), theirs.nu)
    assert_near(life.fundamental_matrix(ours), theirs.fundamental_matrix)
    assert_near(life.mean_lifetime(ours), theirs.life_expectancy)
    assert_near(life.remaining_lifetime(ours), theirs.remaining_life_expectancy)
    assert_near(life.lifetime_reproduction(ours), theirs.cohort_R0)
    assert_near(life.mean_age_in_stage(ours), theirs.mean_age_class)
    assert_near(life.age_specific_survivorship(ours, 5), [theirs.survivorship(t) for t in range(5)])
    fertility = [theirs.age_specific_fertility(t)[:, 0].sum() for t in range(3)]
    assert_near(life.age_specific_fertility(ours, 3, start=0), fertility)
    assert_near(life.keyfitz_entropy(ours), theirs.lifetable_entropy, 1e-7)
    assert_near(life.entropy_per_generation(ours), theirs.population_entropy * np.log(2))


@pytest.mark.parametrize("name", NAMES)
def test_transients(name):
    ours, theirs = both(name)
    initial = list(range(1, theirs.dim + 1))
    assert_near([abs(x) for x in transients.eigenvalues(ours)], abs(np.array(theirs.eigenvalues)))
    assert_near(transients.damping_ratio(ours), theirs.damping_ratio)
    assert_near(transients.keyfitz_delta(ours, initial), theirs.keyfitz_delta(initial))
    assert_near(transients.cohen_distance(ours, initial), theirs.cohen_D1(initial))
    assert_near(transients.momentum(ours, initial), theirs.population_momentum(initial))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NAMES)
def test_oscillation_period(name):
    theirs = getattr(matpopmod.examples, name)
    ours = pmm.MatrixModel(theirs.A)
    if np.isnan(theirs.second_order_period):
        with pytest.raises(pmm.UndefinedError):
            transients.oscillation_period(ours)
    else:
        assert_near(transients.oscillation_period(ours), theirs.second_order_period)


def test_periods_2_and_3_of_equal_modulus():
    """The example's 2/3 must be exact: rounded, it makes one of the two moduli larger."""
    theirs = matpopmod.examples.second_order_oscillations
    ours = pmm.Leslie([0, 2, 2, 1], ["1/4", "3/4", "2/3"])
    assert_near(ours.A, theirs.A)
    assert_near(transients.oscillation_period(ours), theirs.second_order_period)
