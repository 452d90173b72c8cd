"""Write a model as plain NEC-2 cards, with nothing but numbers on them."""

import numpy as np

import mom
from validation.model.antenna import Load, Metal, Model, TwoPort

_FAR = 1000  # extents: where the wires that feed current sources are put


def card(name: str, *values: float, digits: int = 10) -> str:
    texts = (str(v) if isinstance(v, int | np.integer) else f"{v + 0.0:.{digits}g}" for v in values)
    return " ".join([name, *texts])


def model_cards(model: Model, finer: int = 1, digits: int = 10) -> list[str]:
    """Everything but the frequency and the output. `finer`, an odd number, cuts every segment.

    A source or load then keeps to the middle piece, as it would if a user added segments. Current
    sources, which NEC-2 lacks, become voltages on remote wires behind gyrators.
    """
    geometry, ground = model.geometry, model.ground

    def write(name: str, *values: float) -> str:
        return card(name, *values, digits=digits)

    def middle(segment: int) -> int:
        return int(segment) * finer + finer // 2 + 1

    first = np.flatnonzero(~geometry.follows)
    last = np.append(first[1:], len(geometry)) - 1
    ends = np.where(np.abs(geometry.ends) < 1e-13 * np.abs(geometry.ends).max(), 0.0, geometry.ends)
    wires = [
        write("GW", tag, finer * (b - a + 1), *ends[a, 0], *ends[b, 1], geometry.radius[a])
        for tag, (a, b) in enumerate(zip(first, last, strict=True), 1)
    ]
    sources: list[str] = []
    networks: list[str] = []
    total, extent = finer * len(geometry), float(np.abs(geometry.ends).max())
    step = mom.SPEED_OF_LIGHT / max(model.runs) / 500
    for source in model.sources:
        segment, strength = middle(source.segment), source.strength
        if source.by_current:
            total += 1
            x, z = 10 * step * len(networks), 3 * extent + _FAR * 10 * step
            wires.append(write("GW", len(wires) + 1, 1, x, 0.0, z, x + step, 0.0, z, step / 100))
            networks.append(write("NT", 0, total, 0, segment, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0))
            segment, strength = total, 1j * strength
        sources.append(
            write("EX", 5 * source.at_slope, 0, segment, 0, strength.real, strength.imag)
        )
    for link in model.links:
        if isinstance(link, TwoPort):
            name, pairs = "NT", link.admittances
        else:
            line = complex(-link.impedance if link.crossed else link.impedance, link.length)
            name, pairs = "TL", (line, *link.shunts)
        parts = [part for pair in pairs for part in (pair.real, pair.imag)]
        networks.append(write(name, 0, middle(link.first), 0, middle(link.second), *parts))

    loads = []
    for load in model.loads:
        kind, *values = _load_fields(load, geometry.segments.length[load.segments[0]] / finer)
        if finer > 1 and isinstance(load, Load) and not load.per_metre:
            ranges = [(middle(segment), middle(segment)) for segment in load.segments]
        else:
            stretches = np.split(load.segments, np.flatnonzero(np.diff(load.segments) != 1) + 1)
            ranges = [(part[0] * finer + 1, (part[-1] + 1) * finer) for part in stretches]
        loads += [write("LD", kind, 0, *ends, *values) for ends in ranges]

    closing = [
        card("GE", ground.present * (1 if ground.joined else -1)),
        *["GN 1"] * ground.present,
    ]
    closing += ["EK 0"] * model.extended_kernel + [card("KH", 0, 0, 0, 0, model.reach)] * (
        model.reach > 0
    )
    return [*wires, *closing, *loads, *networks, *sources]


def _load_fields(load: Load | Metal, length: float) -> tuple[int, float, float, float]:
    """An LD card's type and its three numbers, for segments of this length."""
    if isinstance(load, Metal):
        return 5, load.conductivity, 0.0, 0.0
    part = load.impedance
    if isinstance(part, complex):
        return 4, part.real, part.imag, 0.0
    # NEC multiplies a capacitance per metre by the segment's length.
    capacitance = (part.capacitance or 0.0) / (length**2 if load.per_metre else 1.0)
    kind = isinstance(part, mom.ParallelRLC) + 2 * load.per_metre
    return kind, part.resistance or 0.0, part.inductance or 0.0, capacitance


def frequency_card(frequency: float) -> str:
    return card("FR", 0, 1, 0, 0, frequency / 1e6, 0.0)
