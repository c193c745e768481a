"""What every kind of model shares: immutability, names, parameters and substitution."""

import copy
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, Self, TypeAlias, TypeVar

import sympy as sp

from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle
from symbolic_pmm.algebra.entries import Entry, EntryReader
from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.names import canonical_name, spelling_key, suggestion, unused_name
from symbolic_pmm.algebra.own_latex import checked_notation
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse, symbols_of
from symbolic_pmm.algebra.style import Style
from symbolic_pmm.algebra.text import markdown_text, text
from symbolic_pmm.errors import ModelError, ModelWarning, UndefinedError, warn

Parameter: TypeAlias = str | sp.Symbol
Values = Mapping[sp.Symbol, sp.Expr]

Option = TypeVar("Option")

_WARNED_COLUMNS = 5
_MOST_DISPLAYED = 15
_QUANTITY_LETTERS = [
    "lambda",
    "Lambda",
    "R_0",
    "R_star",
    "mu",
    "r",
    "H",
    "Phi",
    "T_R",
    "T_a",
    "T_c",
    "eta",
    "z",
    "A",
    "F",
    "T",
    "K",
    "N",
]


class Symbols(dict[str, sp.Symbol]):
    """Parameters by name. Any spelling of a name finds it: `β` as well as `beta`."""

    def __missing__(self, name: str) -> sp.Symbol:
        for known, symbol in self.items():
            if isinstance(name, str) and canonical_name(known) == canonical_name(name):
                return symbol
        raise KeyError(name)


@lru_cache(maxsize=16)
def _by_name(parameters: tuple[sp.Symbol, ...]) -> Symbols:
    return Symbols({symbol.name: symbol for symbol in parameters})


class Model(ABC):
    """An immutable model. A subclass sets its attributes in `__init__` with `_set`."""

    kind: ClassVar[str]
    """One of "constant", "periodic", "random" or "continuous_random", after the environment."""
    name: str | None
    _style: RootStyle = LAMBDA
    _default_values: Values = {}  # noqa: RUF012 (never changed in place)
    _claims: tuple[str, ...] = ()
    _source: str | None = None
    _notation: tuple[tuple[str, str], ...] = ()
    _parameters: tuple[sp.Symbol, ...]

    def _set(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def _with(self, **attributes: Any) -> Self:
        changed = copy.copy(self)
        changed._set(**attributes)
        return changed

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A model is immutable. Use subs(), or build a new one.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A model is immutable. Use subs(), or build a new one.")

    @abstractmethod
    def _content(self) -> Hashable:
        """Everything mathematical about the model, and its labels."""

    @abstractmethod
    def _substituted(self, values: Values) -> Self:
        """A new model of the same kind, with `values` put in and checked."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._content() == self._content()

    def __hash__(self) -> int:
        return hash(self._content())

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The parameters, by name."""
        return Symbols(_by_name(self._parameters))

    @property
    def values(self) -> dict[str, sp.Expr]:
        """The values at which a report gives numbers beside its formulas."""
        return {symbol.name: value for symbol, value in self._default_values.items()}

    @property
    def claims(self) -> tuple[str, ...]:
        """The claims in the model's file."""
        return self._claims

    @property
    def source(self) -> str | None:
        """Where the model was published."""
        return self._source

    @property
    def notation(self) -> dict[str, str]:
        """The user's own LaTeX for parameters and quantities, by name."""
        return dict(self._notation)

    @abstractmethod
    def _matrices(self) -> dict[str, Sequence[Sparse]]:
        """By letter, the matrix of each season or environment. Births come first."""

    @property
    def _print_style(self) -> Style:
        """How this model's formulas are printed: its `notation`, and factors in life-cycle order.

        The order is births first, and then the rates of each stage in turn.
        """
        order: dict[str, None] = {}
        for matrices in self._matrices().values():
            for column in (x for matrix in matrices for x in matrix.by_column):
                entries = list(column.values())
                # What the whole column shares, such as survival, comes before how it is divided.
                total = shortened(sp.Add(*entries)) if 1 < len(entries) <= 3 else sp.S.Zero
                order |= dict.fromkeys(s.name for x in (total, *entries) for s in symbols_of([x]))
        return Style(self.notation, tuple(order))

    def _repr_markdown_(self) -> str:
        lines = [f"**{markdown_text(self.name or type(self).__name__)}:** {self._sizes()}"]
        labels = getattr(self, "seasons", getattr(self, "environments", [""]))
        matrices, style = self._matrices(), self._print_style
        for k, label in enumerate(labels[:_MOST_DISPLAYED]):
            own = {letter: x[k] for letter, x in matrices.items()}
            if all(max(x.shape) <= _MOST_DISPLAYED for x in own.values()):
                shown = (f"{key} = {latex_line(x.to_sympy(), style)}" for key, x in own.items())
                lines.append(
                    f"{markdown_text(label)}{':' * bool(label)} $" + r", \quad ".join(shown) + "$"
                )
        return "\n\n".join(lines)

    def parameter(self, key: Parameter) -> sp.Symbol:
        """The model's own symbol for a name, or for any symbol of that name."""
        if not isinstance(key, str | sp.Symbol):
            raise ModelError(f"A parameter is given by its name or its symbol, not by {key!r}.")
        name = key if isinstance(key, str) else key.name
        try:
            return _by_name(self._parameters)[name]
        except KeyError:
            advice = suggestion(name, self.symbols, "parameters")
            raise ModelError(f"The model has no parameter {name!r}. {advice}") from None

    def _variable(self, var: Parameter | None) -> sp.Expr:
        if var is None:
            return sp.Symbol(unused_name("z", self.symbols))
        if isinstance(var, str) and var in self.symbols:
            raise ModelError(f"{var} is a parameter of the model. Give the variable another name.")
        return sp.Symbol(var) if isinstance(var, str) else EntryReader().expression(var)

    def _require_numbers(self, task: str) -> None:
        if self._parameters:
            raise UndefinedError(
                f"{task} needs numbers, and {', '.join(self.symbols)} "
                f"{'has' if len(self._parameters) == 1 else 'have'} no value. Give values with "
                "subs() or --set."
            )

    def _population(self, initial: Iterable[Entry], size: int) -> Sequence[sp.Expr]:
        vector = EntryReader(self._parameters, initial).vector(initial, "The initial population")
        if len(vector) != size:
            raise ModelError(
                f"The initial population has {len(vector)} entries, but there are {size} stages."
            )
        return vector

    def _named(self, name: str) -> RootStyle:
        """The model's style for another root, primed if a parameter has its name."""
        return RootStyle(unused_name(name, self.symbols), self._style.written_out)

    @abstractmethod
    def _sizes(self) -> str:
        """Such as "3 stages"."""

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        parameters = f", parameters {', '.join(self.symbols)}" if self._parameters else ""
        return f"<{type(self).__name__}{name}: {self._sizes()}{parameters}>"

    def _read_values(self, values: Mapping[Parameter, Entry]) -> dict[sp.Symbol, sp.Expr]:
        if not isinstance(values, Mapping):
            raise ModelError('Give values as a dict from name to value, such as {"f": 1.5}.')
        known = _by_name(self._parameters)
        symbols = [
            known.get(str(getattr(key, "name", key))) or self.parameter(key) for key in values
        ]
        counts = Counter(symbols)
        if twice := next((s for s, count in counts.items() if count > 1), None):
            raise ModelError(f"The parameter {twice} is given two values. Keep one.")
        kept = [symbol for symbol in self._parameters if symbol not in counts]
        theirs = {s.name for x in values.values() for s in getattr(x, "free_symbols", ())}
        replaced = [symbol for symbol in symbols if symbol.name not in theirs]
        reader = EntryReader(kept, replaced, list(values.values()))
        return {
            symbol: reader.entry(value, f"The value of {symbol}")
            for symbol, value in zip(symbols, values.values(), strict=True)
        }

    def subs(self, values: Mapping[Parameter, Entry]) -> Self:
        """A new model with values put in for parameters, all at once.

        Keys are names or symbols, and values are entries of any kind, formulas included.

        >>> import symbolic_pmm as pmm
        >>> pmm.Leslie.symbolic(2).subs({"f_1": 0, "f_2": "2 b", "s_1": 0.5}).r0()
        b
        """
        given = self._read_values(values)
        model = self._substituted(given)
        remaining = {
            symbol: value
            for symbol, value in self._default_values.items()
            if symbol in model._parameters and symbol not in given
        }
        return model._with(
            _style=self._style,
            _default_values=remaining,
            _claims=self._claims,
            _source=self._source,
            _notation=self._notation,
        )

    def with_values(self, values: Mapping[Parameter, Entry]) -> Self:
        """The same model, with more values for its report. The parameters stay in the formulas.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([["a"]]).with_values({"a": 0.5}).values
        {'a': 1/2}
        """
        given = self._read_values(values)
        for symbol, value in given.items():
            if value.free_symbols:
                raise ModelError(
                    f"The value of {symbol} must be a number, not {text(value)}. To replace a "
                    "parameter by a formula, use subs() or write it in the matrix."
                )
        combined = {**self._default_values, **given}
        self._substituted(combined)
        return self._with(
            _default_values={s: combined[s] for s in self._parameters if s in combined}
        )

    def with_notes(
        self,
        *,
        claims: Iterable[str] | None = None,
        source: str | None = None,
        notation: Mapping[str, str] | None = None,
    ) -> Self:
        r"""The same model, with claims to verify, a source to cite, or LaTeX for its symbols.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([["s"]]).with_notes(notation={"s": r"\sigma_{0}"}).notation
        {'s': '\\sigma_{0}'}
        """
        if not isinstance(notation, Mapping | None):
            raise ModelError("Give notation as a dict from a name to its LaTeX.")
        own = {name: checked_notation(name, x) for name, x in (notation or {}).items()}
        known = [*self.symbols, *self.notation, *_QUANTITY_LETTERS]
        for name in own:
            if spelling_key(name) not in map(spelling_key, known):
                advice = suggestion(name, known, "names")
                raise ModelError(f"{name!r} is neither a parameter nor a quantity. {advice}")
        return self._with(
            _claims=self._claims if claims is None else tuple(claims),
            _source=source or self._source,
            _notation=tuple((self.notation | own).items()),
        )

    def with_named_roots(self) -> Self:
        """The same model, whose results keep λ and R0 as names even where they have a short form.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([["q", "f"], ["s", "p"]]).with_named_roots().sensitivity("f")
        s/(-p - q + 2*λ)
        """
        return self._with(_style=replace(self._style, written_out=False))


def chosen(options: Mapping[str, Option], key: object, argument: str) -> Option:
    """`options[key]`, or an error that lists the options of `argument`."""
    if not isinstance(key, str) or key not in options:
        listed = ", ".join(map(repr, options))
        raise ModelError(f"{argument} must be one of {listed}, not {key!r}.")
    return options[key]


@contextmanager
def without_model_warnings() -> Iterator[None]:
    """For models made on the way to a result: the user's own has had its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        yield


def read_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise ModelError(f"name must be text, not {name!r}.")
    return name


def read_labels(labels: Any, defaults: Sequence[str], key: str = "stages") -> tuple[str, ...]:
    """As many distinct names as there are `defaults`, which are used if `labels` is None."""
    if labels is None:
        return tuple(defaults)
    if isinstance(labels, str | bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise ModelError(f'{key} must be a list of names, such as ["first", "second"].')
    names = tuple(str(label) for label in labels)
    if len(names) != len(defaults):
        raise ModelError(f"{key} has {len(names)} names, but the model has {len(defaults)} {key}.")
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ModelError(f"{key} has the name {repeated!r} twice. Give each a name of its own.")
    return names


def numbered(count: int, first: int = 1) -> list[str]:
    return [str(k) for k in range(first, first + count)]


def warn_of_excess_survival(T: Sparse, name: str = "T") -> None:
    """Warn of the columns of T that are proved to sum to more than 1."""
    excesses = list(_excess_columns(T))
    if excesses:
        listed = ", ".join(excesses[:_WARNED_COLUMNS]) + ", …" * (len(excesses) > _WARNED_COLUMNS)
        warn(
            f"In {name}, {listed}: more individuals survive than there were. Births belong in F; "
            "the results use the entries as given."
        )


def _excess_columns(T: Sparse) -> Iterator[str]:
    for j, column in enumerate(T.by_column):
        if all(x.is_Symbol for x in column.values()):
            continue
        if sign((total := sp.Add(*column.values())) - 1) == 1:
            yield f"column {j + 1} sums to {text(total)}"
