"""Matrices as they are written in MATLAB, Julia, R, Python and LaTeX. None is ever run as code."""

import re
from collections.abc import Iterator

from symbolic_pmm import limits
from symbolic_pmm.algebra.entries import EntryReader, located
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.claims.latex_reader import latex_to_plain
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.readers import r_code
from symbolic_pmm.readers.brackets import closing, split
from symbolic_pmm.readers.grids import Labelled

_ENVIRONMENT = re.compile(r"\\begin\{([pbB]?matrix|smallmatrix|array)\}(.*?)\\end\{\1\}", re.DOTALL)
_LATEX_NAME = re.compile(r"([A-Za-z])\}?\s*&?=\s*(?:\\left\s*[(\[]\s*)?$")
_OPENING = re.compile(
    r"(?:(?P<name>[A-Za-z][\w.]*)\s*(?:<-|=)\s*)?(?P<call>(?:\w+\.)?(?:array|[mM]atrix|rbind|cbind)\s*\(|\[)"
)
_STARTS = re.compile(
    rf"^[ \t]*{_OPENING.pattern}(?!,\s*1\]|\s*[0-9]+,\]|\[?[A-Za-z_.]+\]\]?\s*$)", re.MULTILINE
)
_COMMENT = re.compile(r"""("[^"\n]*"|(?<![\])\w])'[^'\n]*')|[#%](?!\*%)[^\n]*""")
_MOST_ENVIRONMENTS = 500
_HARMLESS = re.compile(r"\s*(?:$|[;\n])")


def is_pasted(text: str) -> bool:
    return bool(
        _STARTS.search(text) or re.search(r"\\begin\{|\b(matrix|[rc]bind|array)\([c\[]", text)
    )


def matrices(text: str) -> dict[str, Labelled]:
    """Each matrix in the text, by the name that it is given or else by its number."""
    found: dict[str, Labelled] = {}
    for name, matrix in _in_latex(text) if "\\begin{" in text else _in_code(text):
        if name in found:
            raise ModelError(f"{name} is given twice. Keep one.")
        found[name or str(len(found) + 1)] = matrix
    if not found:
        raise ModelError(
            "no matrix stands by itself in it, and code is not run. In LaTeX use pmatrix or "
            "bmatrix."
        )
    return found


def _checked(rows: list[list[str]], name: str) -> Sparse:
    return EntryReader().matrix(rows, name or "The matrix", square=False)


def _in_latex(text: str) -> Iterator[tuple[str, Labelled]]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    if text.count(r"\begin{") > _MOST_ENVIRONMENTS:
        raise TooLargeError("the text is too long to be one model. Paste only its matrices.")
    for found in _ENVIRONMENT.finditer(text):
        before, after = text[max(found.start() - 60, 0) : found.start()], text[found.end() :][:40]
        named = _LATEX_NAME.search(before)
        name, body = named[1] if named else "", found[2]
        is_scaled = re.search(
            r"(?:[0-9}]|=.*[A-Za-z)])\s*(?:\\left\s*[(\[]\s*)?$",
            re.sub(r"\\(?:begin|label)\{.*?\}|\\displaystyle", "", before.split("\n")[-1]),
        )
        if (is_scaled and not named and ("=" in before or "frac" in before)) or re.match(
            r"\s*(?:\\right\s*[)\]])?\s*[\^'+]", after
        ):
            raise ModelError(
                "the matrix is scaled, transposed or added to. Paste it as it is meant."
            )
        if found[1] == "array":
            body = re.sub(r"^\s*\{(?:[^{}]|\{[^{}]*\})*\}", "", body)
        lines = re.split(r"\\\\(?:\[[-0-9.]+[a-z]{2}\])?|\\cr\b", body.replace(r"\hline", ""))
        rows = [line.split("&") for line in lines if line.strip()]
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                with located(f"{name or 'The matrix'}, row {i + 1}, column {j + 1}"):
                    is_zero = cell.strip() in ("", "-", "--", r"\cdot", ".")
                    row[j] = "0" if is_zero else latex_to_plain(cell.replace("{,}", "."))
        yield name, Labelled(_checked(rows, name))


def _in_code(text: str) -> Iterator[tuple[str, Labelled]]:
    code = re.sub(r"\.\.\.[^\n\]]*\n(?=\s*[^\s\[])", " ", _COMMENT.sub(lambda m: m[1] or "", text))
    if len(code) > 20 * limits.TABLE_CELLS:
        raise TooLargeError("the text is too long to be one model. Paste only its matrices.")
    end, names = 0, []
    while found := _STARTS.search(code, end):
        start, name, call = found.end() - 1, found["name"] or "", found["call"]
        end = closing(code, start) + 1
        if not _HARMLESS.match(code, end):
            raise ModelError(
                f"the matrix is followed by {code[end:].split(chr(10))[0].strip()[:20]!r}, and "
                "code is not run. Paste the matrix as it is meant."
            )
        inner = code[start + 1 : end - 1]
        if call != "[" and not inner.lstrip().startswith("["):
            rows, stages = r_code.rows(call.split("(")[0].strip(), inner, code, name)
        else:
            inner = inner if call == "[" else split(inner, ",")[0].strip()[1:-1]
            rows, stages = _bracketed(inner), None
        if (
            len(rows) > 1 or len(rows[0]) == 1 or not name
        ):  # A named row is a vector of something else.
            names.append(name)
            yield name, Labelled(_checked(rows, name), stages, stages)
    for name in filter(None, names):
        if re.search(
            rf"(?:^|;)\s*{re.escape(name)}\s*(?:[(\[][^\n]*[)\]]\s*(?:<-|[-+*/]?=)|(?:<-|[-+*/]?=)[^\n]*\b{re.escape(name)}\b)",
            code,
            re.MULTILINE,
        ):
            raise ModelError(
                f"{name} is changed after it is made, and code is not run. Paste its final value."
            )


def _bracketed(inner: str) -> list[list[str]]:
    """The rows of [0 2; .5 0], of [[0, 2], [0.5, 0]] and of NumPy's [[0.  2. ] [0.5 0. ]]."""
    if "..." in inner or "…" in inner:
        raise ModelError(
            "the matrix was printed with rows or columns left out (...). Print it whole."
        )
    if not inner.lstrip().startswith("["):
        return [_entries(row) for row in split(inner, ";\n") if row.strip()] or [[]]
    rows, position = [], 0
    while found := re.compile(r"[\s,;]*\[").match(inner, position):
        position = closing(inner, found.end() - 1) + 1
        rows.append(_entries(inner[found.end() : position - 1]))
    if inner[position:].strip(" \n\t,;"):
        raise ModelError(f"{inner[position:].strip()[:20]!r} is not a row in square brackets.")
    return rows


def _entries(row: str) -> list[str]:
    """As in MATLAB: a space parts two entries, unless it stands around an operator."""
    parts = split(row.strip().rstrip(","), ",")
    if any(not part.strip() for part in parts):
        return parts
    joined = (re.sub(r"\s*([*/^])\s*|\s*([-+])\s+", r"\1\2", part.strip()) for part in parts)
    entries = [
        x
        for part in joined
        for x in ([part] if part.startswith(('"', "'")) else split(part, " \t\n"))
        if x
    ]
    return [re.sub(r"\.([*/^])", r"\1", x.strip("\"'")) for x in entries]
