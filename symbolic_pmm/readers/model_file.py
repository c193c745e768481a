"""The model file: TOML text to a model."""

import importlib
import re
import tomllib
from decimal import Decimal
from typing import Any

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.models.base import Model
from symbolic_pmm.readers.keys import COMMON_KEYS, checked_keys, misplaced

FORMAT = 1

KEYS_BY_KIND = {
    "constant": ("A", "F", "T", "leslie", "size_class", "two_sex"),
    "periodic": ("season",),
    "random": ("environment", "transitions", "probabilities", "generator", "period"),
    "equations": ("equations",),
}
"""The top-level keys of each kind of model. `readers.<kind>_file.build` makes the model of them."""


_OWN_KEYS = [key for keys in KEYS_BY_KIND.values() for key in keys]
_TELLTALE = re.compile(
    r"""^[ \t]*(?:(?:name|format|source|claims|stages|probabilities|generator)"""
    r"""\s*=\s*["'\[0-9“]"""
    r"|\[\[?(?:values|latex|leslie|size_class|two_sex|season|environment|equations)\b)",
    re.MULTILINE | re.IGNORECASE,
)


def is_model_file(text: str) -> bool:
    """Whether a text has what only a model file has. Bare matrices read the same as pasted code."""
    return bool(_TELLTALE.search(text))


def parse_model_file(text: str, births: str | None = None) -> Model:
    """The model in the text of a model file. `births` splits a lone A, as it does for a table."""
    document = _parse_toml(text)
    _require_format(document)
    document = checked_keys(document, "the file", optional=[*_OWN_KEYS, *COMMON_KEYS])
    model = _build(document)
    if births is not None:
        from symbolic_pmm.readers.assembly import with_births  # Most files do not need it.

        model = with_births(model, births)
    claims = document.get("claims", [])
    if not isinstance(claims, list) or not all(isinstance(claim, str) for claim in claims):
        raise ModelError('claims must be a list of strings, such as ["R0 = f*s"].')
    if not isinstance(document.get("source", ""), str):
        raise ModelError("source must be text in quotes.")
    model = _with_values(model, document.get("values", {}))
    if not isinstance(notation := document.get("latex", {}), dict):
        raise ModelError(r"latex must be a table: a line [latex], then lines such as f = '\phi'.")
    with located("[latex]"):
        return model.with_notes(claims=claims, source=document.get("source"), notation=notation)


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        if "\xa0" in text:  # Copied from a web page.
            return _parse_toml(text.replace("\xa0", " "))
        hint = ""
        if str(error).startswith(("Invalid value", "Unclosed array")):
            hint = ' Put formulas and fractions in quotes ("s*g", "1/3"), and write 0.5 for .5.'
        if re.search("[“”‘’]", text):
            hint = " It has curly quotes; use straight ones."
        elif "backslash" in str(error) or "Unescaped" in str(error):
            hint = " Put LaTeX in single quotes, where a backslash is only a backslash."
        raise ModelError(f"this is not valid TOML: {error}.{hint}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise TooLargeError(
            "a list is nested too deeply, or a number has too many digits."
        ) from None


def _build(document: dict[str, Any]) -> Model:
    given = {kind: [key for key in document if key in keys] for kind, keys in KEYS_BY_KIND.items()}
    kinds = [kind for kind, keys in given.items() if keys]
    if len(kinds) > 1:
        first, second = (given[kind][0] for kind in kinds[:2])
        raise ModelError(f"the model is given twice, by {first} and by {second}. Keep one.")
    if not kinds:
        raise ModelError(
            "there is no model in the file. Give A, or F and T, above the first [table] line, or "
            "a table such as [leslie]."
        )
    module = importlib.import_module(f"symbolic_pmm.readers.{kinds[0]}_file")
    keys = {key: document[key] for key in given[kinds[0]]}
    model: Model = module.build(keys, document.get("name"), document.get("stages"))
    return model


def _with_values(model: Model, values: object) -> Model:
    if not isinstance(values, dict):
        raise ModelError("values must be a table: a line [values], then lines such as f = 1.5.")
    with located("[values]"):
        for key in values:
            if key not in model.symbols and misplaced(key):
                raise ModelError(f"{key} is not a parameter. {misplaced(key)}")
        return model.with_values(values) if values else model


def _require_format(document: dict[str, Any]) -> None:
    """Before the keys are checked, since a later format may have others."""
    for key, value in document.items():
        if key.casefold() == "format" and (type(value), value) != (int, FORMAT):
            raise ModelError(
                f"format is {value}, but this release reads format {FORMAT}. Correct it, or "
                "upgrade the package."
            )
