"""Straight segments, and where they come close to each other."""
