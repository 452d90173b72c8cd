"""Several models, or one over ranges of its symbols, in one dataset."""
