"""Turn a uniform-current loop into a parts list."""
