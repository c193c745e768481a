"""Finding the way through brackets and quotes in pasted code."""

import re

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, TooLargeError

_MARKS = r""""[^"\n]*"|[()\[\]{}]"""


def closing(code: str, start: int) -> int:
    """The position of the bracket that closes the one at `start`."""
    depth = 0
    for found in re.compile(_MARKS).finditer(code, start):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if depth > limits.NESTING:
            raise TooLargeError(
                f"brackets are nested more than {limits.NESTING} deep. Remove some."
            )
        if not depth:
            return found.start()
    raise ModelError(
        f"the {code[start]} on line {code.count(chr(10), 0, start) + 1} is never closed."
    )


def split(code: str, separators: str) -> list[str]:
    """The parts between those separators that are outside all brackets and quotes."""
    parts, depth, start = [], 0, 0
    for found in re.finditer(f"{_MARKS}|[{separators}]", code):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if not depth and found[0] in separators:
            parts.append(code[start : found.start()])
            start = found.end()
    return [*parts, code[start:]]
