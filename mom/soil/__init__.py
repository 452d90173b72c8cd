"""The field that a half-space of soil reflects: Sommerfeld's integrals, and a table of them.

Lengths here are in radians, and `permittivity` is complex and relative.
"""
