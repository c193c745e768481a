"""The steps that lead to each quantity, one module for each kind of model."""
