"""Name the formats of other antenna programs, which are not read, and say how to get a deck."""

import re
from pathlib import Path
from typing import NamedTuple


class _Foreign(NamedTuple):
    suffix: str
    sign: bytes  # a pattern for the start of a line that only this format has
    name: str
    remedy: str


_FORMATS = (
    _Foreign(
        ".yag",
        rb"\d+\s+elements?\b",
        "Yagi Optimizer (YO)",
        "Save it from YO as a NEC file, or open it in AutoEZ and save an .ez file",
    ),
    _Foreign(
        ".ant",
        rb"\d+\s+wires?\b",
        "Antenna Optimizer (AO) or MN",
        "Open it in 4nec2, which converts it, and give the .nec file that it saves",
    ),
    _Foreign(
        ".nc",
        rb"model\s*\(\s*\"",
        "cocoaNEC's NC language",
        "Run it in cocoaNEC, and give the card deck that it makes, saved as a .nec file",
    ),
)
_NETCDF = b"CDF", b"\x89HDF"  # stored results share cocoaNEC's suffix


def foreign_format(path: Path, data: bytes) -> str | None:
    """For a file that could not be read: what follows its name in the error, if it is known."""
    if data.startswith(_NETCDF):
        return "is a NetCDF file, such as stored results, and no antenna model"
    by_content = (
        foreign
        for foreign in _FORMATS
        if re.search(rb"^[ \t]*" + foreign.sign, data, re.IGNORECASE | re.MULTILINE)
    )
    named = (foreign for foreign in _FORMATS if foreign.suffix == path.suffix.lower())
    foreign = next(by_content, None) or next(named, None)
    if foreign is None:
        return None
    return f"seems to be in the format of {foreign.name}, which is not read. {foreign.remedy}"
