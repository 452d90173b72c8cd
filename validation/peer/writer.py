"""Write a model as plain NEC-2 cards, with nothing but numbers on them, in 80 columns."""

from dataclasses import replace

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Branch, Circuit, Line, Link, Load, Metal, Model, TwoPort
from validation.model.grids import ELECTRIC, HIGHEST_THETA, PATTERN, Grid
from validation.model.ground import LOSSY, SHEET, Ground
from validation.model.series import Series
from validation.model.sleeves import has_buried_sleeves, stripped
from validation.model.surface import has_buried_wires
from validation.model.waves import Waves
from validation.peer.card_width import fits, spelt
from validation.peer.finer import refined
from validation.results.vocabulary import FRESNEL, MININEC, Hand

_FAR = 1000  # extents: where the wires that feed current sources are put
# How far a coordinate may be rounded. NEC joins ends within 1e-3 of a segment, summed over three
# coordinates of two wires; and the spacing of wires that nearly touch counts in radii.
_OF_A_SEGMENT = 1e-4
_OF_A_RADIUS = 1e-2
_SPARE_DECIMALS = 4  # are kept beyond those, as far as there is room
_ALL_DIGITS = 15
_RADIUS_DIGITS = 6  # an impedance follows the radius's logarithm
_EXCITATIONS = {Hand.LINEAR: 1, Hand.RIGHT: 2, Hand.LEFT: 3}
_GAP_SOURCE, _SLOPE_SOURCE = 0, 5  # EX's first field
_GAIN_TABLE, _AVERAGE_ONLY = 1000, 1002  # RP's options, for power gain by theta and phi


def card(name: str, *values: float, digits: int = 10) -> str:
    """A card's text, with so many significant digits, or as many as fit in 80 columns."""
    spellings = (spelt(name, values, n) for n in range(digits, 0, -1))
    return next(filter(fits, spellings))


def _wire_cards(
    tag: int, count: int, ends: Floats, radius: float, digits: int, rounding: float
) -> list[str]:
    """A GW card, whose ends may be moved by `rounding` metres to make it fit.

    If that is not enough, the wire is drawn from the origin, and a GM card takes it to its place.
    """
    whole = spelt("GW", [tag, count, *ends.ravel(), radius], digits)
    if fits(whole):
        return [whole]
    radius = float(f"{radius:.{_RADIUS_DIGITS}g}")
    fewest = int(np.ceil(-np.log10(2 * rounding)))
    for decimals in range(fewest + _SPARE_DECIMALS, fewest - 1, -1):
        rounded = spelt("GW", [tag, count, *ends.ravel().round(decimals), radius], _ALL_DIGITS)
        if fits(rounded):
            return [rounded]
    return [
        card("GW", tag, count, 0.0, 0.0, 0.0, *(ends[1] - ends[0]), radius, digits=digits),
        card("GM", 0, 0, 0.0, 0.0, 0.0, *ends[0], tag, digits=_ALL_DIGITS),
    ]


def _link_cards(link: Link, frequency: float, digits: int) -> list[str]:
    """The TL or NT cards of a link, at this frequency.

    A network that is too long for a card becomes two in parallel: its real and imaginary parts. It
    must keep its digits, since a transformer's admittances nearly cancel.
    """
    name, pairs = link_fields(link, frequency)
    places = 0, link.first + 1, 0, link.second + 1
    parts = np.column_stack([np.real(pairs), np.imag(pairs)])
    whole = name == "TL" or fits(spelt(name, [*places, *parts.ravel()], digits))
    networks = [parts] if whole else [parts * [1, 0], parts * [0, 1]]
    return [card(name, *places, *part.ravel(), digits=digits) for part in networks]


def model_cards(
    model: Model, finer: int = 1, digits: int = 10, frequency: float | None = None
) -> list[str]:
    """A model's cards, less frequency and output. `finer`, an odd number, cuts every segment.

    Current sources, which NEC-2 lacks, become voltages on remote wires behind gyrators. A load or
    link for which NEC-2 has no card holds only at `frequency`: by default the model's first. Buried
    wires make it a deck for NEC-4, with GE -1, and with IS cards if any is insulated.
    """
    model = refined(model, finer)
    model, sleeves = stripped(model) if has_buried_sleeves(model) else (model, [])
    geometry = model.geometry
    ground = model.ground
    frequency = frequency or next(iter(model.runs))

    def write(name: str, *values: float) -> str:
        return card(name, *values, digits=digits)

    first = np.flatnonzero(~geometry.follows)
    last = np.append(first[1:], len(geometry)) - 1
    ends = np.where(np.abs(geometry.ends) < 1e-13 * np.abs(geometry.ends).max(), 0.0, geometry.ends)
    rounding = min(
        _OF_A_SEGMENT * geometry.segments.length.min(), _OF_A_RADIUS * geometry.radius.min()
    )
    wires = []
    for tag, (a, b) in enumerate(zip(first, last, strict=True), 1):
        line = np.array([ends[a, 0], ends[b, 1]])
        wires += _wire_cards(tag, b - a + 1, line, geometry.radius[a], digits, rounding)
    sources: list[str] = []
    networks: list[str] = []
    total = len(geometry)
    extent = float(np.abs(geometry.ends).max())
    step = mom.SPEED_OF_LIGHT / max(model.runs) / 500
    by_network = any(source.by_current for source in model.sources)
    linked = {end for link in model.links for end in (link.first, link.second)}
    for source in model.sources:
        segment = int(source.segment) + 1
        strength = source.strength
        if source.by_current:
            total += 1
            x, z = 10 * step * len(networks), 3 * extent + _FAR * 10 * step
            line = np.array([[x, 0.0, z], [x + step, 0.0, z]])
            tag = len(first) + total - len(geometry)
            wires += _wire_cards(tag, 1, line, step / 100, digits, _OF_A_SEGMENT * step)
            networks.append(write("NT", 0, total, 0, segment, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0))
            segment = total
            strength = 1j * strength
        elif by_network and source.segment not in linked:
            # Once one source is on a network, nec2c counts the others' power as lost in networks,
            # unless they are on one too. This one has no admittance.
            networks.append(write("NT", 0, segment, 0, segment, *[0.0] * 6))
        excitation = _SLOPE_SOURCE if source.at_slope else _GAP_SOURCE
        sources.append(write("EX", excitation, 0, segment, 0, strength.real, strength.imag))
    if model.waves:
        sources.append(wave_card(model.waves))
    for link in model.links:
        networks += _link_cards(link, frequency, digits)

    loads = []
    for load in model.loads:
        kind, *values = load_fields(load, geometry.segments.length[load.segments[0]], frequency)
        loads += [write("LD", kind, 0, *span, *values) for span in _ranges(load.segments)]
    for sleeve in sleeves:
        values = _sleeve_fields(sleeve.insulation, frequency)
        loads += [write("IS", 0, 0, *span, *values) for span in _ranges(sleeve.segments)]

    joins = ground.joined and not has_buried_wires(model)
    flag = 1 if joins else -1
    closing = [card("GE", flag if ground.present else 0), *ground_cards(ground)]
    if model.extended_kernel:
        closing.append("EK 0")
    if model.reach > 0:
        closing.append(card("KH", 0, 0, 0, 0, model.reach))
    return [*wires, *closing, *loads, *networks, *sources]


def _ranges(segments: Integers) -> list[tuple[int, int]]:
    """The first and last of each run of neighbouring segments, counted from 1."""
    runs = np.split(segments, np.flatnonzero(np.diff(segments) != 1) + 1)
    return [(run[0] + 1, run[-1] + 1) for run in runs]


def _sleeve_fields(insulation: mom.Insulation, frequency: float) -> list[float]:
    """An IS card's permittivity, conductivity and radius. A loss tangent becomes S/m."""
    vacuum = 1 / (mom.WAVE_IMPEDANCE * mom.SPEED_OF_LIGHT)
    susceptance = 2 * np.pi * frequency * vacuum * insulation.permittivity
    conductivity = insulation.conductivity + insulation.loss_tangent * susceptance
    return [insulation.permittivity, conductivity, insulation.radius]


def wave_card(waves: Waves) -> str:
    """The EX card of these plane waves."""
    grid = waves.grid
    angles = *grid.first, waves.angle, *grid.steps
    return card("EX", _EXCITATIONS[waves.hand], *grid.counts, 0, *angles, waves.axial_ratio)


def retuning_cards(model: Model, frequency: float, digits: int = 10) -> list[str]:
    """The cards to give again at a further frequency, for loads and links that NEC cannot follow.

    A new group of cards replaces the last.
    """
    names = []
    if any(isinstance(load, Load) and _has_no_card(load) for load in model.loads):
        names += ["LD", "IS"]
    if any(isinstance(link, Branch | Circuit) for link in model.links):
        names += ["NT", "TL"]
    cards = model_cards(model, digits=digits, frequency=frequency) if names else []
    return [text for text in cards if text[:2] in names]


def _has_no_card(load: Load) -> bool:
    """Whether a load follows the frequency in a way that no LD card does."""
    part = load.impedance
    return callable(part) and not isinstance(part, mom.SeriesRLC | mom.ParallelRLC)


def ground_cards(ground: Ground) -> list[str]:
    """The GN and GD cards of a ground. Free space has none.

    NEC-2 has a screen only with GN 0, and there it acts on the currents too.
    """
    second = []
    if cliff := ground.cliff:
        # NEC-2 ignores NEC-4's field for the shape, which keeps it in a deck that has no RP card.
        shape = (2 if cliff.circular else 1) if cliff.seen else 0
        second = [card("GD", shape, 0, 0, 0, *cliff.soil, cliff.distance, cliff.drop)]
    if ground.kind != LOSSY:
        return ["GN 1", *second] if ground.present else []
    if _soil_is_second(ground):
        return mininec_cards(*card("", *ground.soil).split())
    if screen := ground.screen or (SHEET if ground.method == MININEC else None):
        first = card("GN", 0, screen.radials, 0, 0, *ground.soil, screen.length, screen.radius)
    else:
        first = card("GN", 0 if ground.method == FRESNEL else 2, 0, 0, 0, *ground.soil)
    return [first, *second]


def for_the_ground_wave(ground: Ground) -> Ground:
    """The same ground, in cards over which RP 1 sees its soil. It sees no second ground."""
    return replace(ground, screen=SHEET) if _soil_is_second(ground) else ground


def _soil_is_second(ground: Ground) -> bool:
    """Whether it is written as `mininec_cards`."""
    return ground.method == MININEC and not (ground.cliff or ground.screen)


def pattern_mode(ground: Ground) -> int:
    """The first field of an RP card that sees all of the ground that shapes the pattern."""
    if _soil_is_second(ground):
        return 3
    screened = ground.screen in ground.terrain
    if ground.cliff and ground.cliff.seen:
        straight, circular = (5, 6) if screened else (2, 3)
        return circular if ground.cliff.circular else straight
    return 4 if screened else 0


def mininec_cards(permittivity: str, conductivity: str) -> list[str]:
    """A perfect ground, with the soil beyond a round cliff of no radius and no height.

    Only RP 3 sees that everywhere: the straight cliff of RP 2 leaves half the ground perfect.
    """
    return ["GN 1", f"GD 0 0 0 0 {permittivity} {conductivity} 0 0"]


def gain_card(ground: Ground, theta: float, phi: float) -> str:
    """The RP card that asks for the gain in one direction, in degrees."""
    theta = min(theta, HIGHEST_THETA) if ground.present else theta
    return card("RP", pattern_mode(ground), 1, 1, _GAIN_TABLE, theta, phi, 0.0, 0.0)


def request_card(grid: Grid, ground: Ground) -> str:
    """Asks for a pattern, a near field or the ground wave."""
    if grid.cylindrical:
        height, phi, distance = grid.first
        return card("RP", 1, *grid.counts[:2], 0, height, phi, *grid.steps[:2], distance)
    if grid.kind == PATTERN:
        return card("RP", pattern_mode(ground), *grid.counts, _GAIN_TABLE, *grid.first, *grid.steps)
    name = "NE" if grid.kind == ELECTRIC else "NH"
    return card(name, int(grid.spherical), *grid.counts, *grid.first, *grid.steps)


def averaging_card(grid: Grid) -> str:
    """Asks for a pattern's average gain, without its table."""
    return card("RP", 0, *grid.counts, _AVERAGE_ONLY, *grid.first, *grid.steps)


def link_fields(link: Link, frequency: float) -> tuple[str, tuple[complex, ...]]:
    """A link's card, and its six numbers in pairs."""
    if isinstance(link, Line):
        line = complex(-link.impedance if link.crossed else link.impedance, link.length)
        return "TL", (line, *link.shunts)
    return "NT", link.admittances if isinstance(link, TwoPort) else link.admittances_at(frequency)


def load_fields(
    load: Load | Metal, length: float, frequency: float
) -> tuple[int, float, float, float]:
    """An LD card's type and its three numbers, for segments of this length, at this frequency."""
    if isinstance(load, Metal):
        return 5, load.conductivity, 0.0, 0.0
    part = load.impedance
    if callable(part) and load.per_metre and _has_no_card(load):
        ohms = part(frequency)  # of a skin or a sleeve, which is never a capacitance
        return 2, ohms.real, ohms.imag / (2 * np.pi * frequency), 0.0
    if not isinstance(part, mom.SeriesRLC | mom.ParallelRLC):
        ohms = Series((load,), length)(frequency)
        return 4, ohms.real, ohms.imag, 0.0
    # NEC multiplies a capacitance per metre by the segment's length.
    capacitance = (part.capacitance or 0.0) / (length**2 if load.per_metre else 1.0)
    kind = isinstance(part, mom.ParallelRLC) + 2 * load.per_metre
    return kind, part.resistance or 0.0, part.inductance or 0.0, capacitance


def frequency_card(frequency: float) -> str:
    return card("FR", 0, 1, 0, 0, frequency / 1e6, 0.0)
