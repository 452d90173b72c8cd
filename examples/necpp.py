"""PyNEC as an engine: momcheck verify MODEL --engine 'python examples/necpp.py {deck} {output}'.

PyNEC reads no deck and prints no listing, so this does both, for impedances alone. It knows the
cards that momcheck writes, and stops at any other. It is here to show how an engine is written:
to check a model with PyNEC, use `--solver pynec`, which gives gains, powers and fields too.
"""

import sys
from pathlib import Path

from PyNEC import nec_context

IGNORED = "CM", "CE", "EN", "GD", "NE", "NH"  # none changes an impedance


def listing(deck: str) -> list[str]:
    nec, lines, solved, waiting = nec_context(), [], 0, 0
    for name, *fields in (line.split() for line in deck.splitlines() if line.strip()):
        if name in IGNORED:
            continue
        x = [*map(float, fields), *[0.0] * 10]
        n = [int(value) for value in x[:4]]
        if name == "GW":
            nec.get_geometry().wire(*n[:2], *x[2:9], 1.0, 1.0)
        elif name == "GE":
            nec.geometry_complete(n[0])
        elif name == "GN":
            nec.gn_card(*n[:2], *x[4:10])
        elif name == "EK":
            nec.set_extended_thin_wire_kernel(n[0] != -1)
        elif name == "LD":
            nec.ld_card(*n, *x[4:7])
        elif name in ("EX", "TL", "NT"):
            getattr(nec, f"{name.lower()}_card")(*n, *x[4:10])
        elif name == "FR":
            waiting = max(n[1], 1)
            nec.fr_card(n[0], waiting, *x[4:6])
        elif name not in ("XQ", "RP"):
            sys.exit(f"no {name} cards")
        elif waiting:
            nec.xq_card(0)
            for index in range(solved, solved + waiting):
                lines += inputs(nec.get_input_parameters(index))
            solved, waiting = solved + waiting, 0
    return lines


def inputs(found) -> list[str]:  # noqa: ANN001  PyNEC has no types
    """The table of sources, in NEC-2's columns."""
    lines = [f"FREQUENCY= {found.get_frequency() / 1e6:.8E} MHZ"]
    lines += ["- - - ANTENNA INPUT PARAMETERS - - -"]
    columns = found.get_tag(), found.get_segment(), found.get_voltage(), found.get_current()
    for tag, segment, volts, amperes in zip(*columns, strict=True):
        pairs = volts, amperes, volts / amperes, amperes / volts
        power = (volts * amperes.conjugate()).real / 2
        numbers = [*(part for pair in pairs for part in (pair.real, pair.imag)), power]
        lines.append(f"{tag} {segment} " + " ".join(f"{number:.8E}" for number in numbers))
    return lines


if __name__ == "__main__":
    deck, output = map(Path, sys.argv[1:])
    output.write_text("\n".join(listing(deck.read_text())) + "\n")
