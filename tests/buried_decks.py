"""Cards of antennas on rods and radials, with bars between them, and how to read them."""

from pathlib import Path

from validation.model.surface import on_ground
from validation.model.wiring import Wiring
from validation.readers import parse_file

SOIL = "GN 2 0 0 0 13 0.005"
MAST = "GW 1 10 0 0 0 0 0 10 0.001"
ROD = "GW 2 4 0 0 -2 0 0 0 0.001"
FED = "EX 0 1 1 0 1 0|FR 0 1 0 0 7 0"
ON_A_ROD = f"{MAST}|{ROD}|GE -1|{SOIL}|{FED}"
# One wire, whose third segment is 0.3 m in the soil and 0.7 m in the air.
THROUGH = "GW 1 12 0 0 -2.3 0 0 9.7 0.001"


def through(*cards, fed=4):
    return "|".join([THROUGH, "GE -1", SOIL, *cards, f"EX 0 1 {fed} 0 1 0", "FR 0 1 0 0 7 0"])


def wiring_of(given, ground=None, name="model.nec", dialect=None):
    """Of a file's bytes, or of cards."""
    data = given if isinstance(given, bytes) else given.replace("|", "\n").encode()
    return Wiring(on_ground(next(parse_file(Path(name), data, dialect).models()), ground))


def impedance(results, prefix=""):
    return (results[prefix + "resistance"] + 1j * results[prefix + "reactance"]).values.ravel()
