"""The package beside its peers. Run with `python -m benchmarks [WORD ...]`."""
