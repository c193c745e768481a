"""Runs the benchmarks whose module or title holds one of the words given, or all of them."""

import importlib
import sys

from benchmarks import scaling
from benchmarks.harness import run_case

MODULES = ("symbolic", "numeric", "periodic", "random_environments")


def main(words: list[str]) -> int:
    def wanted(description: str) -> bool:
        return not words or any(word in description for word in words)

    agreed = [
        run_case(case)
        for name in MODULES
        for case in importlib.import_module(f"benchmarks.{name}").cases()
        if wanted(f"{name} {case.title}")
    ]
    if wanted("scaling"):
        scaling.report()
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
