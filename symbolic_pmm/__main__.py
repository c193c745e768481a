"""`python -m symbolic_pmm` is the `pmm` command."""

from symbolic_pmm.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
