"""Reports: pure functions of a dataset, which compute no physics.

A module in `kinds` turns one kind of dataset into `blocks`, which `html` and `markdown` lay out.
"""
