"""One module for each `pmm` command, and the arguments that they share."""
