"""Periodic environments, after Bacaër 2009. A model is its cyclic matrix and its season sizes."""
