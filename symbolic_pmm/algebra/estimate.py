"""A number that is only estimated, with its error and its method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """`value` ± `error`, found by `method`.

    For a deterministic method `error` is an estimated bound on the distance to the true value. For
    a simulation it is one standard error, and `is_standard_error` is true.

    >>> print(Estimate(0.8577205636, 3e-6, "collocation"))
    0.8577206 ± 3.0e-06 (collocation)
    """

    value: float
    error: float
    method: str
    is_standard_error: bool = False

    def __float__(self) -> float:
        return self.value

    @property
    def rounded(self) -> str:
        """The value down to the second digit of its error."""
        if not 0 < self.error < float("inf") or abs(self.value) == float("inf"):
            return repr(self.value)
        places = 1 - int(f"{self.error:.1e}".partition("e")[2])
        return f"{self.value:.{max(places, 0)}f}"

    def __str__(self) -> str:
        kind = ", one standard error" if self.is_standard_error else ""
        return f"{self.rounded} ± {self.error:.1e} ({self.method}{kind})"
