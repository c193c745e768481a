"""A model as a model file that loads equal."""

import json
import re
from os import PathLike
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.entries import EntryReader
from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.algebra.numerals import exact_decimal
from symbolic_pmm.algebra.parsing import parameter
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError, PMMError
from symbolic_pmm.models.base import Model, numbered
from symbolic_pmm.readers.constant_file import RATE_TABLES
from symbolic_pmm.readers.model_file import FORMAT
from symbolic_pmm.writers.files import write_whole


def dumps(model: Model) -> str:
    """The text of a model file, with the model's values, claims, source and notation.

    >>> import symbolic_pmm as pmm
    >>> print(dumps(pmm.Leslie([0, "f"], [0.25])))
    format = 1
    <BLANKLINE>
    [leslie]
    fertility = [0, "f"]
    survival = [0.25]
    newborn_survival = 1
    """
    if not isinstance(model, Model):
        raise ModelError(f"Only a model can be saved, not {type(model).__name__}.")
    notes = {
        "format": FORMAT,
        "name": model.name,
        "source": model.source,
        "claims": model.claims or None,
    }
    own = _own_keys(model)
    used = _names_in(own)  # Of a model from equations, the parameters that its matrices kept.
    values = {name: x for name, x in model.values.items() if name in used}
    notation = {
        name: x for name, x in model.notation.items() if name in used or name not in model.symbols
    }
    keys: dict[str, Any] = notes | own | {"values": values or None, "latex": notation or None}
    plain = {
        k: x
        for k, x in keys.items()
        if not isinstance(x, dict) and k not in ("season", "environment")
    }
    lines = _lines(plain)
    for key, tables in keys.items():
        if key not in plain:
            heading = f"[{key}]" if isinstance(tables, dict) else f"[[{key}]]"
            for table in [tables] if isinstance(tables, dict) else tables:
                lines += ["", heading, *_lines(table)]
    return "\n".join(lines) + "\n"


def save(model: Model, path: str | PathLike[str]) -> None:
    """Write `dumps(model)` to a file, whole or not at all.

    A SymPy symbol of the user's own comes back as the positive symbol of that name.
    """
    write_whole(path, dumps(model).encode(errors="replace"))


def _names_in(x: Any) -> set[str]:
    if isinstance(x, dict | list | tuple):
        return set().union(*map(_names_in, x.values() if isinstance(x, dict) else x))
    return {symbol.name for symbol in getattr(x, "free_symbols", ())}


def _stages(names: Any) -> Any:
    return None if list(names) == numbered(len(names)) else names


def _own_keys(model: Any) -> dict[str, Any]:
    matrices = {key: [x.to_sympy() for x in own] for key, own in model._matrices().items()}
    if model.kind == "periodic":
        return {
            "season": [
                {"name": name, "stages": _stages(model.stages[t])}
                | {k: x[t] for k, x in matrices.items()}
                for t, name in enumerate(model.seasons)
            ]
        }
    keys = {"stages": _stages(model.stages)}
    if model.kind == "constant":
        table = next((key for key, kind in RATE_TABLES.items() if isinstance(model, kind)), None)
        return keys | ({table: model.rates} if table else {k: x[0] for k, x in matrices.items()})
    if model.kind == "random":
        M = model.transitions
        keys |= {"probabilities": list(M[0, :])} if model.is_independent() else {"transitions": M}
    elif isinstance(model.generator, sp.MatrixBase):
        keys |= {"generator": model.generator, "period": model.period}
        matrices = {"births": matrices["A"], "losses": matrices["B"]}
    else:
        raise ModelError("A generator that is a Python function cannot be written to a file.")
    names = enumerate(model.environments)
    return keys | {
        "environment": [
            {"name": name} | {k: x[i] for k, x in matrices.items()} for i, name in names
        ]
    }


def _lines(table: dict[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _string(key)} = {_value(x)}"
        for key, x in table.items()
        if x is not None
    ]


def _string(words: str) -> str:
    if "\\" in words and "'" not in words and words.isprintable():
        return f"'{words}'"
    return json.dumps(words, ensure_ascii=False).replace("\x7f", r"\u007f")


def _value(x: Any) -> str:
    if isinstance(x, sp.MatrixBase):
        rows = list(map(_value, x.tolist()))
        return (
            f"[{rows[0]}]"
            if len(rows) == 1
            else "[\n" + "".join(f"  {row},\n" for row in rows) + "]"
        )
    if isinstance(x, list | tuple):
        return "[" + ", ".join(map(_value, x)) + "]"
    if isinstance(x, str):
        return _string(x)
    if isinstance(x, int) or (x.is_Integer and abs(x) < 2**63):
        return str(x)
    if x.is_Rational and (x.q in (2, 4, 5, 8) and abs(x) < 1e9):
        return repr(float(x))
    return (x.is_Rational and exact_decimal(x)) or _string(_formula(x))


def _formula(entry: sp.Expr) -> str:
    """A text that reads back as the very same expression if there is one, or else an equal one."""
    wanted = entry.xreplace({s: parameter(canonical_name(s.name)) for s in entry.free_symbols})
    readings = {}
    for written in (text(entry), sp.sstr(entry).replace("**", "^")):
        try:
            readings[written] = EntryReader().expression(written)
        except PMMError:
            continue
    same = [written for written, found in readings.items() if found == wanted]
    equal = same or [written for written, found in readings.items() if is_zero(found - wanted)]
    if not equal:
        raise ModelError(
            f"The entry {text(entry)} cannot be written in a model file, which knows only plain "
            "names, arithmetic, sqrt, exp, log, sin and cos."
        )
    return equal[0]
