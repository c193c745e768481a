"""The equations of a nonlinear model, read, checked and written out for each season."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.entries import EntryReader, located, replaced
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.algebra.signs import sample_point
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.errors import ModelError, TooLargeError, warn

Table = dict[sp.Symbol, sp.Expr]

_TIME_ARGUMENT = re.compile(r"([^\W\d]\w*)\s*[(\[]\s*t\s*(?:[+-]\s*\d+\s*)?[)\]]")
_FUNCTIONS = {"sqrt", "exp", "log", "ln", "sin", "cos"}
_LONGEST_EQUATION = 20_000


@dataclass(frozen=True)
class Equations:
    """One season's equations, with its coefficients put in."""

    update: Table
    new_infections: Table
    equilibrium: Table

    def tables(self) -> tuple[Table, Table, Table]:
        return self.update, self.new_infections, self.equilibrium

    def at(self, values: Table) -> "Equations":
        return Equations(*({s: replaced(x, values) for s, x in t.items()} for t in self.tables()))

    @property
    def symbols(self) -> set[sp.Symbol]:
        return {s for table in self.tables() for x in table.values() for s in x.free_symbols}


def _leaves(value: Any, depth: int = 3) -> list[Any]:
    if depth and isinstance(value, Mapping):
        return _leaves([*value, *value.values()], depth)
    if depth and isinstance(value, list | tuple):
        return [leaf for part in value for leaf in _leaves(part, depth - 1)]
    return [value]


class EquationReader:
    """Reads the tables of one system, so that a name means one symbol in all of them."""

    def __init__(self, *inputs: Any) -> None:
        self._entries = EntryReader([leaf for part in inputs for leaf in _leaves(part)])

    def symbol(self, key: Any, place: str) -> sp.Symbol:
        try:
            symbol = self._entries.expression(key)
        except ModelError:
            symbol = None
        if not isinstance(symbol, sp.Symbol):
            raise ModelError(f"{place}: {key!r} is not a plain name. Write S, not S' or S(t+1).")
        return symbol

    def table(self, given: Any, place: str) -> Table:
        if not isinstance(given, Mapping):
            raise ModelError(
                f'{place} must be a table from names to formulas, such as {{"I": "b*I"}}.'
            )
        table: Table = {}
        for key, formula in given.items():
            symbol = self.symbol(key, place)
            if symbol in table:
                raise ModelError(f"{place} gives {symbol} twice. Keep one.")
            with located(f"{place}, {symbol}"):
                calls = _TIME_ARGUMENT.finditer(formula) if isinstance(formula, str) else ()
                if call := next((x for x in calls if x[1] not in _FUNCTIONS), None):
                    raise ModelError(
                        f"{call[0]} would be read as a product. Write {call[1]} for its present "
                        f"value, or {call[1]}*(...) for the product."
                    )
                table[symbol] = self._entries.expression(formula)
        return table

    def variables(self, given: Any, known: Iterable[sp.Symbol], place: str) -> list[sp.Symbol]:
        listed = [given] if isinstance(given, str | sp.Symbol) else given
        if not isinstance(listed, Sequence) or not listed:
            raise ModelError(f'{place} must be a list of variables, such as ["E", "I"].')
        symbols = [self.symbol(key, place) for key in listed]
        require_among(symbols, known, place, "variables with an update")
        if len(set(symbols)) < len(symbols):
            raise ModelError(f"{place} names a variable twice. Keep one.")
        return symbols

    def seasons(self, given: Any, equations: Equations) -> tuple[list[Equations], list[str] | None]:
        """The equations of each season, and the seasons' names if they have any."""
        time = self.symbol("t", "seasons")
        if given is None:
            waves = (x.atoms(sp.sin, sp.cos) for x in equations.update.values())
            if time not in equations.update and any(x.has(time) for wave in waves for x in wave):
                warn("t is taken as a parameter. If it is the time, give the period as seasons.")
            return [equations], None
        if hasattr(given, "__index__") and not isinstance(given, bool):
            return _through_time(equations, time, int(given)), None
        names = [str(name) for name in given] if isinstance(given, Mapping) else None
        listed = list(given.values()) if isinstance(given, Mapping) else given
        if not isinstance(listed, list | tuple) or not listed:
            raise ModelError(
                "seasons must be the number of steps in a cycle, or a list with a table of "
                'coefficients for each season, such as [{"beta": "b_0"}, {"beta": "b_1"}].'
            )
        labels = [f"Season {x}" for x in names or range(len(listed))]
        tables = [self.table(x, label) for x, label in zip(listed, labels, strict=True)]
        for table, label in zip(tables, labels, strict=True):
            coefficients = equations.symbols - equations.update.keys()
            require_among(table, sorted(coefficients, key=str), label, "coefficients")
            if lone := table.keys() ^ tables[0].keys():
                raise ModelError(f"{label}: give {min(map(str, lone))} in every season or in none.")
        return [equations.at(table) for table in tables], names


def _through_time(equations: Equations, time: sp.Symbol, period: int) -> list[Equations]:
    if not 1 <= period <= limits.STAGES:
        raise ModelError(f"seasons must be from 1 to {limits.STAGES:,}, not {period}.")
    if time not in equations.symbols or time in equations.update:
        raise ModelError("With a number of seasons, the equations must depend on the time t.")
    steps = [equations.at({time: sp.Integer(t)}) for t in range(2 * period)]
    for now, later in zip(steps[:period], steps[period:], strict=True):
        for first, second in zip(now.tables(), later.tables(), strict=True):
            if moved := [s for s, x in first.items() if is_visibly_nonzero(x - second[s])]:
                raise ModelError(
                    f"The equation of {moved[0]} does not repeat after {period} steps. Set "
                    "seasons to its period in t."
                )
    return steps[:period]


def is_visibly_nonzero(x: sp.Expr) -> bool:
    """Whether a few values of the symbols prove that `x` is not always 0."""
    points = (sample_point(x.free_symbols, seed) for seed in range(3))
    return any(abs(enclose(x, BASE_PRECISION, point)) > 0 for point in points)


def require_among(
    symbols: Iterable[sp.Symbol], known: Iterable[sp.Symbol], place: str, plural: str
) -> None:
    names = [symbol.name for symbol in known]
    for symbol in symbols:
        if symbol.name not in names:
            advice = suggestion(symbol.name, names, plural)
            raise ModelError(f"{place}: {symbol} is not one of the {plural}. {advice}")


def written_out(equations: Equations, definitions: Table) -> Equations:
    """The equations with the definitions put in, which may use one another."""
    if both := definitions.keys() & equations.update.keys():
        raise ModelError(f"{min(map(str, both))} has an update and a definition. Keep one.")
    for _ in range(len(definitions) + 1):
        if not (used := equations.symbols & definitions.keys()):
            return equations
        equations = equations.at(definitions)
        if any(formula_size(x) > _LONGEST_EQUATION for t in equations.tables() for x in t.values()):
            raise TooLargeError("With the definitions put in, the equations are too long.")
    raise ModelError(f"The definition of {min(map(str, used))} is circular.")
