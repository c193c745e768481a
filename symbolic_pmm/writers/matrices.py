"""The matrices of a model of any kind, each with the names of its rows and columns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp


class Regime(NamedTuple):
    """A constant environment, one season, or one state of a random environment."""

    name: str
    title: str | None
    columns: Sequence[str]
    rows: Sequence[str]
    matrices: dict[str, sp.ImmutableMatrix]
    """F and T, or A, by letter; in continuous time the births A and the losses B."""


def regimes(model: Any) -> list[Regime]:
    letters = {key: [x.to_sympy() for x in own] for key, own in model._matrices().items()}
    if model.kind == "constant":
        return [Regime("", None, model.stages, model.stages, {k: x[0] for k, x in letters.items()})]
    if model.kind == "periodic":
        word, names, stages = "Season", model.seasons, model.stages
    else:
        word, names = "Environment", model.environments
        stages = [model.stages] * len(names)
    return [
        Regime(
            name,
            f"{word} {name}" if name.isdecimal() else name,
            stages[t],
            stages[(t + 1) % len(names)],
            {letter: matrices[t] for letter, matrices in letters.items()},
        )
        for t, name in enumerate(names)
    ]


def environment_chain(model: Any) -> list[Regime]:
    """The chain M of a random model, in which row i leads to column j; nothing for other kinds."""
    if model.kind != "random":
        return []
    names = model.environments
    return [Regime("", "Chain of environments", names, names, {"M": model.transitions})]
