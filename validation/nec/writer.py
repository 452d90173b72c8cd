"""Write a model as plain NEC-2 cards, with nothing but numbers on them."""

import numpy as np

import mom
from validation.nec import attachments as kinds
from validation.nec.deck import Model

_FAR = 1000  # extents: where the wires that feed current sources are put


def card(name: str, *values: float, digits: int = 10) -> str:
    return " ".join(
        [
            name,
            *(
                str(v) if isinstance(v, int | np.integer) else f"{v + 0.0:.{digits}g}"
                for v in values
            ),
        ]
    )


def model_cards(model: Model, finer: int = 1, digits: int = 10) -> list[str]:
    """Everything but the frequency and the output. `finer`, an odd number, cuts every segment.

    A source or load then keeps to the middle piece, as it would if a user added segments. Current
    sources, which NEC-2 lacks, become voltages on remote wires behind gyrators.
    """
    geometry = model.geometry

    def write(name: str, *values: float) -> str:
        return card(name, *values, digits=digits)

    def middle(segment: int) -> int:
        return int(segment) * finer + finer // 2 + 1

    first = np.flatnonzero(~geometry.follows)
    last = np.append(first[1:], len(geometry.tag)) - 1
    ends = np.where(np.abs(geometry.ends) < 1e-13 * np.abs(geometry.ends).max(), 0.0, geometry.ends)
    wires = [
        write("GW", tag, finer * (b - a + 1), *ends[a, 0], *ends[b, 1], geometry.radius[a])
        for tag, (a, b) in enumerate(zip(first, last, strict=True), 1)
    ]
    sources: list[str] = []
    networks: list[str] = []
    total, extent = finer * len(geometry.tag), float(np.abs(geometry.ends).max())
    step = mom.SPEED_OF_LIGHT / max(model.runs) / 500
    for source in model.sources:
        segment, strength, kind = middle(source.segment), source.strength, source.kind
        if kind == kinds.CURRENT:
            total += 1
            x, z = 10 * step * len(networks), 3 * extent + _FAR * 10 * step
            wires.append(write("GW", len(wires) + 1, 1, x, 0.0, z, x + step, 0.0, z, step / 100))
            networks.append(write("NT", 0, total, 0, segment, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0))
            segment, strength, kind = total, 1j * strength, kinds.VOLTAGE
        sources.append(write("EX", kind, 0, segment, 0, strength.real, strength.imag))
    networks += [
        write(link.name, 0, middle(link.first), 0, middle(link.second), *link.values)
        for link in model.links
    ]

    loads = []
    for load in model.loads:
        values, spread = (
            list(load.values),
            load.kind in (kinds.SERIES_PER_METRE, kinds.PARALLEL_PER_METRE),
        )
        if spread:
            values[2] *= finer**2
        if finer > 1 and not spread and load.kind != kinds.CONDUCTIVITY:
            ranges = [(middle(segment), middle(segment)) for segment in load.segments]
        else:
            stretches = np.split(load.segments, np.flatnonzero(np.diff(load.segments) != 1) + 1)
            ranges = [(part[0] * finer + 1, (part[-1] + 1) * finer) for part in stretches]
        loads += [write("LD", load.kind, 0, *ends, *values) for ends in ranges]

    closing = [card("GE", 1 if model.grounded else -model.ground), *["GN 1"] * model.ground]
    closing += ["EK 0"] * model.extended_kernel + [card("KH", 0, 0, 0, 0, model.reach)] * (
        model.reach > 0
    )
    return [*wires, *closing, *loads, *networks, *sources]


def frequency_card(frequency: float) -> str:
    return card("FR", 0, 1, 0, 0, frequency / 1e6, 0.0)
