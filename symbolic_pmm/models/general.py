"""The Leslie and size-class models with any number n of classes, as sums and products.

Public as `pmm.general`. The vectors are scaled to w₁ = v₁ = 1, and λ is the symbol `growth_rate`.
"""

from abc import ABC, abstractmethod
from typing import Any, Literal

import sympy as sp

from symbolic_pmm.algebra.notation import named
from symbolic_pmm.algebra.parsing import parameter
from symbolic_pmm.algebra.style import Style
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models import leslie, size_class
from symbolic_pmm.models.base import chosen
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.vital_rates import require_class_count

Index = Any
"""A class, counted from 1: a whole number, a name such as "i", or a SymPy expression."""

f, g, s = (sp.IndexedBase(name, positive=True) for name in "fgs")
_J, _K, _L = (sp.Symbol(name, integer=True) for name in "jkl")


def _index(given: Index) -> sp.Expr:
    if isinstance(given, str) and given.isidentifier():
        given = sp.Symbol(given, integer=True)
    if (
        isinstance(given, bool)
        or not isinstance(given, int | sp.Expr)
        or (isinstance(given, int) and given < 1)
    ):
        raise ModelError(
            f'A class is a whole number from 1 up, or a name such as "i", not {given!r}.'
        )
    index = sp.sympify(given)
    if {x.name for x in index.free_symbols} & set("fgsjklz"):
        raise ModelError("f, g, s, j, k, l and z have a meaning in the formulas. Use i, m or n.")
    return index


class General(ABC):
    """What the two models share. A subclass says how one moves through the classes."""

    growth_rate = named("lambda")
    _print_style = Style(order=("f", "s", "g"))

    def __init__(self, n: str | sp.Expr = "n") -> None:
        self.n = _index(n)
        if not self.n.is_Symbol:
            raise ModelError(f"n must be a name or a symbol. For a number use symbolic({n}).")

    @abstractmethod
    def _path(self, start: sp.Expr, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        """The time in class `end` of one in class `start`, with each step discounted by z."""

    @abstractmethod
    def _mean_age(self, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        """Of those in a class, weighted as in `_path`."""

    @abstractmethod
    def _concrete(self, n: int) -> MatrixModel: ...

    @abstractmethod
    def _slopes(self, i: sp.Expr) -> dict[str, sp.Expr]:
        """For each rate of class i, the sensitivity of λ to it times v·w."""

    @abstractmethod
    def characteristic_polynomial(self) -> sp.Expr:
        """det(zI − A)."""

    @abstractmethod
    def stable_distribution(self, i: Index = "i") -> sp.Expr:
        """wᵢ, with w₁ = 1."""

    @abstractmethod
    def _scalar_product(self) -> sp.Expr:
        """v·w."""

    def _births(self, start: Any, z: Any, weight: sp.Expr = sp.S.One) -> sp.Expr:
        return sp.Sum(
            weight * f[_J] * self._path(sp.sympify(start), _J, sp.sympify(z)), (_J, start, self.n)
        )

    def r0(self) -> sp.Expr:
        """The births of a lifetime."""
        return self._births(1, 1)

    def euler_lotka_equation(self) -> sp.Eq:
        """The discounted births of a lifetime are 1 at λ."""
        return sp.Eq(self._births(1, self.growth_rate), 1, evaluate=False)

    def reproductive_value(self, i: Index = "i") -> sp.Expr:
        """vᵢ, the discounted births still to come. By the Euler–Lotka equation v₁ = 1."""
        return self._births(_index(i), self.growth_rate)

    def generation_time(self, kind: Literal["r0", "parent_age", "cohort"]) -> sp.Expr:
        """As for a model with a given number of classes."""
        rate = self.growth_rate
        options = {
            "r0": sp.log(self.r0()) / sp.log(rate),
            "parent_age": self._births(1, rate, self._mean_age(_J, rate)),
            "cohort": self._births(1, 1, self._mean_age(_J, sp.S.One)) / self.r0(),
        }
        return chosen(options, kind, "kind")

    def sensitivity(self, rate: str, i: Index = "i") -> sp.Expr:
        """∂λ/∂fᵢ, ∂λ/∂sᵢ or ∂λ/∂gᵢ, where `rate` is "f", "s" or "g"."""
        return chosen(self._slopes(_index(i)), rate, "rate") / self._scalar_product()

    def elasticity(self, rate: str, i: Index = "i") -> sp.Expr:
        """The sensitivity times the rate, over λ."""
        slope = self.sensitivity(rate, i)
        return {"f": f, "s": s, "g": g}[rate][_index(i)] * slope / self.growth_rate

    def specialise(self, formula: sp.Basic, n: int) -> Any:
        """A formula for `n` classes, in the symbols and the λ of the model `symbolic(n)`."""
        model = self._concrete(require_class_count(n))

        def written_out(x: Any) -> Any:
            if isinstance(x, sp.Sum | sp.Product):
                index, first, last = x.limits[-1]
                if not (first.is_Integer and last.is_Integer):
                    raise ModelError(
                        f"Give the class {first if first.free_symbols else last} a number first."
                    )
                body = x.func(x.function, *x.limits[:-1]) if x.limits[1:] else x.function
                terms = (
                    written_out(body.xreplace({index: sp.Integer(k)}))
                    for k in range(first, last + 1)
                )
                return (sp.Add if isinstance(x, sp.Sum) else sp.Mul)(*terms)
            if isinstance(x, sp.Indexed):
                if not x.indices[0].is_Integer:
                    raise ModelError(f"Give the class {x.indices[0]} a number first.")
                name = f"{x.base}_{x.indices[0]}"
                return parameter(name) if name in model.symbols else sp.S.Zero
            if x == self.growth_rate:
                return rate
            return x.func(*map(written_out, x.args)) if x.args else x

        rate = model.with_named_roots().growth_rate()
        if formula.is_Relational:
            return formula.func(*(self.specialise(x, n) for x in formula.args), evaluate=False)
        result = written_out(formula.xreplace({self.n: sp.Integer(n)}))
        if result.has(sp.nan, sp.zoo):
            raise ModelError(f"The formula is about a rate that a model of {n} classes lacks.")
        return result

    def __repr__(self) -> str:
        return f"<{type(self).__name__} model with {self.n} classes>"


class Leslie(General):
    """Fertilities f₁, …, fₙ and survivals s₁, …, sₙ₋₁.

    >>> import symbolic_pmm as pmm
    >>> model = Leslie("n")
    >>> print(pmm.latex(model.r0()))
    \\sum_{j=1}^{n} f_{j} \\prod_{k=1}^{j-1} s_{k}
    >>> model.specialise(model.r0(), 3)
    f_1 + f_2*s_1 + f_3*s_1*s_2
    """

    def _concrete(self, n: int) -> MatrixModel:
        return leslie.Leslie.symbolic(n)

    def _path(self, start: sp.Expr, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        return z ** (start - end - 1) * sp.Product(s[_K], (_K, start, end - 1))

    def _mean_age(self, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        return end

    def characteristic_polynomial(self) -> sp.Expr:
        z = sp.Symbol("z")
        terms = f[_J] * z ** (self.n - _J) * self._path(sp.S.One, _J, sp.S.One)
        return z**self.n - sp.Sum(terms, (_J, 1, self.n))

    def stable_distribution(self, i: Index = "i") -> sp.Expr:
        return self.growth_rate ** (1 - _index(i)) * self._path(sp.S.One, _index(i), sp.S.One)

    def _scalar_product(self) -> sp.Expr:
        return self.generation_time("parent_age")

    def _slopes(self, i: sp.Expr) -> dict[str, sp.Expr]:
        w = self.stable_distribution(i)
        later = sp.Sum(
            f[_J] * self.growth_rate ** (1 - _J) * self._path(sp.S.One, _J, sp.S.One),
            (_J, i + 1, self.n),
        )
        return {"f": w, "s": later / s[i]}


class SizeClass(General):
    """Survivals sₖ, shares gₖ that grow on, with gₙ = 0, and fertilities fₖ.

    >>> model = SizeClass("n")
    >>> model.specialise(model.r0(), 1)
    f_1/(1 - s_1)
    """

    def _concrete(self, n: int) -> MatrixModel:
        return size_class.SizeClass.symbolic(n)

    @staticmethod
    def _gap(k: sp.Expr, z: sp.Expr) -> sp.Expr:
        return z - s[k] * (1 - g[k])

    def _path(self, start: sp.Expr, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        onward = s[_K] * g[_K] / self._gap(_K, z)
        return sp.Product(onward, (_K, start, end - 1)) / self._gap(end, z)

    def _mean_age(self, end: sp.Expr, z: sp.Expr) -> sp.Expr:
        return sp.Sum(z / self._gap(_L, z), (_L, 1, end))

    def characteristic_polynomial(self) -> sp.Expr:
        z = sp.Symbol("z")
        grown = sp.Product(s[_K] * g[_K], (_K, 1, _J - 1))
        later = sp.Product(self._gap(_L, z), (_L, _J + 1, self.n))
        whole = sp.Product(self._gap(_K, z), (_K, 1, self.n))
        return whole - sp.Sum(f[_J] * grown * later, (_J, 1, self.n))

    def stable_distribution(self, i: Index = "i") -> sp.Expr:
        onward = s[_K] * g[_K] / self._gap(_K + 1, self.growth_rate)
        return sp.Product(onward, (_K, 1, _index(i) - 1))

    def _scalar_product(self) -> sp.Expr:
        rate = self.growth_rate
        durations = sp.Sum(1 / self._gap(_L, rate), (_L, 1, _J))
        return self._gap(sp.S.One, rate) * self._births(1, rate, durations)

    def _slopes(self, i: sp.Expr) -> dict[str, sp.Expr]:
        w, here, onward = self.stable_distribution(i), *map(self.reproductive_value, (i, i + 1))
        return {
            "f": w,
            "s": w * ((1 - g[i]) * here + g[i] * onward),
            "g": s[i] * w * (onward - here),
        }
