"""Claims that are easily read or judged otherwise than their author means them."""

import pytest

import symbolic_pmm as pmm

# At its values R0 = 4/3 and f s = 1. By NumPy, λ = 1.09307, w ∝ (2.3723, 1), v ∝ (0.296535, 1).
TWO = pmm.example("two_stages")
PAPER = pmm.example("random_leslie")  # r is about −0.1.
FREE = pmm.MatrixModel([["a", "b"], ["c", "d"]])
SWAP = pmm.MatrixModel([["a(1-m)", "b m"], ["a m", "b(1-m)"]])
ALIGNED = r"\begin{{align}} \lambda &> 1 \quad\text{{if }} R_0 > 1{} \\ R_0 &= {} \end{{align}}"
R0 = r"\frac{fsg}{(1-p)(1-s+sg)}"


@pytest.mark.parametrize(
    ("model", "claim", "status"),
    [
        (PAPER, "|r| < 0.05", "fails"),
        (PAPER, "|r| > 0.05", "holds"),
        (PAPER, "abs(r) = r", "fails"),
        (PAPER, "rho(r) < 0", "fails"),
        (PAPER, "sign(r) = sign(R0 - 1)", "holds"),
        (TWO, "sign(lambda - 1) = sign(R0 - 1)", "holds"),
        (TWO, "sign(lambda - 1) = sign(f - 1)", "fails"),
        (TWO, "abs(z) + det(A) = z + det(A)", "fails"),
        (FREE, "rho(A - I) = lambda - 1", "undecided"),
        (FREE, "rho(A + I) = lambda + 1", "holds"),
        (TWO, "rho(K) = R0", "holds"),
        (TWO, "w ∝ (100.0, 49.0)", "fails"),
        (TWO, "w ∝ (70.3, 25.0) at values", "fails"),
        (TWO, "w ∝ (70.3, 29.7)", "holds"),
        (TWO, "w ∝ (2.37, 1)", "holds"),
        (TWO, "w ∝ (2.38, 1)", "fails"),
        (TWO, "(0.2965, 1.0000) ∝ v", "holds"),
        (TWO, "v ∝ (-0.23, -0.77)", "holds"),
        (TWO, "v ∝ (0.0, 0.0)", "fails"),
        (TWO, r"\frac{\partial}{\partial f} (s f) = s", "holds"),
        (TWO, "R0 = f*s; R0 > 1 => lambda > 1", "fails"),
        (TWO, "R0 > 1 => lambda > 1; R0 < 1 => lambda < 1", "holds"),
        (TWO, "lambda > p; if R0 > 1, lambda > 2", "fails"),
        (TWO, ALIGNED.format("", "fs"), "fails"),
        (TWO, ALIGNED.format(",", "fs"), "fails"),
        (TWO, ALIGNED.format(",", R0), "holds"),
        (TWO, r"R_0 < 4f \quad\text{if } s < 1/2, \quad p < 3/4", "holds"),
        (TWO, r"R_0 > 1 \text{ if and only if } \lambda > 1", "holds"),
        (TWO, "R0 > 2 only if lambda > 1", "holds"),
        (TWO, "lambda > 1 only if R0 > 2", "fails"),
        (TWO, "lambda = 1.09 => R0 < 1 at values", "undecided"),
        (TWO, "lambda = 1.09 => R0 > 1 at values", "holds"),
        (TWO, "lambda = 1.2 => R0 < 1 at values", "holds"),
        (TWO, "lambda ≈ 12/11 at values", "undecided"),
        (TWO, "r ≈ log(R0)/T_c", "undecided"),
        (pmm.MatrixModel([["a", 0], [1, "b"]]), "damping_ratio = max(a, b)/min(a, b)", "holds"),
    ],
)
def test_verdict(model, claim, status):
    assert pmm.verify(model, claim).status == status


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (r"\frac{\partial}{\partial f} (1-p) R_0 = 0", "how far the derivative reaches"),
        ("∂/∂s R0/λ < 0", "how far the derivative reaches"),
        (r"\log(1-p)(1-s) = \log(1-p) + \log(1-s)", "can mean"),
        ("lambda ≈ 1.09 => R0 = 7 at values", "must be exact"),
        ("f > 1; s > 1/2; => R0 > 0", "which statements"),
        ("R0 > 1 or lambda <= 1", "as a condition"),
    ],
)
def test_what_has_two_readings_is_refused(claim, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.verify(TWO, claim)


def test_a_root_in_one_case_says_nothing_of_the_other():
    claim = "{abs(sqrt(f - 1/10^30) - 1) if f >= 1/10^30; -1 otherwise} >= 0"
    assert pmm.verify(TWO, claim).status != "holds"


def test_a_counterexample_has_the_values_that_were_given():
    verdict = pmm.verify(TWO, "lambda = 0.9 at f = 3")
    assert verdict.counterexample == {**TWO.values, "f": 3}
    assert float(verdict.left) == (0.75 + (0.25**2 + 3) ** 0.5) / 2


def test_the_index_is_claimed_only_while_every_arrow_is_there():
    assert "every arrow positive" in pmm.verify(SWAP, "eta = 1").reason
    assert pmm.verify(SWAP, "eta = 2", at={"m": 1})


@pytest.mark.parametrize(
    ("claim", "help_"),
    [("life_expectancy = s0", "should be"), ("sum(net_maternity) = s0 n1", "s0*s1*(n2 + n3*s2)")],
)
def test_a_false_claim_about_the_life_table_gets_help(claim, help_):
    model = pmm.Leslie(["n1", "n2", "n3"], ["s1", "s2"], "s0")
    assert help_ in str(pmm.verify(model, claim))
