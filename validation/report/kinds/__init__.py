"""One module for each kind of dataset, with its `summary`, `sections`, `rows` and any `files`."""
