"""Results as datasets: their variables, checks, sections and files."""
