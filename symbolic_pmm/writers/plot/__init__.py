"""Figures of a model, public as `pmm.plot`.

Each function draws on the Matplotlib axes `ax`, or on a new figure, and returns the axes. Those
that need numbers use the model's `values`. `life_cycle_tikz` and `life_cycle_dot` return text, and
work without Matplotlib.
"""

from symbolic_pmm.writers.plot.canvas import save
from symbolic_pmm.writers.plot.complex_plane import spectrum
from symbolic_pmm.writers.plot.cycle.as_axes import life_cycle
from symbolic_pmm.writers.plot.cycle.as_dot import life_cycle_dot
from symbolic_pmm.writers.plot.cycle.as_tikz import life_cycle_tikz
from symbolic_pmm.writers.plot.heat_map import elasticity
from symbolic_pmm.writers.plot.parameter_curve import growth_rate, r0
from symbolic_pmm.writers.plot.parameter_plane import threshold
from symbolic_pmm.writers.plot.random_paths import trajectories
from symbolic_pmm.writers.plot.time_series import projection, waves

__all__ = [
    "elasticity",
    "growth_rate",
    "life_cycle",
    "life_cycle_dot",
    "life_cycle_tikz",
    "projection",
    "r0",
    "save",
    "spectrum",
    "threshold",
    "trajectories",
    "waves",
]
