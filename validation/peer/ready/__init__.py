"""The ready solvers that are written in Python, each called as its own docs advise."""
