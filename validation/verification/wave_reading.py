"""Check our reading of a receiving deck: its own cards must induce the currents that ours do.

As for a deck with sources, a reading explains a difference only if undoing it removes that.
"""

from dataclasses import dataclass, replace

import numpy as np

import mom
from validation.model.antenna import Literal, Model
from validation.model.origin import Note
from validation.numbers import percent
from validation.peer import received
from validation.peer.interface import PeerError
from validation.peer.listing import Solution
from validation.peer.original import NotPlainError
from validation.peer.printed_waves import PRINTED_ANGLE
from validation.peer.writer import frequency_card, model_cards
from validation.results.vocabulary import MININEC, ReadingStatus
from validation.verification.reading import (
    MISREAD,
    TOLERANCE,
    Reading,
    ReadingCheck,
    named,
    not_checked,
    steel,
)

_MOST_ROWS = 100_000  # of currents in one listing, 10 MB
# Of the current that a well-placed wave would induce. Less is a null, where rounding is all.
_FAINT = 1e-4


@dataclass(frozen=True)
class WaveReadingCheck:
    """The check of the reading, for plane waves, made at one `frequency`.

    `check` has the file, its model and the peer.
    """

    check: ReadingCheck
    frequency: float

    def reading(self) -> Reading:
        wiring = self.check.wiring
        name = self.check.peer.name
        literal = self.check.file.literal(wiring.model, self.check.ground)
        try:
            if literal is None:
                raise NotPlainError("it is not plain NEC-2")
            as_written = self._as_written(literal)
            distance = self._distance(as_written, replace(wiring.model, ground=wiring.ground))
        except NotPlainError as error:
            return not_checked(wiring, f"{name} cannot read it, as {error}")
        except PeerError as error:
            return not_checked(wiring, f"{name} cannot solve it as written: {error}")

        causes = [] if distance <= TOLERANCE else self._causes(literal, as_written)
        size = f"{percent(distance)} apart" if np.isfinite(distance) else "for other waves"
        differ = f"{name} gives currents {size} on the deck's own cards and on our reading of them"
        if distance <= TOLERANCE:
            status = ReadingStatus.AGREES
            text = (
                f"{name} gives the same currents for the deck's own cards as for our reading of "
                "them."
            )
        elif causes:
            status = ReadingStatus.EXPLAINED
            text = f"{differ}, which is the one judged. {named(causes)}"
        elif wiring.repairs:  # NEC's equations are then singular, and rounding decides
            return not_checked(wiring, f"{name} cannot solve its overlapping wires as written")
        else:
            status = ReadingStatus.UNEXPLAINED
            text = f"{differ}. {MISREAD}"
        return Reading(
            reading_status=status,
            reading_text=text + steel(wiring),
            reading_distance=distance,
            reading_cause=", ".join(sorted({note.kind for note in causes})),
            reading_frequency=self.frequency,
            written_resistance=None,
            written_reactance=None,
        )

    def _causes(self, literal: Literal, as_written: list[Solution]) -> list[Note]:
        """Our departures, if undoing them gives the currents of the deck's own cards."""
        undone = literal.model
        if not literal.departures or undone is None:
            return []
        if self.check.wiring.ground.method == MININEC:
            undone = replace(undone, ground=undone.ground.ideal())
        try:
            as_written = (
                self._as_written(literal, loosened=True) if literal.loosened else as_written
            )
            return (
                sorted(literal.departures)
                if self._distance(as_written, undone) <= TOLERANCE
                else []
            )
        except PeerError:
            return []

    def _as_written(self, literal: Literal, loosened: bool = False) -> list[Solution]:
        lines = self.check.file.nec_text or []
        return self._solved(self.check.own_cards(lines, literal, self.frequency, loosened))

    def _solved(self, cards: list[str]) -> list[Solution]:
        """A solution for each wave, with the currents on all segments, or the middle ones."""
        model = self.check.wiring.model
        assert model.waves is not None
        count = len(model.geometry)
        left_out = max(0, count - _MOST_ROWS // len(model.waves)) // 2
        # A 0 for the first segment asks for all, however many nec2c has read.
        window = (1 + left_out, count - left_out) if left_out else (0, 0)
        cards = [*cards, frequency_card(self.frequency), received.printing_card(*window), "XQ"]
        solutions = self.check.peer.run_waves(cards, None, count)
        if not all(
            wave.induced and np.isfinite([*wave.induced.values()]).all() for wave in solutions
        ):
            raise PeerError("its currents are no numbers")
        return solutions

    def _distance(self, as_written: list[Solution], model: Model) -> float:
        """How far the model's currents are from those `as_written`, over the greatest.

        It is infinite if the two have different waves or segments.
        """
        if model.waves is None:
            return np.inf
        printed = np.array([solution.wave[:2] for solution in as_written if solution.wave])
        directions = model.waves.directions
        if printed.shape != directions.shape or abs(printed - directions).max() > PRINTED_ANGLE:
            return np.inf
        ours = self._solved(model_cards(model, frequency=self.frequency))
        if [solution.induced.keys() for solution in as_written] != [
            solution.induced.keys() for solution in ours
        ]:
            return np.inf
        written, read = (
            np.array([[*x.induced.values()] for x in run]) for run in (as_written, ours)
        )
        return float(abs(written - read).max() / max(abs(read).max(), self._faint(model)))

    def _faint(self, model: Model) -> float:
        """The current, in amperes, below which a wave counts as being in a null.

        A short wire's current goes as the square of its length.
        """
        wavelength = mom.SPEED_OF_LIGHT / self.frequency
        length = min(float(model.geometry.segments.length.sum()), wavelength)
        return _FAINT * length**2 / wavelength / mom.WAVE_IMPEDANCE
