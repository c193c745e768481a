"""Where a model's stages and seasons lie in the one square matrix that the theory sees."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.chains import consecutive_classes
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.algebra.sparse import column_matrix
from symbolic_pmm.errors import ModelError, UndefinedError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.deterministic import DeterministicModel

Stage: TypeAlias = str | int | tuple[str | int, str | int]
"""A stage's name or its index from 0; in a periodic model also a pair (season, stage)."""

ByStage: TypeAlias = sp.ImmutableMatrix | list[sp.ImmutableMatrix]
"""A column; for a periodic model a list of them, one for each season."""


def deterministic(model: object) -> DeterministicModel:
    """`model`, checked to be constant or periodic."""
    if isinstance(model, DeterministicModel):
        return model
    if isinstance(model, Model):
        raise UndefinedError(
            "This analysis is defined for constant and periodic models, not in a random "
            "environment. Apply it to the model of one environment."
        )
    raise ModelError(
        f"The first argument must be a model, not a value of type {type(model).__name__}. Build "
        "one with MatrixModel(...) or load()."
    )


def is_periodic(model: DeterministicModel) -> bool:
    return model.kind == "periodic"


def seasons(model: DeterministicModel) -> list[graph.Block]:
    """The indices of each season. A constant model has one."""
    return consecutive_classes(model._style.seasons or (model._A.rows,))


def stage_names(model: DeterministicModel, season: int = 0) -> Sequence[str]:
    names: Any = model.stages  # type: ignore[attr-defined]
    return tuple(names if isinstance(names[0], str) else names[season])


def whole_number(value: object, count: int, what: str) -> int:
    """`value`, checked to be an index below `count`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < count:
        raise ModelError(f"{what} must be a whole number from 0 to {count - 1}, not {value!r}.")
    return int(value)


def season_number(model: Any, season: Any) -> int:
    """A season from its name or number. A constant model has only season 0."""
    return int(model._season(season)) if is_periodic(model) else whole_number(season, 1, "season")


def indices(model: DeterministicModel, stage: Stage, argument: str) -> list[int]:
    """The index of a stage in each season that has it, or in the one season named."""
    blocks = dict(enumerate(seasons(model)))
    key: object = stage
    if is_periodic(model) and isinstance(stage, tuple) and len(stage) == 2:
        season, key = season_number(model, stage[0]), stage[1]
        blocks = {season: blocks[season]}
    if not isinstance(key, str):
        what = f"In {argument}, a stage that is not given by its name"
        k = whole_number(key, max(map(len, blocks.values())), what)
        return [block[k] for block in blocks.values() if k < len(block)]
    names = {t: stage_names(model, t) for t in blocks}
    found = [block[names[t].index(key)] for t, block in blocks.items() if key in names[t]]
    if not found:
        known = dict.fromkeys(name for season in names.values() for name in season)
        raise ModelError(
            f"{argument}: no stage is named {key!r}. {suggestion(key, known, 'stages')}"
        )
    return found


def one_index(model: DeterministicModel, stage: Stage, argument: str) -> int:
    """The index of a stage that must be in one season."""
    first, *others = indices(model, stage, argument)
    if others:
        raise ModelError(
            f"{argument}: several seasons have the stage {stage!r}. Give a pair (season, stage), "
            f"such as (0, {stage!r})."
        )
    return first


def index_set(
    model: DeterministicModel, stages: Stage | Iterable[Stage], argument: str
) -> set[int]:
    """The indices of one stage or of a list of them."""
    is_pair = is_periodic(model) and isinstance(stages, tuple)
    is_one = is_pair or isinstance(stages, str) or not isinstance(stages, Iterable)
    listed: Any = [stages] if is_one else stages
    found = {k for stage in listed for k in indices(model, stage, argument)}
    if not found:
        raise ModelError(f"{argument} is empty. Name at least one stage.")
    return found


def place(model: DeterministicModel, index: int) -> tuple[int, int]:
    """The season of an index, and the stage within it."""
    return next((t, index - block[0]) for t, block in enumerate(seasons(model)) if index in block)


def stage_at(model: DeterministicModel, index: int) -> Stage:
    """The stage of an index, as a user gives it."""
    return place(model, index) if is_periodic(model) else index


def by_stage(model: DeterministicModel, values: Sequence[sp.Expr]) -> ByStage:
    columns = [column_matrix([values[k] for k in block]) for block in seasons(model)]
    return columns if is_periodic(model) else columns[0]
