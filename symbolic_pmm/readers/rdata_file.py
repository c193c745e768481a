"""The few parts of a COMPADRE or COMADRE .RData file that we need, as plain Python data.

The rdata package parses the file. Its conversion of everything to pandas would take far longer.
"""

import bz2
import gzip
import io
import lzma
import math
import warnings
from collections.abc import Iterator
from typing import Any

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, PMMError, TooLargeError

PACKINGS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
MATRICES = {"A": "matA", "U": "matU", "F": "matF", "C": "matC"}

_FIELDS = {
    "species": "SpeciesAccepted",
    "author_species": "SpeciesAuthor",
    "common_name": "CommonName",
    "authors": "Authors",
    "journal": "Journal",
    "year": "YearPublication",
    "doi": "DOI.ISBN",
    "population": "MatrixPopulation",
    "treatment": "MatrixTreatment",
    "composite": "MatrixComposite",
    "start_year": "MatrixStartYear",
}
_LATIN_1 = 1 << 2


def records(content: bytes) -> list[dict[str, Any]]:
    """One for each matrix: its description, its stages, and A, U, F and C with None for NA."""
    try:
        import rdata.parser
    except ImportError:
        raise PMMError(
            'Reading .RData needs the package rdata. Install it with `pip install ".[rdata]"` in a '
            "clone of symbolic_pmm, or with `pip install rdata`."
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            top = _resolved(rdata.parser.parse_data(_unpacked(content)).object)
        objects = list(_pairs(top).values()) if top.info.type.name == "LIST" else [top]
        found = next(filter(None, map(_columns, objects)), None)
        return list(_records(*found)) if found else _refuse()
    except PMMError:
        raise
    except Exception as error:  # The parser has no error class of its own.
        raise ModelError(
            f"this .RData file is damaged or of an unknown layout ({type(error).__name__})."
        ) from None


def _refuse() -> Any:
    raise ModelError(
        "this file holds no COMPADRE or COMADRE database. To read one matrix, write it from R "
        "with write.csv()."
    )


def _unpacked(content: bytes) -> bytes:
    for mark, opened in PACKINGS.items():
        if content.startswith(mark):
            with opened(io.BytesIO(content)) as stream:  # type: ignore[operator]
                content = stream.read(limits.DATABASE_BYTES + 1)
            if len(content) > limits.DATABASE_BYTES:
                raise TooLargeError(
                    f"it unpacks to more than {limits.DATABASE_BYTES:,} bytes. Save a subset in R."
                )
            break
    return content if content.startswith((b"RD", b"X\n", b"A\n")) else _refuse()


def _resolved(node: Any) -> Any:
    while node.info.type.name == "REF":
        node = node.referenced_object
    return node


def _pairs(node: Any) -> dict[str, Any]:
    """A pair list by its tags."""
    found = {}
    while node is not None and node.info.type.name == "LIST":
        found[_text(_resolved(node.tag).value) or ""] = _resolved(node.value[0])
        node = node.value[1]
    return found


def _members(node: Any) -> dict[str, Any]:
    """The slots of an S4 object, or the items of a named list."""
    attributes = _pairs(node.attributes)
    if node.info.type.name != "VEC":
        return attributes
    names = _texts(attributes["names"]) if "names" in attributes else []
    return {name or "": _resolved(x) for name, x in zip(names, node.value, strict=False)}


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return str(node.value.decode("latin-1" if node.info.gp & _LATIN_1 else "utf-8"))
    except UnicodeError:
        return str(node.value.decode("cp1252", errors="replace"))


def _texts(node: Any) -> list[str | None]:
    """A column of strings, of numbers or of a factor."""
    if node.info.type.name == "STR":
        return [_text(_resolved(x)) for x in node.value]
    levels = _pairs(node.attributes).get("levels")
    if levels is None:
        return [None if x is None else f"{x:g}" for x in _numbers(node)]
    names = _texts(levels)
    return [None if x is None else names[int(x) - 1] for x in _numbers(node)]


def _numbers(node: Any) -> list[float | None]:
    return [None if x is None or math.isnan(x) else float(x) for x in node.value.tolist()]


def _columns(node: Any) -> tuple[dict[str, Any], list[Any], list[Any]] | None:
    """The metadata, the matrices and, in the list layout, their stages."""
    members = _members(node)
    metadata = _members(members.get("data") or members.get("metadata") or node)
    matrices = metadata.get("mat") or members.get("mat")
    if matrices is None:
        return None
    classes = members.get("matrixClass")
    return metadata, list(map(_resolved, matrices.value)), classes.value if classes else []


def _records(
    metadata: dict[str, Any], matrices: list[Any], classes: list[Any]
) -> Iterator[dict[str, Any]]:
    metadata = {name.replace("_", "."): column for name, column in metadata.items()}
    columns = {key: _texts(metadata[name]) for key, name in _FIELDS.items() if name in metadata}
    for k, node in enumerate(matrices):
        members = _members(node)
        table = members.get("matrixClass") or (_resolved(classes[k]) if k < len(classes) else None)
        stages = _members(table).get("MatrixClassAuthor") if table else None
        yield {
            **{key: " ".join((column[k] or "").split()) or None for key, column in columns.items()},
            "stages": _texts(stages) if stages else [],
            **{key: _matrix(members.get(name)) for key, name in MATRICES.items()},
        }


def _matrix(node: Any) -> list[list[float | None]] | None:
    shape = _pairs(node.attributes).get("dim") if node else None
    if shape is None or node.info.type.name not in ("REAL", "INT", "LGL"):
        return None
    entries, rows = _numbers(node), int(shape.value[0])
    return [entries[i::rows] for i in range(rows)]
