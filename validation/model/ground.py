"""What a file says lies under the antenna."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import mom
from validation import units
from validation.errors import InputError
from validation.model.origin import NOWHERE, Note, Origin, PlacedError
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD, LeftOut, NoteKind

FREE, PERFECT, LOSSY = "free space", "perfect ground", "lossy ground"
_REMEDY = "correct it, or replace it with --ground"


class Cliff(NamedTuple):
    """A second `soil`, from `distance` metres outwards and `drop` metres lower.

    It is not `seen` if the file has it, but asks for a pattern without it.
    """

    origin: Origin
    soil: tuple[float, float]
    distance: float
    drop: float
    circular: bool = True
    seen: bool = True

    def __str__(self) -> str:
        begins = "beyond a radius of" if self.circular else "beyond x ="
        level = f" and {abs(self.drop):g} m {'lower' if self.drop > 0 else 'higher'}"
        soil = described(LOSSY, *self.soil)
        return f"a second {soil} {begins} {self.distance:g} m{level if self.drop else ''}"


class Screen(NamedTuple):
    """Radials from the origin, with their length and radius in metres.

    It is not `seen` if the file has it, but asks for a pattern without it.
    """

    radials: int
    length: float
    radius: float
    seen: bool = True

    def __str__(self) -> str:
        return f"a screen of {self.radials} radials, {self.length:g} m long"


# NEC-2 takes this screen for a perfect ground, and RP 0 to 3 do not see it. So it gives MININEC's
# currents, and leaves both of NEC-2's soils free for the pattern.
SHEET = Screen(9999, 1e9, 100.0, seen=False)


@dataclass(frozen=True)
class Ground:
    """Free space, a perfect ground or a lossy one, as a file gives it.

    `joined` says whether wires that end on it are joined to it, or would be if it were there.
    `named` is the file's own word for it, and `notes` are about that choice. A lossy one has a
    `soil`, as relative permittivity and S/m, and a `method`.
    """

    kind: str = FREE
    origin: Origin = NOWHERE
    joined: bool = True
    named: str = ""
    notes: tuple[Note, ...] = ()
    soil: tuple[float, float] = (1.0, 0.0)
    method: str = ""
    # If the file gives an imaginary permittivity: the frequency at which that became S/m.
    converted_at: float = 0.0
    cliff: Cliff | None = None
    screen: Screen | None = None

    @property
    def present(self) -> bool:
        return self.kind != FREE

    @property
    def half_space(self) -> bool:
        """Whether the soil acts on the currents, and not only on the far field."""
        return self.method in (SOMMERFELD, FRESNEL)

    @property
    def terrain(self) -> tuple[Cliff | Screen, ...]:
        """The screen and the cliff, as far as they shape the pattern."""
        return tuple(part for part in (self.screen, self.cliff) if part and part.seen)

    def with_terrain(self, cliff: Cliff | None, screen: Screen | None) -> "Ground":
        """The ground with this cliff and screen, and notes on how far they are modelled."""
        new = replace(self, cliff=cliff, screen=screen)
        notes = list(self.notes)
        if new.terrain:
            text = (
                f"The pattern is over {', and '.join(map(str, new.terrain))}, in NEC-2's "
                "approximation: each ray is reflected where it strikes, with no diffraction. The "
                "bars are those of that approximation. It can jump, so the peak is the highest "
                "found, its direction and the beam's figures have no bar, and the power to the "
                "sky is rough. Currents and near fields see only the first ground."
            )
            origin = cliff.origin if cliff and cliff.seen else self.origin
            notes.append(Note(origin, NoteKind.TERRAIN, text))
        if screen:
            text = (
                f"The currents leave out {screen}: they are those over the bare soil, or over a "
                "perfect ground if a wire ends on it. NEC-2 gives a mast on a screen's centre the "
                "perfect ground's impedance too, with none of a real screen's loss."
            )
            notes.append(Note(self.origin, NoteKind.SCREEN, text))
        return replace(new, notes=tuple(notes))

    def plain(self) -> "Ground":
        """The first ground alone."""
        return replace(self, cliff=None, screen=None)

    def leaving_out(self, cliff: Cliff | None, screen: Screen | None, why: str) -> "Ground":
        """The ground with a note that this cliff and screen are not modelled, and `why`."""
        parts = (
            (cliff, cliff.origin if cliff else NOWHERE, LeftOut.CLIFF),
            (screen, self.origin, LeftOut.SCREEN),
        )
        notes = [
            Note(origin, NoteKind.SKIPPED, f"The {name} is left out: {why}.", name.value)
            for part, origin, name in parts
            if part
        ]
        return replace(self, notes=(*self.notes, *notes))

    def __str__(self) -> str:
        return described(self.kind, *self.soil)

    def ideal(self) -> "Ground":
        """The same soil, with a ground system that has no loss."""
        return replace(self, method=MININEC) if self.half_space else self

    def replaced(self, asked: str | None) -> "Ground":
        """The ground that the user `asked` for: "none", "perfect" or a soil. Itself for None."""
        if asked is None:
            return self
        new = Ground(PERFECT if asked == "perfect" else FREE, self.origin, self.joined)
        if asked not in ("none", "perfect"):
            new = replace(new, kind=LOSSY, soil=units.soil("ground", asked), method=SOMMERFELD)
        has_more = bool(self.terrain or self.screen)
        if (new.kind, new.soil, new.method) == (self.kind, self.soil, self.method) and not has_more:
            return new
        old = f"{self.kind}, with its cliff or screen," if has_more else self.kind
        article = "a " if new.present else ""
        text = f"The deck's {old} is replaced by {article}{new}, as asked."
        return replace(new, notes=(Note(self.origin, NoteKind.READING, text),))

    def for_mom(self) -> mom.PerfectGround | mom.Soil | mom.MininecGround | None:
        """The ground as `mom` takes it, or None for free space.

        A file's bad soil is refused only here, since the user may replace it.
        """
        if self.kind != LOSSY:
            return mom.PerfectGround(self.joined, cliff=self._cliff()) if self.present else None
        if not self.method:
            raise PlacedError(self.origin, f"{self.named} is no known ground; {_REMEDY}")
        with _refused_at(self.origin):
            screen = mom.Screen(*self.screen[:3]) if self.screen else None
            soil = mom.Soil(*units.soil(self.named, self.soil))
        soil = replace(
            soil, cliff=self._cliff(), screen=screen if self.screen in self.terrain else None
        )
        return soil if self.half_space else mom.MininecGround(soil, self.joined)

    def _cliff(self) -> mom.Cliff | None:
        if not (self.cliff and self.cliff.seen):
            return None
        origin, soil, distance, drop, circular, _ = self.cliff
        with _refused_at(origin):
            beyond = mom.Soil(*units.soil("the second ground", soil))
            return mom.Cliff(beyond, distance, drop, circular)


@contextmanager
def _refused_at(origin: Origin) -> Iterator[None]:
    try:
        yield
    except (InputError, mom.ModelError) as error:
        raise PlacedError(origin, f"{error}; {_REMEDY}") from error


def soil_index(soil: tuple[float, float], frequency: float) -> float:
    """The wavelength in the air over that in the soil, which NEC takes as 2 pi / |k|."""
    permittivity, conductivity = soil
    wavenumber = 2 * math.pi * frequency / mom.SPEED_OF_LIGHT
    return math.sqrt(math.hypot(permittivity, conductivity * mom.WAVE_IMPEDANCE / wavenumber))


def described(kind: str, permittivity: float | None, conductivity: float | None) -> str:
    """A ground in words, with its soil's constants if they are known."""
    if kind != LOSSY or permittivity is None or conductivity is None:
        return kind
    return f"{kind} (permittivity {permittivity:g}, {conductivity:g} S/m)"
