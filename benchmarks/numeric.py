"""Certified numbers beside mpmath and matpopmod, and the start-up of the command."""

import contextlib
import importlib
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

import symbolic_pmm as pmm
from benchmarks.harness import Case, Contestant
from benchmarks.models import close, decimals

CORPUS_VARIABLE = "PMM_COMADRE"


def _dense_case(n: int, digits: int) -> Case:
    def ours(rows: list[list[float]]) -> list[Any]:
        model = pmm.MatrixModel(rows)
        results = model.growth_rate(), model.stable_distribution(), model.reproductive_value()
        rate, w, v = (x.evalf(digits) for x in results)
        return [rate, *w, *v]

    def theirs(rows: list[list[float]]) -> list[Any]:
        mpmath.mp.dps = digits + 5
        values, left, right = mpmath.eig(
            mpmath.matrix([list(map(repr, row)) for row in rows]), left=True
        )
        k = max(range(n), key=lambda k: values[k].real)
        w = right[:, k] / sum(right[:, k])
        return [x.real for x in (values[k], *w, *left[k, :] / (left[k, :] * w)[0])]

    def answer(numbers: list[Any]) -> list[str]:
        return list(map(str, numbers))

    rows = partial(decimals, n, n, seed=1)
    return Case(
        f"λ, w and v to {digits} digits, dense {n}×{n}",
        Contestant("symbolic_pmm, certified", ours, answer, rows),
        [Contestant("mpmath.eig", theirs, answer, rows)],
        partial(close, digits=digits - 3),
        target=100,
    )


def _corpus_case(path: Path) -> Case:
    def matrices() -> list[Any]:
        whole = [record.A for record in pmm.load_database(path) if not record.gap("A")]
        return [rows for rows in whole if min(map(min, rows)) >= 0]

    def ours(corpus: list[Any]) -> list[Any]:
        found = []
        for rows in corpus:
            model = pmm.MatrixModel(rows)
            found.append([model.growth_rate().evalf(30)])
            try:
                results = (
                    model.stable_distribution(),
                    model.reproductive_value(),
                    model.sensitivity(),
                )
            except pmm.UndefinedError:
                continue
            found[-1] += [x.evalf(30) for x in results]
        return found

    def theirs(corpus: list[Any]) -> list[Any]:
        found = []
        for rows in corpus:
            model = sys.modules["matpopmod"].MPM(A=np.array(rows, dtype=float))
            found.append([model.lmbd])
            with contextlib.suppress(ValueError):  # It refuses some reducible matrices.
                found[-1] += [model.w, model.v, model.sensitivities]
        return found

    def with_peer() -> list[Any]:
        importlib.import_module("matpopmod")
        return matrices()

    def answer(found: list[Any]) -> list[list[Any]]:
        return [[np.array(x, dtype=float).ravel() for x in results] for results in found]

    def agree(left: list[list[Any]], right: list[list[Any]]) -> bool:
        """matpopmod gives NaN for the vectors of an imprimitive matrix; those are passed over."""
        pairs = [pair for a, b in zip(left, right, strict=True) for pair in zip(a, b, strict=False)]
        return all(
            np.abs(x - y).max() <= 1e-6 * np.abs(x).max() for x, y in pairs if np.isfinite(y).all()
        )

    return Case(
        "λ, w, v and sensitivities for all of COMADRE",
        Contestant("symbolic_pmm, certified to 30 digits", ours, answer, matrices),
        [Contestant("matpopmod, in floats", theirs, answer, with_peer)],
        agree,
        target=1 / 10,
    )


def _start_up_case() -> Case:
    def process(*words: str) -> int:
        return subprocess.run([sys.executable, *words], capture_output=True, check=False).returncode

    return Case(
        "A whole process",
        Contestant(
            "pmm report loggerhead", partial(process, "-m", "symbolic_pmm", "report", "loggerhead")
        ),
        [Contestant('python -c "import sympy"', partial(process, "-c", "import sympy"))],
        lambda ours, theirs: ours == theirs == 0,
        target=1 / 2,
    )


def cases() -> list[Case]:
    corpus = os.environ.get(CORPUS_VARIABLE)
    if not corpus:
        print(f"COMADRE is left out: set {CORPUS_VARIABLE} to the path of its .RData file.")
    return [
        _dense_case(30, 50),
        *([_corpus_case(Path(corpus))] if corpus else []),
        _start_up_case(),
    ]
