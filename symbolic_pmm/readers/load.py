"""Opening a model in whatever form it is kept."""

import re
from collections.abc import Sequence
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError
from symbolic_pmm.readers.decoding import decode, normalised, read_bytes
from symbolic_pmm.readers.model_file import is_model_file, parse_model_file
from symbolic_pmm.readers.options import Options

Source: TypeAlias = str | PathLike[str]

_EXAMPLES = resources.files("symbolic_pmm") / "examples"
_CODE = re.compile(
    r"\n|\\begin\{|(?:matrix|array|bind)\s*\(|^\s*(?:\w+\s*=\s*)?\[.*[\];]\s*$", re.IGNORECASE
)
_SCRIPTS = (".r", ".m", ".py", ".jl", ".tex")
_DATABASE_MARKS = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"RDX", b"RDA", b"X\n\0")
_TABLE_OPTIONS = (
    "births",
    "census",
    "sheet",
    "seasons",
    "header",
    "size",
    "transpose",
    "decimal",
    "encoding",
)


def load(
    source: Source | Sequence[Source],
    *,
    transitions: Source | Sequence[Source] | None = None,
    **options: Any,
) -> Any:
    """The model in a model file, a table, a workbook, a script or a database, or in pasted text.

    With `transitions`, `source` holds the births F and `transitions` holds T. Lists of files are
    seasons. "book.xlsx:name" is one sheet. The `options` settle what a file leaves open, and an
    error names the one that is needed: `births`, `census`, `sheet`, `seasons`, `header`, `size`,
    `transpose`, `decimal`, `encoding`; for a database `species`, `row`, `clonal`, `parts`.

    >>> load("[0 8; .5 0]", births="first-row").r0()
    4
    """
    given, sources = Options.of(options), _listed(source)
    if transitions is None and isinstance(source, str | PathLike):
        name, content, given = _opened(source, given)
        with located(name):
            return _model(content, given, Path(name).suffix.lower())
    from symbolic_pmm.readers.assembly import Step, model_of  # A model file need not wait for it.

    given.allow_only(
        "several files", *(key for key in _TABLE_OPTIONS if key not in ("census", "seasons"))
    )
    is_periodic = not isinstance(source, str | PathLike)
    others = sources if transitions is None else _listed(transitions)
    if len(others) != len(sources):
        raise ModelError(
            f"There are {len(sources)} files of births but {len(others)} of transitions."
        )
    steps = []
    for first, second in zip(sources, others, strict=True):
        step = _step(first, given, is_periodic, alone=transitions is not None)
        if transitions is not None:
            T = _step(second, given, is_periodic, alone=True).matrices["A"]
            step = Step({"F": step.matrices["A"], "T": T}, step.name)
        steps.append(step)
    return model_of(steps, given, periodic=is_periodic)


def loads(text: str, **options: Any) -> Any:
    r"""The model in a text: a model file, a table or pasted code. The options are those of `load`.

    >>> loads("A = [[0, 8], [0.5, 0]]").growth_rate(), loads("0;8\n0,5;0").growth_rate()
    (2, 2)
    """
    if not isinstance(text, str):
        raise ModelError(f"loads takes text, not {type(text).__name__}.")
    return _model(text, Options.of(options), "")


def _listed(source: Any) -> list[Source]:
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources or not all(isinstance(x, str | PathLike) for x in sources):
        raise ModelError(
            f"load takes the path of a file, or a list of them, not {type(source).__name__}. For "
            "a matrix in Python use MatrixModel()."
        )
    return sources


def _exists(path: Source) -> bool:
    try:
        return Path(path).exists()
    except (OSError, ValueError):  # Too long, or not a possible name.
        return False


def _opened(source: Source, options: Options) -> tuple[str, bytes | str, Options]:
    """What to call a source, its content, and the options with any sheet that it names."""
    name = str(source)
    if not _exists(source):
        if isinstance(source, str) and _CODE.search(source):
            return "the pasted text", source, options
        if sheet := re.fullmatch(r"(.+\.xls[xm]):(.+)", name, re.IGNORECASE):
            name, options = sheet[1], Options.of(vars(options) | {"sheet": sheet[2]})
    with located(name):
        return name, read_bytes(name), options


def _model(content: bytes | str, options: Options, suffix: str) -> Any:
    if isinstance(content, bytes) and (
        content.startswith(_DATABASE_MARKS) or suffix in (".rdata", ".rda")
    ):
        from symbolic_pmm.readers.database import Database

        options.allow_only("a database", "species", "row", "clonal", "parts")
        record = Database(content).select(options.species, options.row)
        return record.model(options.clonal, parts=options.parts)
    content = _decoded(content, options)
    if isinstance(content, str) and (
        suffix == ".toml" or (suffix not in _SCRIPTS and is_model_file(content))
    ):
        options.allow_only("a model file", "encoding", "births")
        return parse_model_file(content, options.births)
    from symbolic_pmm.readers.assembly import model_of, steps_of_file

    sheets = _sheets(content, options, square=not options.seasons)
    if not isinstance(sheets, dict):
        return sheets
    options.allow_only("a matrix", *(key for key in _TABLE_OPTIONS if key != "census"))
    return model_of(steps_of_file(sheets, options, ""), options, periodic=options.seasons)


def _decoded(content: bytes | str, options: Options) -> bytes | str:
    """Text, unless it is a workbook."""
    if isinstance(content, str):
        return normalised(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            "this is an old or a password-protected Excel file. Save it as xlsx or CSV."
        )
    return content if content.startswith(b"PK\x03\x04") else decode(content, options.encoding)


def _sheets(content: bytes | str, options: Options, *, square: bool) -> Any:
    from symbolic_pmm.readers import tables

    if isinstance(content, bytes):
        return tables.in_workbook(content, options, square=square)
    return tables.in_text(content, options, square=square)


def _step(source: Source, options: Options, is_periodic: bool, *, alone: bool) -> Any:
    """The matrices of one file among several. `alone` asks for just one."""
    from symbolic_pmm.readers.assembly import Step, chosen_sheet, steps_of_file

    name, content, options = _opened(source, options)
    season = options.sheet or Path(name).stem
    with located(name):
        content = _decoded(content, options)
        try:
            sheets = _sheets(content, options, square=True)
        except ModelError:
            if not is_periodic:
                raise
            sheets = _sheets(content, options, square=False)
        if not isinstance(sheets, dict):
            raise ModelError(
                "a life table is a whole model, and cannot be joined with other files."
            )
        if alone and sheets:
            return Step({"A": sheets[chosen_sheet(sheets, options.sheet)]()}, season)
        return steps_of_file(sheets, options, season)[0]


def example_names() -> list[str]:
    """The names of the models that ship with the package."""
    return sorted(
        x.name.removesuffix(".toml") for x in _EXAMPLES.iterdir() if x.name.endswith(".toml")
    )


def example_text(name: str) -> str:
    """The model file of an example."""
    if name not in example_names():
        advice = suggestion(str(name), example_names(), "examples")
        raise ModelError(f"There is no example {name!r}. {advice}")
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def example(name: str) -> Any:
    """A model that ships with the package; `example_names()` lists them.

    >>> example("bernardelli").growth_rate()
    1
    """
    return parse_model_file(example_text(name))
