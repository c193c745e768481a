"""One module per quantity: pure functions from matrices to expressions."""
