"""One structure at one frequency in PyNEC: its matrix, its excitations and their solutions."""

from dataclasses import dataclass, replace

import numpy as np

from validation.model.ground import FREE, LOSSY, PERFECT
from validation.peer.listing import Solution
from validation.peer.printed import PrintedGround
from validation.peer.printed_waves import PrintedWave
from validation.peer.ready.pynec import fields
from validation.peer.ready.pynec.cards import Card
from validation.peer.ready.pynec.geometry import completed, reaches_the_ground
from validation.peer.ready.pynec.results import Results
from validation.results.vocabulary import FRESNEL, SOMMERFELD

_LEAST_CONDUCTIVITY = 1e-30  # S/m: nec2++ refuses a GN 0 with none, and this changes no digit


@dataclass(frozen=True)
class Setup:
    """The cards that are in force. `cliff` has the four numbers of a GD card."""

    shapes: tuple[Card, ...]
    ground_flag: int
    ground: Card | None = None
    cliff: tuple[float, ...] = (0.0,) * 4
    kernel: Card | None = None
    reach: Card | None = None
    printing: Card | None = None
    loads: tuple[Card, ...] = ()
    links: tuple[Card, ...] = ()
    sources: tuple[Card, ...] = ()


class Structure:
    """A setup's matrix at one frequency, which can be excited in several ways.

    It has a context of its own, since a context keeps every result for as long as it lives.
    """

    def __init__(self, setup: Setup, frequency: float) -> None:
        self._frequency = frequency
        self._ground = _ground(setup.ground)
        self._context = context = completed(setup.shapes, _ground_flag(setup, self._ground))
        self._results = Results(context)
        if setup.ground:
            permittivity, conductivity, *rest = setup.ground.reals
            soil = permittivity, conductivity or _LEAST_CONDUCTIVITY
            context.gn_card(*setup.ground.integers[:2], *soil, *rest)
        if setup.kernel:
            context.set_extended_thin_wire_kernel(setup.kernel.integers[0] != -1)
        if setup.reach:
            context.kh_card(setup.reach.reals[0])
        for load in setup.loads:
            context.ld_card(*load.integers, *load.reals[:3])
        context.fr_card(0, 1, frequency / 1e6, 0.0)

    def blank(self) -> Solution:
        """A solution with nothing in it but the frequency and the ground."""
        return Solution(self._frequency, {}, {}, np.zeros((0, 7)), ground=self._ground)

    def driven(self, setup: Setup) -> Solution:
        """The solution for the setup's voltage sources."""
        currents = self._solve(setup, (*setup.links, *_idle_networks(setup)), setup.sources)
        inputs = self._results.new("input_parameters")
        fed = inputs.get_segment().tolist()
        return replace(
            self.blank(),
            impedances=dict(zip(fed, inputs.get_impedance().tolist(), strict=True)),
            voltages=dict(zip(fed, inputs.get_voltage().tolist(), strict=True)),
            power=float(inputs.get_power().sum()),
            terminals=self._terminals(),
            currents=list(currents.values()),
            efficiency=fields.efficiency(self._results) if setup.loads or setup.links else 1.0,
        )

    def lit(self, setup: Setup, kind: int, wave: PrintedWave) -> Solution:
        """The solution for one plane wave, whose EX card is of this `kind`."""
        reals = wave.theta, wave.phi, wave.angle, 0.0, 0.0, wave.axial_ratio
        induced = self._solve(setup, setup.links, (Card("EX", (kind, 1, 1, 0), reals),))
        return replace(self.blank(), wave=wave, induced=induced, efficiency=1.0)

    def add(self, request: Card, setup: Setup, solution: Solution) -> None:
        """Put what a request asks for into the `solution`, which must be the latest."""
        if request.name == "RP":
            fields.add_pattern(self._results, request, setup.cliff, solution)
        elif request.name in ("NE", "NH"):
            fields.add_near(self._results, request, solution)
        elif request.integers[0]:
            raise NotImplementedError("PyNEC is asked for a pattern by RP, and not by XQ")

    def _solve(
        self, setup: Setup, links: tuple[Card, ...], sources: tuple[Card, ...]
    ) -> dict[int, complex]:
        """The currents that are to be printed, by their segments' numbers."""
        context = self._context
        for link in links:  # every time: NEC-2 forgets how to solve them after one wave
            (context.tl_card if link.name == "TL" else context.nt_card)(*link.integers, *link.reals)
        for source in sources:
            context.ex_card(*source.integers[:3], 0, *source.reals)  # the 0 asks for no summary
        if setup.printing:
            if setup.printing.integers[0] > 0:
                raise NotImplementedError("PyNEC is asked for no receiving pattern")
            context.pt_card(*setup.printing.integers)
        context.xq_card(0)
        if (printed := self._results.new("structure_currents")) is None:
            return {}
        numbers = printed.get_current_segment_number().tolist()
        return dict(zip(numbers, printed.get_current().tolist(), strict=True))

    def _terminals(self) -> dict[int, tuple[complex, complex]]:
        if (ends := self._results.new("structure_excitation")) is None:
            return {}
        voltages = ends.get_voltage()
        with np.errstate(all="ignore"):  # an open end takes no current
            impedances = voltages / ends.get_current()
        pairs = zip(voltages.tolist(), impedances.tolist(), strict=True)
        return dict(zip(ends.get_segment().tolist(), pairs, strict=True))


def _ground(card: Card | None) -> PrintedGround:
    if card is None or card.integers[0] == -1:
        return PrintedGround(FREE)
    kind, radials, _, _ = card.integers
    if kind == 1:
        return PrintedGround(PERFECT)
    method = SOMMERFELD if kind == 2 else FRESNEL
    permittivity, conductivity = card.reals[:2]
    return PrintedGround(LOSSY, method, permittivity, conductivity, radials)


def _ground_flag(setup: Setup, ground: PrintedGround) -> int:
    """nec2++ refuses a GE flag in free space, so there it is dropped if it makes no difference."""
    if ground.kind != FREE or setup.ground_flag == 0:
        return setup.ground_flag
    joins = setup.ground_flag > 0 and reaches_the_ground(setup.shapes)
    # The flag can undo a symmetry, by which NEC-2 would have repeated the loads.
    moves_loads = setup.loads and any(card.name in ("GX", "GR") for card in setup.shapes)
    if joins or moves_loads:
        raise NotImplementedError("PyNEC takes no ground plane on GE without a ground on GN")
    return 0


def _idle_networks(setup: Setup) -> list[Card]:
    """nec2++ stops if only some sources are on networks, so each gets one of no admittance."""
    if not setup.links or len(setup.sources) < 2:
        return []
    places = [source.integers[1:3] for source in setup.sources if source.integers[0] == 0]
    return [Card("NT", place + place, (0.0,) * 6) for place in places]
