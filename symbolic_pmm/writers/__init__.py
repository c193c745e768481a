"""Documents as data, and their rendering."""
