"""One script for each main result of the theory. `python -m derivations` joins them in a PDF."""
