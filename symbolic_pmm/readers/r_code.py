"""R's matrix(), rbind() and cbind(), read and not run."""

import re

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.readers.brackets import closing, split

_ARGUMENTS = ("data", "nrow", "ncol", "byrow", "dimnames")
_NAMED = re.compile(r"""\s*["']?([\w. ]+?)["']?\s*=(?!=)(.*)""", re.DOTALL)
_MOST_REFERENCES = 5


def rows(
    function: str, inner: str, script: str, name: str
) -> tuple[list[list[str]], list[str] | None]:
    """The entries of a call whose arguments are `inner`, and the stage names if it has them."""
    parts = [part for part in split(inner, ",") if part.strip()]
    if function in ("rbind", "cbind"):
        named = [_NAMED.fullmatch(part) for part in parts]
        vectors = [
            _vector(x[2] if x else part, script) for x, part in zip(named, parts, strict=True)
        ]
        if len(set(map(len, vectors))) != 1:
            raise ModelError(f"the vectors of {function}() differ in length.")
        stages = [x[1] for x in named if x] if all(named) else _names_set_later(script, name)
        return vectors if function == "rbind" else _transposed(vectors), stages
    given = _matched(parts)
    data = _vector(given.get("data", "NA"), script)
    nrow, ncol = (
        _count(given[key], key, script) if key in given else None for key in ("nrow", "ncol")
    )
    if nrow is None and ncol is None and len(data) > 1:
        raise ModelError("matrix() without nrow or ncol is one column. Give nrow.")
    nrow = nrow or len(data) // (ncol or 1) or 1
    ncol = ncol or len(data) // nrow
    if nrow * ncol != len(data):
        raise ModelError(
            f"matrix() has {len(data)} entries for {nrow} rows and {ncol} columns. R would repeat "
            "or drop some; write them all."
        )
    byrow = given.get("byrow", "FALSE").strip()
    if byrow not in ("TRUE", "T", "FALSE", "F"):
        raise ModelError(f"byrow must be TRUE or FALSE, not {byrow[:20]}.")
    length = ncol if byrow[0] == "T" else nrow
    runs = [data[k : k + length] for k in range(0, len(data), length)]
    stages = (
        _dimnames(given["dimnames"], script)
        if "dimnames" in given
        else _names_set_later(script, name)
    )
    return runs if byrow[0] == "T" else _transposed(runs), stages


def _transposed(vectors: list[list[str]]) -> list[list[str]]:
    return list(map(list, zip(*vectors, strict=True)))


def _matched(parts: list[str]) -> dict[str, str]:
    """As R does: by name or the start of one, and then by position."""
    given, unnamed = {}, []
    for part in parts:
        if not (named := _NAMED.fullmatch(part)):
            unnamed.append(part)
            continue
        keys = [key for key in _ARGUMENTS if key.startswith(named[1])]
        if len(keys) != 1 or keys[0] in given:
            raise ModelError(f"matrix() does not take {named[1][:20]} here.")
        given[keys[0]] = named[2]
    free = [key for key in _ARGUMENTS if key not in given]
    if len(unnamed) > len(free):
        raise ModelError("matrix() has too many arguments. Put the entries inside c(...).")
    return given | dict(zip(free, unnamed, strict=False))


def _assigned(name: str, script: str) -> str | None:
    """The right side of the one assignment to a variable."""
    found = list(re.finditer(rf"(?:^|;)\s*{re.escape(name)}\s*(?:<-|=)\s*", script, re.MULTILINE))
    if len(found) != 1:
        return None
    rest = script[found[0].end() :]
    call = re.match(r"\w+\s*\(", rest)
    return rest[: closing(rest, call.end() - 1) + 1] if call else re.split("[;\n]", rest)[0]


def _count(code: str, key: str, script: str) -> int:
    digits = re.fullmatch(r"\s*([1-9][0-9]{0,5})L?\s*", _assigned(code.strip(), script) or code)
    if not digits:
        raise ModelError(f"{key} must be written as a number, not as {code.strip()[:20]}.")
    return int(digits[1])


def _vector(code: str, script: str, depth: int = 0) -> list[str]:
    code = code.strip()
    if depth > _MOST_REFERENCES:
        raise ModelError("its vectors are nested too deeply. Write the entries in one c(...).")
    if re.fullmatch(r"[A-Za-z][\w.]*", code) and re.match(
        r"(c|rep)\s*\(", whole := _assigned(code, script) or ""
    ):
        return _vector(whole, script, depth + 1)
    call = re.fullmatch(r"(c|rep)\s*\((.*)\)", code, re.DOTALL)
    if not call or closing(code, code.index("(")) != len(code) - 1:
        if re.match(r"(c|rep)\s*\(", code):
            raise ModelError(f"{code[:30]!r} computes with a vector, and code is not run.")
        return [re.sub(r"(?<=[0-9])L$", "", code)]
    parts = [
        x[2] if (x := _NAMED.fullmatch(part)) and (call[1] == "c" or x[1] == "times") else part
        for part in split(call[2], ",")
    ]
    if call[1] == "rep" and len(parts) != 2:
        raise ModelError("rep() is understood only as rep(value, times).")
    items = [
        x
        for part in (parts if call[1] == "c" else parts[:1])
        for x in _vector(part, script, depth + 1)
    ]
    times = _count(parts[1], "times", script) if call[1] == "rep" else 1
    if len(items) * times > limits.TABLE_CELLS:
        raise TooLargeError(f"the matrix has more than {limits.TABLE_CELLS:,} entries.")
    return items * times


def _strings(code: str, script: str) -> list[str] | None:
    items = _vector(code, script)
    is_text = all(re.fullmatch(r"""(["']).*\1""", item) for item in items)
    return [item[1:-1] for item in items] if is_text else None


def _dimnames(code: str, script: str) -> list[str] | None:
    listed = re.fullmatch(r"\s*list\s*\((.*)\)\s*", code, re.DOTALL)
    sides = (
        [x[2] if (x := _NAMED.fullmatch(part)) else part for part in split(listed[1], ",")]
        if listed
        else []
    )
    return next(filter(None, (_strings(side, script) for side in sides)), None)


def _names_set_later(script: str, name: str) -> list[str] | None:
    found = re.search(
        rf"\b(row|col|dim)names\({re.escape(name)}\)\s*(?:<-|=)\s*(?!\w+names\()", script
    )
    if not name or not found:
        return None
    value = _assigned("names", "names <- " + script[found.end() :].split("\nnames")[0]) or ""
    return _dimnames(value, script) if found[1] == "dim" else _strings(value, script)
