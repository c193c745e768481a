import pytest
import sympy as sp

import symbolic_pmm as pmm
from tests.helpers import assert_close, oracle_radius

MODEL = pmm.MatrixModel(
    F=[[0, "f"], [0, 0]], T=[["s(1-g)", 0], ["s g", "p"]], stages=["juvenile", "adult"]
)
R0 = "f*s*g/((1-p)*(1-s*(1-g)))"
ROOT = "lambda = (p + s*(1-g) {} sqrt((p - s*(1-g))^2 + 4*f*s*g))/2"
SLOPE = "s*g/(2*lambda - p - s*(1-g))"
SEASONS = pmm.PeriodicModel(
    [[["a", 3], [0, 1]], [["b", 0], [0, "c"]], [[0, 0], [1, 1]]], seasons=["wet", "dry", "cold"]
)
RANDOM = pmm.RandomModel(F=["f", "g"], T=["s", "s"], transitions=[["1-a", "a"], ["b", "1-b"]])
BLOCKS = pmm.MatrixModel([["a", 0], [1, "b/100000"]])
LESLIE = pmm.Leslie.symbolic(3)
LOGGERHEAD, PAPER = pmm.example("loggerhead"), pmm.example("random_leslie")
SHADOWED = pmm.MatrixModel(F=[[0, "mu"], [0, 0]], T=[["r", 0], ["H", 0]])


@pytest.mark.parametrize(
    ("model", "claim", "basis"),
    [
        (MODEL, f"R0 = {R0}", "rational identity"),
        (MODEL, r"R_0 = \frac{f s g}{(1-p)(1-s(1-g))}", "rational identity"),
        (MODEL, r"$\mathcal{R}_0 = \dfrac{f\,s\cdot g}{\left(1-p\right)[1-s(1-g)]}$.", "identity"),
        (MODEL, "R₀ = fsg/((1−p)(1−s(1−g))),", "rational identity"),
        (MODEL, "R0 = f s g/(D E) where D = 1 - p, E = 1 - s + s g", "rational identity"),
        (MODEL, "(lambda - p)*(lambda - s*(1-g)) = f*s*g", "reduction modulo"),
        (MODEL, ROOT.format("+"), "identity"),
        (MODEL, f"diff(lambda, f) = {SLOPE}", "identity"),
        (MODEL, r"\frac{\partial\lambda}{\partial f} = \frac{sg}{2\lambda-p-s(1-g)}", "identity"),
        (MODEL, f"∂log λ/∂log f = f/λ * {SLOPE}", "identity"),
        (MODEL, "∂λ/∂A[1,2] = v_1 w_adult", "identity"),
        (MODEL, "∂²λ/∂f² < 0", "sign argument"),
        (MODEL, "lambda > p", "sign argument"),
        (MODEL, "λ ≥ max(p, s(1-g))", "sign argument"),
        (MODEL, "R0 > 1 => 1 < λ ≤ R₀", "threshold theorem"),
        (MODEL, "lambda = 1 <=> R0 = 1", "threshold theorem"),
        (MODEL, "A w = lambda w, v^T A = lambda v^T and v·w = 1", "reduction modulo"),
        (MODEL, r"w \propto \begin{pmatrix} f \\ \lambda - s(1-g) \end{pmatrix}", "reduction"),
        (MODEL, "K = F (I - T)^-1", "identity"),
        (MODEL, "det(z I - A) = (z - p)(z - s(1-g)) - f s g", "identity"),
        (MODEL, "rho(F/R0 + T) = 1", "reduction"),
        (MODEL, "mean_lifetime = (1 - p + s g)/((1-p)(1-s(1-g)))", "identity"),
        (MODEL, "R0 = 1 at f = 3/2, s = 0.5, g = 0.5, p = 0.5", "exact arithmetic"),
        (LESLIE, r"f1/\lambda + f_{2} s1 \lambda^{-2} + f_3 s_1s_2 e^{-3r} = 1", "reduction"),
        (LESLIE, r"\sqrt[3]{f_3 s_1 s_2} < \lambda", "sign argument"),
        (BLOCKS, "lambda = Max(a, b/100000)", "identity"),
        (BLOCKS, "(lambda - a)(lambda - b/100000) = 0", "each case"),
        (SHADOWED, "R0 = mu H/(1 - r)", "identity"),
        (SHADOWED, "entropy >= 0 and log_growth_rate = log(lambda)", "H ≥ 0"),
        (SEASONS, "Λ = λ^3 = 3 b + c", "identity"),
        (SEASONS, "A(wet) w(wet) ∝ w(dry)", "identity"),
        (RANDOM, "r = (b log(f+s) + a log(g+s))/(a+b)", "identity"),
        (RANDOM, "(f/R0 + s)^b (g/R0 + s)^a = 1", "logarithms"),
        (RANDOM, "r <= log(mu)", "Jensen"),
        (RANDOM, "R0 <= R*", "threshold theorems"),
        (RANDOM, "pi_1 = b/(a+b)", "identity"),
        (LOGGERHEAD, "lambda = 0.945", "3 decimals"),
        (LOGGERHEAD, r"R_0 = 3.66 \times 10^{-1}", "3 decimals"),
        (LOGGERHEAD, "R0 < lambda < 1", "exact arithmetic"),
        (PAPER, "r < 0 < log(mu)", "rigorous bounds"),
        (pmm.example("bernardelli"), "w = (0.6, 0.3, 0.1) and A^3 = I", "exact arithmetic"),
        (pmm.example("two_stages"), "lambda = 1.093", "At the model's values"),
    ],
)
def test_a_true_claim_holds_and_names_its_basis(model, claim, basis):
    verdict = pmm.verify(model, claim)
    assert (verdict.status, verdict.counterexample, bool(verdict)) == ("holds", None, True)
    assert basis in verdict.reason


@pytest.mark.parametrize(
    ("model", "claim", "hint"),
    [
        (MODEL, "R0 = f*s*g/((1-p)*(1-s))", "missing the factor 1 - g"),
        (MODEL, f"R0 = s*{R0}", "extra factor s"),
        (MODEL, "R0 = f*s*g/((1+p)*(1-s*(1-g)))", "term p at character 16 has the wrong sign"),
        (MODEL, f"R0 = {R0} + 10^-40", "minus the other is 1e-40"),
        (MODEL, f"R0 = {R0}/f", f"should be {pmm.text(MODEL.r0())}"),
        (MODEL, ROOT.format("-"), "not always the dominant"),
        (MODEL, f"elasticity(lambda, f) = {SLOPE}", "sensitivity and the elasticity"),
        (MODEL, "w = (f, lambda - s(1-g))", "normalisation"),
        (MODEL, "v_1 = 1", "first entry 1"),
        (MODEL, "w_2/w_1 = f/(lambda - p)", "transposed"),
        (MODEL, "A = [[s(1-g), s g], [f, p]]", "transposed"),
        (MODEL, "lambda = sqrt(p - 2)", "should be"),
        (MODEL, "R0 = R0 + exp(-1000)", "exp(-1000)"),
        (BLOCKS, "lambda = a", "max(a,"),
        (SEASONS, "lambda = 3 b + c", "λ, per season, and Λ"),
        (SEASONS, "Lambda = 4 c", "seasons in reverse"),
        (RANDOM, "r = log(mu)", "growth of the mean"),
    ],
)
def test_a_false_equation_fails_and_the_slip_is_named(model, claim, hint):
    verdict = pmm.verify(model, claim)
    assert (verdict.status, bool(verdict)) == ("fails", False)
    assert hint in " ".join(verdict.hints)
    assert verdict.counterexample.keys() == model.symbols.keys()


@pytest.mark.parametrize(
    ("claim", "is_true"),
    [
        ("lambda <= R0", lambda rate, r0, x: rate <= r0),
        ("lambda < 1000", lambda rate, r0, x: rate < 1000),
        ("R0 > 10^-9", lambda rate, r0, x: r0 > 1e-9),
        ("s(1-g) > 0", lambda rate, r0, x: x["g"] < 1),
        ("(p - 0.37)^2 + (g - 0.81)^2 > 10^-12", lambda rate, r0, x: abs(x["p"] - 0.37) > 1e-6),
        ("lambda = 1 => f > 1/2", lambda rate, r0, x: abs(rate - 1) > 1e-30 or x["f"] > 0.5),
    ],
)
def test_a_counterexample_is_admissible_and_really_one(claim, is_true):
    x = pmm.verify(MODEL, claim).counterexample
    assert min(x.values()) > 0
    assert max(x["s"], x["g"]) <= 1
    assert x["p"] < 1 or "R0" not in claim
    rate = oracle_radius([[x["s"] * (1 - x["g"]), x["f"]], [x["s"] * x["g"], x["p"]]])
    r0 = x["f"] * x["s"] * x["g"] / ((1 - x["p"]) * (1 - x["s"] * (1 - x["g"])))
    assert not is_true(rate, r0, x)
    assert max(value.p * value.q for value in x.values()) < 10**13


def test_both_sides_are_given_at_the_counterexample():
    verdict = pmm.verify(MODEL, "R0 = f*s*g/((1-p)*(1-s))")
    f, g, p, s = verdict.counterexample.values()
    assert_close(verdict.left, f * s * g / ((1 - p) * (1 - s * (1 - g))))
    assert_close(verdict.right, f * s * g / ((1 - p) * (1 - s)))


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        (LOGGERHEAD, "lambda = 0.946"),
        (LOGGERHEAD, "lambda = 0.94504"),
        (LOGGERHEAD, "lambda = 1"),
        (LOGGERHEAD, "lambda = 945/1000"),
        (PAPER, "R0 = 0.87"),
        (pmm.MatrixModel([[2, 1], [1, 2]]), "lambda = 1"),
        (RANDOM, "R* > 1 => R0 > 1"),
        (pmm.PeriodicModel(F=[[["f"]], [["g"]]], T=[[["s"]], [["s"]]]), "R0 > 1 => Lambda <= R0"),
    ],
)
def test_other_claims_that_fail(model, claim):
    assert pmm.verify(model, claim).status == "fails"


@pytest.mark.parametrize(
    ("model", "claim", "reason"),
    [
        (MODEL, "exp(f) > 1 + f + f^2/2 + f^3/6", "least relative gap"),
        (MODEL, "sin(2 f) = 2 sin(f) cos(f)", "agreed to"),
        (MODEL, "R0 < 0 if s > 2", "No admissible values"),
        (PAPER, "R0 = 0.857720563638", "bounds do not settle"),
    ],
)
def test_agreement_without_a_proof_is_undecided(model, claim, reason):
    verdict = pmm.verify(model, claim)
    assert verdict.status == "undecided"
    assert reason in verdict.reason


def test_assumptions_values_and_scale():
    assert pmm.verify(MODEL, "lambda <= R0", assume="R0 > 1")
    assert pmm.verify(MODEL, "R0 < 4 f", assume=["s < 1/2", "p <= 0.75"])
    failure = pmm.verify(MODEL, "R0 < f", assume=["s < 1/2", "R0 > 1"])
    assert failure.counterexample["s"] < 0.5 < 1 < failure.left
    assert pmm.verify(MODEL, "R0 = f s/(1-p)", at={"g": 1})
    assert pmm.verify(MODEL, "w = (f, lambda - s(1-g))", up_to_scale=True)
    assert not pmm.verify(MODEL, "w = (0, 0)", up_to_scale=True)
    assert not pmm.verify(MODEL, "w = (0, 1)", up_to_scale=True)


def test_sympy_relations():
    (f, g, p, s), rate = MODEL.symbols.values(), sp.Symbol("lambda")
    slope = s * g / (2 * rate - p - s * (1 - g))
    assert pmm.verify(MODEL, sp.Eq(sp.Derivative(rate, f), slope))
    assert pmm.verify(MODEL, sp.Gt(MODEL.growth_rate(), p))
    assert pmm.verify(MODEL, sp.Implies(sp.Symbol("R0") > 1, rate > 1))
    assert pmm.verify(LOGGERHEAD, sp.Eq(rate, 0.945))
    assert pmm.verify(MODEL, sp.Eq(MODEL.r0(), f * s * g / (1 - p))).status == "fails"
    with pytest.raises(pmm.ModelError, match=r"sympy\.Eq"):
        pmm.verify(MODEL, MODEL.r0() == f)


def test_the_models_own_latex_is_understood():
    model = MODEL.with_notes(notation={"s": r"\sigma_{\mathrm{J}}", "R0": r"\mathfrak{R}"})
    assert pmm.verify(model, r"\mathfrak{R} = " + pmm.latex(model.r0(), model))


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("R0 = f*q", "character 8: the model has no parameter q"),
        ("R0 = lamda", "Did you mean 'lambda'"),
        ("R0 = (f", r"character 6: this \( is never closed"),
        ("R0 = f/s g", "a/b c can mean"),
        ("R0 = log f s", "argument of log ends"),
        ("R0", "needs ="),
        ("", "empty"),
        ("w_3 = 1", "count from 1 to 2"),
        ("A = w", "2×2 matrix and the other a vector"),
        ("Lambda = 1", "periodic models"),
        (r"R_0 = \mymacro{f}", "write it out"),
        ("R0 = \frac{f}{s}", "read as an escape"),
        ("R0 = D where D = 2 D", "defined by itself"),
        ("R0 = __import__('os')", "character 6"),
        ("R0 = " + "(" * 5000, "nested"),
    ],
)
def test_an_unreadable_claim_points_at_the_place(claim, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.verify(MODEL, claim)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ([], 0, "holds: R0 ="),
        (["lambda > p", "lambda <= R0"], 1, "fails: lambda <= R0"),
        (["lambda <= R0", "--assume", "R0 > 1"], 0, "threshold"),
        (["R0 = 4/3", "--at-values"], 0, "exact"),
        (["R0 = 3 s g/((1-p)(1-s+s g))", "--set", "f=3"], 0, "identity"),
        (["lambda > p", "sin(2f) = 2 sin(f) cos(f)"], 3, "undecided"),
        (["R0 = f*q", "lambda <= R0"], 2, "no parameter q"),
        (["lambda = 9^9^9"], 2, "too large"),
    ],
)
def test_exit_statuses(pmm_command, words, status, said):
    found, out, err = pmm_command("verify", "two_stages", *words)
    assert found == status
    assert said in out + err


@pytest.mark.parametrize("name", [x for x in pmm.example_names() if pmm.example(x).claims])
def test_the_claims_of_the_examples_hold(pmm_command, name):
    assert pmm_command("verify", name)[0] == 0
