"""Splitting a table that is too wide for its page."""

from collections.abc import Sequence


def column_groups(widths: Sequence[float], available: float) -> list[list[int]]:
    """The columns of each part of a table. Every part repeats column 0, the row labels."""
    groups: list[list[int]] = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[k] for k in [*groups[-1], column]) > available:
            groups.append([0])
        groups[-1].append(column)
    return groups
