"""The values of the text variables of a `radials` run. Stored runs hold them."""

from enum import StrEnum


class Origin(StrEnum):
    """Where a published figure comes from: `origin`."""

    NEC4 = "NEC-4"
    NEC5 = "NEC-5"
    MEASURED = "measured"
