"""Whether a population in a random environment grows, in words."""

from dataclasses import dataclass

from symbolic_pmm.theory.stochastic.products import Bounds

_REGIMES = {1: "growing", 0: "stationary", -1: "declining", None: "undecided"}


@dataclass(frozen=True)
class RandomThreshold:
    """What is proved about almost every population, and about their mean."""

    regime: str
    """By the sign of r: "growing", "stationary", "declining" or "undecided"."""
    mean_regime: str
    """By the side of 1 that μ is on."""
    log_growth_rate: Bounds

    @classmethod
    def of(cls, sign: int | None, mean_sign: int | None, bounds: Bounds) -> "RandomThreshold":
        return cls(_REGIMES[sign], _REGIMES[mean_sign], bounds)

    def __str__(self) -> str:
        if self.regime == "declining" and self.mean_regime == "growing":
            return (
                "The mean population grows (μ > 1), and yet almost every population dies out "
                "(r < 0): the mean is carried by ever rarer runs of good environments."
            )
        if self.regime == "undecided":
            return "It is undecided whether the population grows: the bounds on r contain 0."
        return {
            "growing": "The population almost surely grows: r > 0.",
            "stationary": "The population is critical: r = 0.",
            "declining": "The population almost surely dies out: r < 0.",
        }[self.regime]
