"""Immutable models: they validate input and delegate to `symbolic_pmm.theory`."""
