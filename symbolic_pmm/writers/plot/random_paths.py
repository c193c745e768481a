"""Simulated runs in a random environment, against the lines of slope r and log μ."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.floats import at_values, count
from symbolic_pmm.writers.plot.lettering import equation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trajectories(
    model: Model,
    initial: Iterable[Entry] | None = None,
    steps: int = 1_000,
    *,
    runs: int = 20,
    seed: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """log|p(t)| in some simulated runs. They follow rt, and the log of the mean t log μ.

    >>> import symbolic_pmm as pmm
    >>> ax = trajectories(pmm.RandomModel([2, 8], probabilities=[0.5, 0.5]), steps=10, runs=3)
    >>> [round(math.exp(line.get_ydata()[-1] / 10), 9) for line in ax.lines[-2:]]
    [4.0, 5.0]
    """
    numeric = at_values(model, "The figure of runs", ("random",), "Draw a projection instead.")
    canvas.require_matplotlib()
    sizes = numeric.simulate(steps, count(runs, "runs", 1_000), initial=initial, seed=seed)
    if (start := sizes[0, 0]) == -math.inf:
        raise ModelError("The initial population is empty. Give some stage a positive number.")
    mean = float(numeric.mean_growth_rate())
    slopes = (
        ("r", numeric.estimate_log_growth_rate(seed=seed).value, "black", "-"),
        (r"\log\,\mu", math.log(mean) if mean else -math.inf, canvas.VERMILION, "--"),
    )
    ax = canvas.axes(ax, (5.4, 3.8))
    paths = ax.plot(sizes.T, color=canvas.BLUE, linewidth=0.5, alpha=min(1, 0.15 + 4 / runs))
    paths[0].set_label(f"{runs} simulated run{'s' * (runs > 1)}")
    for name, slope, colour, dash in slopes:
        if math.isfinite(slope):
            ends = [0, steps], [start, start + slope * steps]
            ax.plot(*ends, color=colour, linestyle=dash, label=f"slope {equation(name, slope)}")
    ax.set(xlabel="Time $t$ (steps)", ylabel=r"$\log\,|p(t)|$", xlim=(0, steps))
    canvas.legend(ax)
    return ax
