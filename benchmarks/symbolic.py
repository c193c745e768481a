"""Symbolic R0 and sensitivities, beside SymPy, Maxima and PARI/GP."""

import re
import shutil
import subprocess
from collections.abc import Callable
from functools import partial

import sympy as sp

import symbolic_pmm as pmm
from benchmarks.harness import Case, Contestant
from benchmarks.models import at_values, close, stage_matrices, symbols, value_of


def _our_r0(n: int) -> Contestant:
    def run(matrices: dict[str, object]) -> sp.Expr:
        return pmm.MatrixModel(**matrices).r0()

    return Contestant("symbolic_pmm", run, at_values, partial(stage_matrices, n))


def _sympy_r0(n: int) -> Contestant:
    def run(matrices: dict[str, object]) -> sp.Expr:
        return (sp.Matrix(matrices["F"]) * (sp.eye(n) - sp.Matrix(matrices["T"])).inv())[0, 0]

    return Contestant("SymPy, F*(I - T).inv()", run, at_values, partial(stage_matrices, n))


def _direct_r0(n: int) -> Contestant:
    def run(rates: list[tuple[sp.Symbol, ...]]) -> sp.Expr:
        f, g, p = rates
        return sp.Add(
            *(f[i] * sp.Mul(*g[:i]) / sp.Mul(*(1 - x for x in p[: i + 1])) for i in range(n))
        )

    return Contestant(
        "the known formula as SymPy objects", run, at_values, lambda: [symbols(x, n) for x in "fgp"]
    )


def _outside(name: str, command: list[str], script: str) -> Contestant:
    """A program that prints `RESULT seconds value`, so that its start-up is not counted."""

    def run() -> list[str]:
        output = subprocess.run(
            command, input=script, capture_output=True, text=True, check=True
        ).stdout
        return re.findall(r"^RESULT +(\S+) +(\S+)", output, re.MULTILINE)[-1]

    return Contestant(
        name, run, lambda found: sp.Rational(found[1]), own_seconds=lambda found: float(found[0])
    )


def _names(n: int) -> list[str]:
    return [x.name for stem in "fgp" for x in symbols(stem, n)]


def _pari_r0(n: int) -> Contestant:
    F, T = (";".join(",".join(map(str, row)) for row in x) for x in stage_matrices(n).values())
    names, values = ",".join(_names(n)), ",".join(str(value_of(x)) for x in _names(n))
    script = f"""F=[{F}]; T=[{T}]; gettime();
        r=(F*matsolve(matid({n})-T,vectorv({n},i,i==1)))[1]; t=gettime();
        print("RESULT ",t/1000.," ",substvec(r,[{names}],[{values}]))
    """
    return _outside("PARI/GP, matsolve", ["gp", "-q", "-f", "-s", "4000000000"], script)


def _maxima_r0(n: int) -> Contestant:
    F, T = (",".join(map(str, x)) for x in stage_matrices(n).values())
    values = ",".join(f"{x}={value_of(x)}" for x in _names(n))
    script = f"""display2d:false$ linel:100000$ F:matrix({F})$ T:matrix({T})$ t:elapsed_run_time()$
        r:(F.invert(ident({n})-T))[1,1]$ t:elapsed_run_time()-t$
        print("RESULT",t,subst([{values}],r))$
    """
    return _outside("Maxima, invert", ["maxima", "--very-quiet"], script)


def _r0_peers(n: int) -> list[Contestant]:
    programs: dict[str, Callable[[int], Contestant]] = {"maxima": _maxima_r0, "gp": _pari_r0}
    return [_sympy_r0(n), *(peer(n) for program, peer in programs.items() if shutil.which(program))]


def _leslie_slopes(n: int) -> Case:
    def ours() -> tuple[sp.Expr, list[sp.Expr]]:
        model = pmm.Leslie.symbolic(n)
        return model.growth_rate(), [model.sensitivity(name) for name in model.symbols]

    def theirs(A: sp.Matrix) -> tuple[sp.Expr, list[sp.Expr]]:
        polynomial = A.charpoly("z")
        p, z = polynomial.as_expr(), polynomial.gen
        slope = p.diff(z)
        return z, [-p.diff(x) / slope for x in (*symbols("f", n), *symbols("s", n - 1))]

    def answer(found: tuple[sp.Expr, list[sp.Expr]]) -> list[str]:
        root, slopes = found
        point = {
            x: sp.Float(value_of(x.name) + 0.5, 40)
            for x in (*symbols("f", n), *symbols("s", n - 1))
        }
        point[root] = pmm.Leslie.symbolic(n).growth_rate().xreplace(point).evalf(40)
        return [str(x.xreplace(point)) for x in slopes]

    def matrix() -> sp.Matrix:
        return sp.Matrix(pmm.Leslie.symbolic(n).A)

    return Case(
        f"All {2 * n - 1} sensitivities of a symbolic Leslie model of {n} ages",
        Contestant("symbolic_pmm", ours, answer),
        [Contestant("SymPy, charpoly and implicit differentiation", theirs, answer, matrix)],
        partial(close, digits=25),
        target=100,
        cap=120,
    )


def cases() -> list[Case]:
    return [
        Case("Symbolic R0, 10 stages", _our_r0(10), _r0_peers(10), target=20, cap=30),
        Case("Symbolic R0, 14 stages", _our_r0(14), _r0_peers(14), target=1000),
        Case("Symbolic R0, 50 stages", _our_r0(50), [_direct_r0(50)], target=1 / 3),
        _leslie_slopes(50),
    ]
