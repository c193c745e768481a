"""From the matrices found in files to a model: which are births, transitions or seasons."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.readers.grids import Labelled
from symbolic_pmm.readers.options import Options

Sheets = Mapping[str, Callable[[], Labelled]]
"""The matrices of one file by name, each read only if it is needed."""

_ROLES = {
    "F": "f births fertility fecundity reproduction",
    "T": "t u p transitions transition survival",
    "C": "c clonal",
    "A": "a projection",
}


@dataclass(frozen=True)
class Step:
    """The matrices of a constant model or of one season: A, or F and T."""

    matrices: dict[str, Labelled]
    name: str


def role(name: str) -> str | None:
    """F, T, C or A, for a name such as "F", "matU" or "Births"."""
    word = re.sub(r"^mat(?:rix)?|mat(?:rix)?$", "", re.sub(r"[\W_]", "", name.casefold()))
    return next((key for key, words in _ROLES.items() if word in words.split()), None)


def chosen_sheet(sheets: Sheets, name: str | None) -> str:
    if name is None and len(sheets) > 1:
        raise ModelError(
            f"it holds several matrices ({', '.join(list(sheets)[:12])}), which may be separate "
            "models or seasons. Choose one with --sheet NAME, or all with --seasons (in Python, "
            "sheet= or seasons=True). Two that are named F and T are read as one model."
        )
    matches = [x for x in sheets if name in (None, x)] or [
        x for x in sheets if x.casefold() == str(name).casefold()
    ]
    if len(matches) != 1:
        raise ModelError(
            f"it has no sheet or matrix {name!r}. {suggestion(str(name), sheets, 'names')}"
        )
    return matches[0]


def steps_of_file(sheets: Sheets, options: Options, name: str) -> list[Step]:
    if not sheets:
        raise ModelError("there is no table in it.")
    if options.seasons:
        return (
            [Step({"A": read()}, key) for key, read in sheets.items()]
            if not (paired := _paired_seasons(sheets))
            else paired
        )
    roles = [role(key) for key in sheets]
    if options.sheet is None and roles.count("F") == roles.count("T") == 1:
        parts = {key: read() for key, read in zip(roles, sheets.values(), strict=True) if key}
        if "C" in parts:
            parts["F"] = replace(parts["F"], matrix=_sum(parts["F"], parts.pop("C")))
        if "A" in parts and not _is_near(parts.pop("A").matrix, _sum(parts["F"], parts["T"])):
            raise ModelError(
                "its A is not the sum of its F and T. Correct it, or choose with --sheet."
            )
        return [Step(parts, name)]
    key = chosen_sheet(sheets, options.sheet)
    if role(key) in ("F", "T") and options.sheet is None and len(key) < 5 and key != "P":
        raise ModelError(f"it has {key} alone. Add the other of F and T, or call the matrix A.")
    return [Step({"A": sheets[key]()}, name)]


def _paired_seasons(sheets: Sheets) -> list[Step]:
    """Seasons from names such as "spring F" and "spring T", if all are so named."""
    seasons: dict[str, dict[str, Labelled]] = {}
    found = [
        re.fullmatch(
            r"(?P<a>.+?)[ _.-]+(?P<x>[FTU])|(?P<y>[FTU])[ _.-]*(?P<b>[0-9]+|(?<=[ _.-]).+)", key
        )
        for key in sheets
    ]
    if not all(found):
        return []
    for match, read in zip(filter(None, found), sheets.values(), strict=True):
        seasons.setdefault(match["a"] or match["b"], {})[
            (match["x"] or match["y"]).replace("U", "T")
        ] = read()
    if lone := next((name for name, parts in seasons.items() if len(parts) < 2), None):
        raise ModelError(f"the season {lone} needs both F and T.")
    return [Step(parts, name) for name, parts in seasons.items()]


def _sum(first: Labelled, second: Labelled) -> Sparse:
    if first.matrix.shape != second.matrix.shape:
        raise ModelError("its matrices differ in size.")
    return first.matrix + second.matrix


def _is_near(first: Sparse, second: Sparse) -> bool:
    """Equal but for the rounding of a spreadsheet's own sums."""
    gaps = [(first[cell] - second[cell]).expand() for cell in {*first.entries, *second.entries}]
    return first.shape == second.shape and all(x.is_number and abs(x) < 1e-9 for x in gaps)


def birth_cells(rule: str, matrix: Sparse) -> set[Cell]:
    """The cells that `rule` names as births."""
    words = rule.casefold().replace("_", "-").replace(" ", "-")
    if words == "first-row":
        return {cell for cell in matrix.entries if cell[0] == 0}
    if words == "above-diagonal":
        return {(i, j) for i, j in matrix.entries if i < j}
    pairs = [
        re.fullmatch(r"([0-9]{1,6}),([0-9]{1,6})", x)
        for x in re.split(r"[;\s]+", re.sub(r",\s+", ",", rule.strip()))
    ]
    if not all(pairs):
        raise ModelError(
            f'births must be first-row, above-diagonal, or cells such as "1,5 1,6", not {rule!r}.'
        )
    return {(int(pair[1]) - 1, int(pair[2]) - 1) for pair in pairs if pair}


def _split(steps: Sequence[Step], rule: str) -> list[Step]:
    if any("A" not in step.matrices for step in steps):
        raise ModelError("the option births is for a lone matrix, and this has F and T already.")
    wholes = [step.matrices["A"] for step in steps]
    chosen = [birth_cells(rule, whole.matrix) for whole in wholes]
    for i, j in sorted(set.union(*chosen).difference(*(x.matrix.entries for x in wholes))):
        raise ModelError(f"births names row {i + 1}, column {j + 1}, where the matrix has no flow.")
    split = []
    for step, whole, cells in zip(steps, wholes, chosen, strict=True):
        parts = {
            key: Sparse(
                *whole.matrix.shape,
                {c: x for c, x in whole.matrix.entries.items() if (c in cells) == (key == "F")},
            )
            for key in "FT"
        }
        split.append(Step({key: replace(whole, matrix=x) for key, x in parts.items()}, step.name))
    return split


def _stages(step: Step) -> list[str] | None:
    named = [x.columns for x in step.matrices.values() if x.columns]
    if any(names != named[0] for names in named):
        raise ModelError(
            f"F and T name different stages, or in another order: {', '.join(named[0])} against "
            f"{', '.join(named[1])}."
        )
    return named[0] if named else None


def model_of(steps: Sequence[Step], options: Options, *, periodic: bool) -> Any:
    steps = steps if options.births is None else _split(steps, options.births)
    if len({frozenset(step.matrices) for step in steps}) > 1:
        raise ModelError("some seasons have F and T and others only A. Give them all in one way.")
    if not periodic:
        (step,) = steps
        for key, x in step.matrices.items():
            if x.matrix.rows != x.matrix.cols:
                raise ModelError(
                    f"{key} is {x.matrix.rows}×{x.matrix.cols}, but it must be square."
                )
        title = next((x.title for x in step.matrices.values() if x.title), None)
        matrices: dict[str, Any] = {key: x.matrix for key, x in step.matrices.items()}
        return MatrixModel(
            **matrices,
            stages=_stages(step),
            name=title if len(matrices) == 1 or options.births else None,
        )
    from symbolic_pmm.models.periodic import PeriodicModel  # A constant model need not wait for it.

    lists: dict[str, Any] = {
        key: [x.matrices[key].matrix for x in steps] for key in steps[0].matrices
    }
    names = [step.name for step in steps]
    for before, step in zip([steps[-1], *steps], steps, strict=False):
        reached, starts = next(iter(before.matrices.values())).rows, _stages(step)
        if reached and starts and reached != starts and sorted(reached) == sorted(starts):
            raise ModelError(f"{before.name} and {step.name} list the stages in different orders.")
    return PeriodicModel(
        **lists,
        stages=list(map(_stages, steps)),
        seasons=names if len(set(names)) == len(names) else None,
    )


def with_births(model: Any, rule: str) -> Any:
    """A constant or periodic model of A alone, split by `rule`."""
    if model.kind not in ("constant", "periodic"):
        raise ModelError("the option births is for constant and periodic models.")
    is_periodic = model.kind == "periodic"
    names, stages = (model.seasons, model.stages) if is_periodic else ([""], [model.stages])
    steps = [
        Step({key: Labelled(x[t], list(stages[t])) for key, x in model._matrices().items()}, name)
        for t, name in enumerate(names)
    ]
    return model_of(steps, Options(births=rule), periodic=is_periodic)._with(name=model.name)
