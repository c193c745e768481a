import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.algebra.parsing import parse_expression
from symbolic_pmm.writers import pdf
from tests.helpers import stage_matrices
from tests.tex import assert_typesets, in_article, needs_tex

HOSTILE = ["50% & up_1", r"\input{x} $a^b$ #1 ~{", "[a]*b* <i> | `c` R0", "é ß λ 日本 " + "w" * 120]


def stages(n):
    rates = ([f"{x}_{k + 1}" for k in range(n)] for x in "fGP")
    return pmm.MatrixModel(**stage_matrices(*rates))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-f/(s-1)", r"\frac{f}{1 - s}"),
        ("2*lambda - p - q", r"2 \lambda - p - q"),
        ("-f + lambda^3 - a lambda + b lambda^2", r"\lambda^{3} + b \lambda^{2} - a \lambda - f"),
        ("lambda^2 - (a+b) lambda", r"\lambda^{2} - (a + b) \lambda"),
        ("a_1_10 + a_11_0", "a_{1,10} + a_{11,0}"),
        ("scal + sdot", r"\mathit{scal} + \mathit{sdot}"),
        ("s_juv phi_1", r"\phi_{1} s_{\mathrm{juv}}"),
        ("s_10 s_2 s_1", "s_{1} s_{2} s_{10}"),
        ("(f/2 + g/2)/(1 - s)", r"\frac{f + g}{2 (1 - s)}"),
        ("sqrt(f s)", r"\sqrt{f s}"),
        ("p log(a) + exp(-m/k)", r"p \log a + \mathrm{e}^{-m/k}"),
        ("1.5e-12 f", r"1.5 \times 10^{-12} f"),
    ],
)
def test_formulas_are_written_as_an_author_would(formula, expected):
    assert pmm.latex(parse_expression(formula)) == expected


def test_factors_follow_the_life_cycle():
    model = pmm.MatrixModel(**stage_matrices([0, 0, "f"], ["hatch", "grow"], [0, "young", "adult"]))
    assert pmm.text(model.r0(), model) == "f*hatch*grow/((1 - young)*(1 - adult))"
    sizes = pmm.SizeClass(["s_1", "s_2", 0], ["g_1", "g_2"], [0, 0, "f"])
    assert pmm.latex(sizes.r0(), sizes).startswith(r"\frac{f s_{1} g_{1} s_{2} g_{2}}")


def test_the_users_latex_comes_from_the_file_and_reaches_every_format():
    model = pmm.loads("F = [['f^2']]\nT = [[0]]\n[latex]\nf = 'b^*'\nR0 = '\\mathcal{R}_0'")
    assert pmm.latex(model.r0(), model) == "{b^*}^{2}"
    for document in (pmm.report(model), pmm.derive(model, "r0")):
        assert all(
            r"\mathcal{R}_0 = {b^*}^{2}" in x for x in (document.latex(), document.markdown())
        )
    for notation, message in (({"f": r"\input{x}"}, "may not hold"), ({"ff": "x"}, "neither")):
        with pytest.raises(pmm.ModelError, match=message):
            model.with_notes(notation=notation)


def long_formulas():
    ten, product = stages(10), pmm.Leslie([0] * 79 + ["f"], [f"s_{k}" for k in range(79)])
    six = stages(6)
    dense = pmm.MatrixModel([[f"a_{i}_{j}" for j in range(4)] for i in range(4)])
    return [
        (ten, "R_0", ten.r0()),
        (six, "∂λ/∂G_3", six.sensitivity("G_3")),
        (six, "w", six.stable_distribution()),
        (product, "R_0", product.r0()),
        (dense, "characteristic_polynomial", dense.characteristic_polynomial()),
        (pmm.example("host_vector"), "H", pmm.example("host_vector").reproductive_potential()),
    ]


@pytest.mark.parametrize("case", range(5))
def test_a_broken_formula_still_says_the_same(case):
    model, left, formula = long_formulas()[case]
    written = pmm.latex(formula)
    assert r"\\" in written
    assert pmm.verify(model, f"{left} = {written}").status == "holds"
    assert "\n" not in pmm.latex(formula, width=None)


def test_a_part_that_repeats_is_named_once():
    part = sp.Add(*sp.symbols("a:h", positive=True))
    written = pmm.latex(sum(x / part for x in sp.symbols("p:u", positive=True)))
    assert (written.count("a + b"), written.count(r"\text{where }")) == (1, 1)


@needs_tex
def test_long_formulas_and_large_matrices_stay_on_the_page():
    formulas = [formula for _, _, formula in long_formulas()]
    formulas += [stages(n).A for n in (3, 10, 18, 40)] + [stages(4).next_generation_matrix()]
    formulas += [pmm.example("loggerhead").A, sp.pi.evalf(200), sp.Rational(7**150, 3**200)]
    general = pmm.general.SizeClass()
    formulas += [general.r0(), general.sensitivity("f"), general.characteristic_polynomial()]
    assert_typesets(
        in_article("\n\n".join(rf"\[ x = {pmm.latex(x)} \]" for x in formulas), "amsmath")
    )


def hostile():
    matrices = stage_matrices([0, 1, "f", 2], [0.5] * 3, [0.2] * 4)
    model = pmm.MatrixModel(**matrices, stages=HOSTILE, name=HOSTILE[1])
    return model.with_values({"f": 1}).with_notes(source=" ".join(HOSTILE))


def test_names_stay_text_in_markdown():
    written = pmm.report(hostile()).markdown()
    assert r"\[a\]\*b\* \<i\> \| \`c\` R0" in written
    assert r"\$a^b\$" in written


@needs_tex
def test_names_stay_text_in_a_pdf(tmp_path):
    document = pmm.report(hostile(), digits=40)
    assert r"50\% \& up\_1" in document.latex()
    assert "$R_0$" not in document.latex().split(r"\subsection*{Growth}")[0]
    assert_typesets(document.latex(standalone=True))


def models():
    return {name: pmm.example(name) for name in pmm.example_names()} | {"ten": stages(10)}


@pytest.mark.parametrize("name", models())
def test_the_report_and_the_derivations_typeset(name):
    model = models()[name]
    derivation = pmm.derive(model, "all")
    assert len(derivation.steps) > 15
    assert all(step.basis and step.equation.is_Relational for step in derivation.steps)
    documents = [pmm.report(model, sections="all" if name != "ten" else None), derivation]
    if needs_tex.args[0]:
        pytest.skip(needs_tex.kwargs["reason"])
    for document in documents:
        assert_typesets(document.latex(standalone=True))
        assert_typesets(in_article(document.latex()))


@needs_tex
def test_a_pdf_is_written_and_is_the_same_each_time(pmm_command, tmp_path):
    for name in ("a.pdf", "b.pdf"):
        assert pmm_command("derive", "two_stages", "r0", "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_without_tex_the_message_says_what_to_install(pmm_command, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert pdf.engine() is None
    status, _, error = pmm_command("report", "salp", "-o", tmp_path / "a.pdf")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "texlive" in error
