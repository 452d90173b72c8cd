"""From a model to its equations: the mesh, the functions on it, and their matrix."""
