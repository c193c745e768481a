"""Reading a hand calculation, and judging it."""
