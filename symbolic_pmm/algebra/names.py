"""Names of parameters: one spelling for each, their order, and suggestions for typos."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho
sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"""
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_SPELLED_OUT = {ord(letter): name for name, letter in GREEK.items()} | {ord("ς"): "sigma"}
_SUBSCRIPT_RUN = re.compile("_?([₀-₉ₐ-ₜᵢ-ᵥⱼ]+)")
_BRACED_SUBSCRIPT = re.compile(r"_\{([^{}]*)\}")


def canonical_name(name: str) -> str:
    """The one spelling of a name: Greek spelled out, subscripts after an underscore.

    >>> [canonical_name(name) for name in ("β", "σ₁", "f_{12}", "a_{1,2}")]
    ['beta', 'sigma_1', 'f_12', 'a_1_2']
    """
    name = _BRACED_SUBSCRIPT.sub(lambda m: "_" + re.sub(r"\s*,\s*", "_", m[1].strip()), name)
    if name.isascii():
        return name
    return unicodedata.normalize("NFKC", _SUBSCRIPT_RUN.sub(r"_\1", name)).translate(_SPELLED_OUT)


def split_name(name: str) -> tuple[str, list[str]]:
    """The stem of a name and its subscripts.

    >>> split_name("a_1_10"), split_name("f2"), split_name("scal")
    (('a', ['1', '10']), ('f', ['2']), ('scal', []))
    """
    stem, *subscripts = name.split("_")
    if not stem or not all(subscripts):
        return name, []
    if numbered := re.fullmatch(r"(\D+)(\d+)", stem):
        return numbered[1], [numbered[2], *subscripts]
    return stem, subscripts


def spelling_key(name: str) -> tuple[str, ...]:
    """The same for names that are printed alike, such as f1, f_1 and f_{1}."""
    whole = canonical_name(name).replace("_*", "_star")
    bare = whole.rstrip("'")
    stem, subscripts = split_name(bare)
    return stem + whole[len(bare) :], *subscripts


@lru_cache(maxsize=4096)
def natural_key(name: str) -> tuple[tuple[str, int], ...]:
    """A sort key that puts `f_2` before `f_10`."""
    return tuple((text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,50})", name))


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, with primes added until no parameter is printed the same way."""
    printed = set(map(spelling_key, taken))
    while spelling_key(name) in printed:
        name += "'"
    return name


def suggestion(name: str, choices: Iterable[str], plural: str) -> str:
    """The end of a message about an unknown name: the nearest choice, or the list of them."""
    known = list(choices)
    loose = {choice.lower().replace("_", ""): choice for choice in known}
    close = difflib.get_close_matches(name.lower().replace("_", ""), loose, n=1, cutoff=0.7)
    if close:
        return f"Did you mean {loose[close[0]]!r}?"
    if not known:
        return f"There are no {plural}."
    return f"The {plural} are {', '.join(known[:20])}{', …' if len(known) > 20 else ''}."
