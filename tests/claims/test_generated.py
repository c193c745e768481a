"""The package's own formulas fed back as claims: intact, and with one small slip."""

import random
import re

import mpmath
import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.claims.grammar import read_claim
from symbolic_pmm.claims.vocabulary import Vocabulary

BATCHES, MODELS_IN_A_BATCH = 4, 50
pytestmark = pytest.mark.filterwarnings("ignore::symbolic_pmm.ModelWarning")


def split(rng, n, tag=""):
    """A life cycle with random extra births, stasis and steps back; a quarter are reducible."""

    def rate(name, largest):
        return rng.choice([name + tag] * 4 + [sp.Rational(rng.randint(1, 9), 10) * largest])

    F, T = sp.zeros(n).tolist(), sp.zeros(n).tolist()
    last = n - 1 - (n > 1 and rng.random() < 0.25)
    for j in range(n):
        if j == last or (j < last and rng.random() < 0.4):
            F[0][j] = rate(f"f_{j + 1}", 5)
        if j + 1 < n:
            T[j + 1][j] = rate(rng.choice(["g_", "gamma", "s"]) + str(j + 1), sp.S.Half)
        if rng.random() < 0.5:
            T[j][j] = rate(f"p_{j + 1}", sp.Rational(1, 4))
        if j and rng.random() < 0.15:
            T[j - 1][j] = rate("back", sp.Rational(1, 4))
    if n > 2 and rng.random() < 0.2:
        F[1][last] = rate("c", 2)
    return F, T


def generated(seed):
    rng = random.Random(seed)
    kind = seed % 5
    if kind == 3:
        n = rng.randint(1, 2)
        F, T = zip(*(split(rng, n, f"_{t}") for t in "ab"), strict=True)
        return pmm.PeriodicModel(F=F, T=T)
    if kind == 4:
        F, T = zip(*(split(rng, 1, f"_{t}") for t in "ab"), strict=True)
        chain = rng.choice([[["1-a", "a"], ["b", "1-b"]], [["q", "1-q"]] * 2, [[0.5, 0.5]] * 2])
        return pmm.RandomModel(F=F, T=T, transitions=chain)
    F, T = split(rng, rng.randint(1, 4))
    return pmm.MatrixModel(F=F, T=T)


def formulas(model, rng):
    """Pairs of a left side, which reads the same as text and as LaTeX, and its formula."""
    name = rng.choice(list(model.symbols))
    model = model.with_named_roots() if rng.random() < 0.5 else model
    found = {"R_0": model.r0}
    if model.kind == "random":
        return found | {
            "μ": model.mean_growth_rate,
            "R_*": model.r_star,
            "r": model.log_growth_rate,
            "pi_1": lambda: model.stationary_distribution()[0],
            f"∂μ/∂({name})": lambda: model.mean_sensitivity(name),
        }
    season = "(0)" if model.kind == "periodic" else ""
    return found | {
        "Λ" if season else "λ": model.cycle_growth_rate if season else model.growth_rate,
        f"w{season}": lambda: model.stable_distribution()[0 if season else slice(None)],
        f"v_1{season}": lambda: sp.Matrix(model.reproductive_value()[0 if season else slice(1)])[0],
        f"∂λ/∂({name})": lambda: model.sensitivity(name),
        f"∂log λ/∂log ({name})": lambda: model.elasticity(name),
        "T_a": lambda: model.generation_time("parent_age"),
    }


def mutated(formula, model, rng):
    """One sign, factor, name or exponent changed, as a hand would slip."""
    symbols = list(model.symbols.values())
    parts = [x for x in visible(formula) if isinstance(x, sp.Expr)]
    part = rng.choice(parts)
    options = [-part, 2 * part, part * rng.choice(symbols), part + 1]
    options += [rng.choice(symbols), part**2] * part.is_Symbol
    return replaced_once(formula, part, rng.choice(options))


def visible(x):
    yield x
    if not hasattr(x, "enclose"):
        for part in x.args[:1] if x.is_Pow or type(x).__name__ == "ExprCondPair" else x.args:
            yield from visible(part)


def replaced_once(x, old, new):
    if x is old:
        return new
    for k, part in enumerate(x.args):
        if any(y is old for y in visible(part)):
            options = {"evaluate": False} if isinstance(x, sp.Max | sp.Piecewise) else {}
            return x.func(*x.args[:k], replaced_once(part, old, new), *x.args[k + 1 :], **options)
    return x


def is_equal_at_samples(first, second, model):
    """At small and at mixed values, to 40 digits."""
    rng = random.Random(0)
    for scale in (1, 1, 1, 20, 20, 20):
        point = {
            x: sp.Rational(rng.randint(1, 3000), 10_000) * (scale if name[0] in "fc" else 1)
            for name, x in model.symbols.items()
        }
        a, b = (mpmath.mpmathify(sp.N(y.xreplace(point), 50)) for y in (first, second))
        if not abs(a - b) <= 1e-14 * abs(a):
            return False
    return True


@pytest.mark.parametrize("batch", range(BATCHES))
def test_own_formulas_hold_and_mutations_fail(batch):
    statuses, seed, count = [], 1000 * batch, 0
    while count < MODELS_IN_A_BATCH:
        model, rng = generated(seed := seed + 1), random.Random(seed)
        if not model.symbols:
            continue
        count += 1
        for left, compute in formulas(model, rng).items():
            try:
                formula = sp.Matrix(x) if isinstance(x := compute(), list) else x
            except pmm.UndefinedError:
                continue
            for right in (pmm.text(formula), pmm.latex(formula)):
                verdict = pmm.verify(model, f"{left} = {right}")
                assert verdict.status == "holds", (seed, verdict)
            if isinstance(formula, sp.MatrixBase):
                left, formula = f"{left}[1]", formula[0]
            wrong = mutated(formula, model, rng)
            if wrong.has(sp.zoo, sp.nan, sp.I):
                continue
            # A lone decimal claims only its own digits, so a slip in one is no slip.
            verdict = pmm.verify(model, f"{left} = 0 + {pmm.text(wrong)}")
            if verdict.status != "fails" and is_equal_at_samples(formula, wrong, model):
                continue
            assert verdict.status != "holds", (seed, verdict)
            statuses.append(verdict.status)
    assert len(statuses) > 250
    assert statuses.count("fails") >= 0.99 * len(statuses)


SEEDS = [
    r"R_0 = \frac{f s g}{(1-p)\left(1-s(1-g)\right)}, \quad \lambda \le \sqrt[3]{f^{2}}.",
    r"\frac{\partial^2\lambda}{\partial f\,\partial s}=\begin{cases}1&\text{if } f>1 \end{cases}",
    r"w \propto \begin{pmatrix} f \\ e^{-r} \end{pmatrix} \text{ where } D_1 = |p - 1|",
    "if R₀ > 1, 1 < λ ≤ R0 and ∂λ/∂A[1,2] = v_1·w[2] at f = 1.5e-3",
    "elasticity(T_c, f) != {max(1, 2)^-x if s < 1; det([[1, 2], [3, 4]]) otherwise}",
]


def test_the_reader_gives_a_claim_or_a_model_error():
    rng = random.Random(0)
    pieces = [x for seed in SEEDS for x in re.findall(r"\\[a-z]+|\w+|.", seed)]
    pieces += [*"²½√∞'ᵀ\0\n٣_$%&~#\"", "9" * 5000, "1e99999", "\\", "d", "generation_time"]
    vocabularies = [
        Vocabulary(pmm.example(x)) for x in ("two_stages", "seed_bank", "random_scalar")
    ]
    read = 0
    for _ in range(6000):
        parts = re.findall(r"\\[a-z]+|\w+|.", rng.choice(SEEDS))
        for _ in range(rng.choice([1, 1, 2, 6])):
            k = rng.randrange(len(parts) + 1)
            parts[k : k + rng.randint(0, 2)] = rng.choices(pieces, k=rng.randint(0, 2))
        try:
            read += bool(read_claim("".join(parts), rng.choice(vocabularies)).parts)
        except pmm.ModelError:
            continue
    assert read > 100
