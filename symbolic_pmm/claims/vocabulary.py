"""The names that a claim about one model may use."""

from collections.abc import Callable, Iterable
from functools import cached_property
from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.names import canonical_name, spelling_key, suggestion, unused_name
from symbolic_pmm.analyses.catalogue import QUANTITIES
from symbolic_pmm.claims.tokens import NameKind
from symbolic_pmm.claims.tree import KEYWORDS
from symbolic_pmm.errors import PMMError

FUNCTIONS = {
    *("sqrt", "cbrt", "root", "exp", "log", "sin", "cos", "tan", "acos", "abs", "sign"),
    *("max", "min", "det", "trace", "inverse", "transpose", "rho", "sum", "dot", "diff", "gcd"),
    *("sensitivity", "elasticity", "characteristic_polynomial", "generation_time"),
}
ALIASES = {
    "sgn": "sign",
    "ln": "log",
    "arccos": "acos",
    "tr": "trace",
    "inv": "inverse",
    "derivative": "diff",
}

_LETTERS = {
    "lambda": "growth_rate",
    "Lambda": "cycle_growth_rate",
    "R_0": "r0",
    "R_star": "r_star",
    "mu": "mean_growth_rate",
    "r": "log_growth_rate",
    "H": "entropy",
    "Phi": "reproductive_potential",
    "w": "stable_distribution",
    "v": "reproductive_value",
    "K": "next_generation_matrix",
    "N": "fundamental_matrix",
    "eta": "imprimitivity_index",
    "T_R": "generation_time_r0",
    "T_a": "generation_time_parent_age",
    "T_c": "generation_time_cohort",
    "A": "projection_matrix",
    "A_star": "cycle_matrix",
    "F": "birth_matrix",
    "T": "transition_matrix",
    "M": "transitions",
    "Q": "generator",
    "I": "identity",
    "u": "stationary_distribution",
}
ARRAYS = {_LETTERS[letter] for letter in (*"wvKNAFTMQIu", "A_star")}
BY_SEASON = {*(_LETTERS[letter] for letter in "wvAFT"), "births", "losses", "cycle_matrix"}
"""These and the matrices of sensitivities come as a list, one for each season or environment."""

_METHODS = """growth_rate cycle_growth_rate r0 r_star mean_growth_rate log_growth_rate entropy
reproductive_potential stable_distribution reproductive_value next_generation_matrix damping_ratio
imprimitivity_index stationary_distribution small_noise_approximation sensitivity elasticity
cycle_sensitivity cycle_elasticity mean_sensitivity mean_elasticity cyclic_matrix birth_operator
transition_operator lifetime_operator share_of_births_to_remove one_cycle_number
local_reproduction_numbers forward_chain backward_chain lineage_distribution survivorship
age_at_death life_expectancy net_maternity mean_age_of_mothers"""
_PROPERTIES = {
    "projection_matrix": "A",
    "birth_matrix": "F",
    "transition_matrix": "T",
    **{name: name for name in ("transitions", "generator", "births", "losses")},
}
_ENTRY_STEMS = {"a": "projection_matrix", "pi": "stationary_distribution", "e": "elasticity"}
_CONSTANTS = {"pi": sp.pi, "e": sp.E, "inf": sp.oo, "oo": sp.oo, "∞": sp.oo}
_SPELLINGS = {"Rstar": "R_star"}

Compute = Callable[[Any], Any]


def _quantities(model: Any) -> dict[str, Compute]:
    kind = type(model)
    found: dict[str, Compute] = {x: methodcaller(x) for x in _METHODS.split() if hasattr(kind, x)}
    found |= {name: attrgetter(x) for name, x in _PROPERTIES.items() if hasattr(kind, x)}
    if model.kind != "periodic" or len(set(model.sizes)) == 1:
        size = model.sizes[0] if model.kind == "periodic" else len(model.stages)
        found["identity"] = lambda _: sp.eye(size)
    if model.kind in ("constant", "periodic"):
        found |= QUANTITIES | {"log_growth_rate": lambda x: sp.log(x.growth_rate())}
        for option in ("r0", "parent_age", "cohort"):
            found[f"generation_time_{option}"] = methodcaller("generation_time", option)
    if model.kind == "periodic":
        found["cycle_matrix"] = lambda x: list(map(x.cycle_matrix, range(x.period)))
    return found


class Vocabulary:
    """A parameter hides a quantity's letter, which then takes a prime. Long names always work."""

    def __init__(self, model: Any, *, with_variable: bool = False) -> None:
        self.model = model
        self.quantities = _quantities(model)
        self.variable = sp.Dummy(unused_name("z", model.symbols), real=True)
        self._letters = {
            spelling_key(unused_name(letter, model.symbols)): name
            for letter, name in _LETTERS.items()
            if name in self.quantities
        }
        self._with_variable = with_variable
        self._spellings: list[tuple[Callable[[str], Any], dict[Any, list[str]]]] = []
        for spelling in (
            canonical_name,
            spelling_key,
            lambda name: canonical_name(name).replace("_", ""),
        ):
            table: dict[Any, list[str]] = {}
            for name in model.symbols:
                table.setdefault(spelling(name), []).append(name)
            self._spellings.append((spelling, table))

    def parameters(self, name: str) -> list[str]:
        """The parameters that `name` may mean: those that are spelled most like it."""
        spellings = self._spellings[: 3 if any(map(str.isdigit, name)) else 2]
        return next((table[key] for spell, table in spellings if (key := spell(name)) in table), [])

    def quantity(self, name: str) -> str | None:
        """The long name of a quantity."""
        if name in self.quantities and name not in FUNCTIONS:
            return name
        return self._letters.get(spelling_key(_SPELLINGS.get(name, name)))

    def letter(self, quantity: str) -> str:
        """The shortest name that reaches a quantity."""
        letter = next((x for x, name in _LETTERS.items() if name == quantity), None)
        return quantity if letter is None else unused_name(letter, self.model.symbols)

    def given(self, name: str) -> sp.Expr | None:
        """A constant, the variable of a polynomial, or the root of one block of stages."""
        if self._with_variable and name == self.variable.name:
            return self.variable
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        return self._roots.get(spelling_key(name)) if spelling_key(name)[0] in _ROOT_STEMS else None

    @cached_property
    def _roots(self) -> dict[tuple[str, ...], sp.Expr]:
        found: dict[tuple[str, ...], sp.Expr] = {}
        for method in ("growth_rate", "r0", "mean_growth_rate", "r_star"):
            try:
                value = getattr(self.model.with_named_roots(), method)()
            except (PMMError, AttributeError):
                continue
            roots = (x for x in sp.preorder_traversal(value) if hasattr(x, "defining_equation"))
            found |= {spelling_key(root.name): root for root in roots}
        return found

    def entry(self, name: str) -> tuple[str, list[str]] | None:
        """The array and the place in it that a name such as w_2, w_adult or a_12 stands for."""
        stem, *places = spelling_key(name)
        stem = stem.rstrip("'")
        array = _ENTRY_STEMS.get(stem) or _LETTERS.get(stem, "")
        if array not in self.quantities or array not in {*ARRAYS, "elasticity"} or not places:
            return None
        is_matrix = array not in (_LETTERS[letter] for letter in "wvu")
        if is_matrix and len(places) == 1 and len(places[0]) == 2 and places[0].isdecimal():
            places = list(places[0])
        if not is_matrix:
            places = ["_".join(places)]
        is_place = all(x.isdecimal() or x in self.labels for x in places)
        return (array, places) if is_place and len(places) == 1 + is_matrix else None

    @cached_property
    def labels(self) -> set[str]:
        """The names of the stages, seasons and environments."""
        model = self.model
        stages = (
            [x for own in model.stages for x in own] if model.kind == "periodic" else model.stages
        )
        return set(map(label_name, (*stages, *regime_names(model))))

    def function(self, name: str) -> str | None:
        name = ALIASES.get(name, name)
        name = name.lower() if name in ("Max", "Min", "Abs") else name
        return name if name in FUNCTIONS else None

    def kind(self, name: str) -> NameKind | None:
        """For the scanner, which must know what may be run together as a product."""
        if self.parameters(name):
            return "parameter"
        if name in KEYWORDS or self.function(name) or name in self.quantities:
            return "word"
        if name == "d" or self.quantity(name) or self.entry(name) or self.given(name) is not None:
            return "word" if name in ("inf", "oo") else "letter"
        return "word" if name in self.labels or name in ("parent_age", "cohort") else None

    def advice(self, name: str) -> str:
        if name in ("Lambda", "mu", "R_star") and not self.quantity(name):
            return f"It belongs to {'periodic' if name == 'Lambda' else 'random'} models."
        letters: Iterable[str] = ("_".join(key) for key in self._letters)
        close = suggestion(name, [*self.model.symbols, *letters, *self.quantities, *FUNCTIONS], "")
        return close if close.endswith("?") else suggestion(name, self.model.symbols, "parameters")


_ROOT_STEMS = ("lambda", "Lambda", "R", "mu")


def regime_names(model: Any) -> tuple[str, ...]:
    """The seasons or the environments."""
    return tuple(getattr(model, "seasons", getattr(model, "environments", ())))


def label_name(label: str) -> str:
    """A stage or a season as it is written in a claim: with an underscore for each space."""
    return canonical_name("_".join(label.split()))
