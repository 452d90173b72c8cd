"""Run the peer on one mesh after another, and choose the fewest segments that are good enough."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from mom.inner import Complexes, Floats
from validation.model.antenna import Model
from validation.model.wiring import Wiring
from validation.peer import answers, balance
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.nec import NecPeer
from validation.peer.omissions import lacks_networks
from validation.resegmenting.deck import deck_cards
from validation.resegmenting.meshes import Candidate, Meshes
from validation.results.vocabulary import FRESNEL, SOMMERFELD, Spacing
from validation.sweeps.progress import track
from validation.verdict.judgement import SOUND_BALANCE

_THICK = 8  # radii: on shorter segments, the NEC-2 manual advises the extended kernel
# A series of meshes is dropped once so many in a row have not cut its distance by a tenth.
_PATIENCE = 3
_PROGRESS = 0.9
_MOST_SILENCES = 3  # meshes in a row without an answer: each may have cost the whole time limit
_BEYOND = 3  # the curves go on to so many times the chosen segments
_CHEAP = 150  # segments, up to which every series goes on in any case
_COST_OF_SEGMENTS = 0.02  # a power: twice the segments must be 1.4 % nearer, to rank as better


@dataclass(frozen=True)
class Reference:
    """The converged answer, by frequency and port. `sky` is the share that the soil leaves."""

    frequencies: Floats
    impedance: Complexes
    uncertainty: Floats
    resistance_uncertainty: Floats
    sky: Floats


@dataclass
class Trial:
    """The peer on one mesh. `impedance` is by frequency and port, and NaN unless `solved`."""

    candidate: Candidate
    cards: str  # what is changed besides the segments
    impedance: Complexes
    solved: np.ndarray
    average_gain: float | None = None  # NaN if it cannot be known
    trouble: str = ""

    @property
    def segments(self) -> int:
        return len(self.candidate.model.geometry)


@dataclass
class Search:
    """The search for the fewest segments on which the peer is within `accept`.

    A mesh is screened at the band's ends and middle. One that passes is run at every frequency.
    """

    reference: Reference
    accept: float
    peer: Peer
    progress: bool = False
    trials: list[Trial] = field(default_factory=list)
    lacking: str = ""  # how the peer fails to take networks, if that was found

    def __post_init__(self) -> None:
        order = np.argsort(self.reference.frequencies)
        self._screen = set(order[[0, len(order) // 2, -1]].tolist())

    @property
    def balance_limit(self) -> float:
        return max(self.accept, SOUND_BALANCE)

    def distances(self, trial: Trial, with_bars: bool = False) -> Floats:
        """The peer's relative distances in Z and in R, as (2, frequencies, ports).

        They are zero where the peer was not run, and infinite where it gave nonsense.
        """
        converged = self.reference
        apart = trial.impedance - converged.impedance
        both_bars = converged.uncertainty, converged.resistance_uncertainty
        bars = np.array(both_bars) if with_bars else 0.0
        with np.errstate(all="ignore"):
            sizes = np.abs([converged.impedance, converged.impedance.real])
            relative = (np.abs([apart, apart.real]) + bars) / sizes
        return np.where(trial.solved[:, None], np.where(np.isnan(relative), np.inf, relative), 0.0)

    def shares(self, trial: Trial) -> Floats:
        """The worst distance in Z, that in R, and the imbalance, each over its limit."""
        imbalance = 0.0 if trial.average_gain is None else np.nan_to_num(trial.average_gain - 1)
        worst = self.distances(trial, with_bars=True).max(axis=(1, 2))
        return np.append(worst / self.accept, abs(imbalance) / self.balance_limit)

    def meets(self, trial: Trial) -> bool:
        return bool(trial.solved.all() and self.shares(trial).max() <= 1)

    def worst(self, trial: Trial) -> tuple[int, int]:
        """The frequency and port at which the impedance is furthest off."""
        distance = np.where(trial.solved[:, None], self.distances(trial)[0], -1.0)
        at, port = np.unravel_index(distance.argmax(), distance.shape)
        return int(at), int(port)

    def chosen(self, meshes: Meshes, most: int) -> Trial:
        """The fewest segments that meet the limit, or else the best."""
        for cards, changed in _variants(meshes, most):
            if changed and "NT" in cards.split() and not self._takes_networks():
                continue
            if fewest := self._first_to_meet(changed, cards):
                return fewest
            # The other variants are remedies for NEC alone.
            if not isinstance(self.peer, NecPeer) or all(trial.trouble for trial in self.trials):
                break
        while True:  # what looks best at a few frequencies may not be so at all
            best = min(self.trials, key=self._rank)
            if best.trouble or (best.solved.all() and best.average_gain is not None):
                return best
            self._confirm(best, always_balance=True)

    def _takes_networks(self) -> bool:
        with suppress(PeerError):
            self.lacking = lacks_networks(self.peer, float(self.reference.frequencies[0]))
        return not self.lacking

    def _rank(self, trial: Trial) -> tuple:
        """A key that sorts the best first: a right impedance, then the least of the `shares`.

        More segments must gain more than the last digit.
        """
        shares = self.shares(trial)
        return bool(trial.trouble), shares[0] > 1, shares.max() * trial.segments**_COST_OF_SEGMENTS

    def _first_to_meet(self, candidates: list[Candidate], cards: str) -> Trial | None:
        """Try the candidates in turn, and return the first that meets every limit, if any."""
        fewest = None
        silences = 0
        shape = self.reference.impedance.shape
        history: dict[tuple, list[float]] = defaultdict(list)
        for candidate in track(candidates, "Trying segments", self.progress):
            trial = Trial(candidate, cards, np.full(shape, np.nan + 0j), np.zeros(shape[0], bool))
            is_own = candidate.spacing == Spacing.OWN
            past = history[candidate.series]
            enough = fewest is not None and trial.segments > max(_BEYOND * fewest.segments, _CHEAP)
            silent = silences >= _MOST_SILENCES
            if not is_own and (enough or silent or (trial.segments > _CHEAP and _stalled(past))):
                continue
            self.trials.append(trial)
            self._run(trial, self._screen)
            silences = silences + 1 if trial.trouble else 0
            past.append(self.shares(trial)[:2].max())
            if is_own or (fewest is None and past[-1] <= 1):
                self._confirm(trial, always_balance=is_own)
            if fewest is None and self.meets(trial):
                fewest = trial
        return fewest

    def _confirm(self, trial: Trial, always_balance: bool) -> None:
        """Run the whole sweep; and the power balance if it then decides, or if `always_balance`."""
        self._run(trial, range(len(trial.solved)))
        at = self.worst(trial)[0]
        self._screen.add(at)  # the next mesh is likely to be at its worst there too
        if trial.trouble or not (always_balance or self.meets(trial)):
            return
        trial.average_gain = np.nan
        with suppress(PeerError):  # the report says that it is unknown
            trial.average_gain = balance.average_gain(
                Wiring(trial.candidate.model),
                float(self.reference.frequencies[at]),
                self.peer,
                float(self.reference.sky[at]),
            )

    def _run(self, trial: Trial, wanted: Iterable[int]) -> None:
        """Solve the trial at the frequencies of these indices, where that is not yet done."""
        places = sorted(n for n in wanted if not trial.solved[n])
        model = trial.candidate.model
        if not places or trial.trouble:
            return
        frequencies = self.reference.frequencies[places].tolist()
        trial.solved[places] = True
        wiring = Wiring(model)
        try:
            if isinstance(self.peer, NecPeer):  # on the very cards that the user will get
                solutions = self.peer.run(deck_cards(model, frequencies), len(places))
            else:
                questions = list(map(Question, frequencies))
                solutions = list(filter(None, self.peer.sweep(wiring, questions)))
            trial.impedance[places] = [
                answers.impedances(wiring, solution) for solution in solutions
            ]
        except PeerError as error:
            trial.trouble = str(error)


def _stalled(past: list[float]) -> bool:
    """Whether a series has stopped improving, by its last steps: a coarse mesh may be lucky."""
    recent = past[-_PATIENCE - 1 :]
    steps = [not new < _PROGRESS * old for old, new in pairwise(recent)]
    return len(steps) == _PATIENCE and all(steps)


def _variants(meshes: Meshes, most: int) -> Iterator[tuple[str, list[Candidate]]]:
    """The sets of candidates to try in turn, each after the cards that it changes.

    As the author set NEC up; then with its better ground, its better kernel, or cut gaps.
    """
    candidates = meshes.candidates(most)
    ground = meshes.stretches.layout.model.ground
    cards = []
    yield "", candidates
    if ground.method == FRESNEL:
        ground = replace(ground, method=SOMMERFELD)
        cards = ["GN 2"]
        yield "GN 2", _changed(candidates, ground=ground)
    thick = [x for x in candidates if _is_thick(x.model) and not x.model.extended_kernel]
    yield " and ".join([*cards, "EK"]), _changed(thick, ground=ground, extended_kernel=True)
    yield " and ".join([*cards, "NT"]), _changed(meshes.with_gaps_cut(most), ground=ground)


def _changed(candidates: list[Candidate], **changes: Any) -> list[Candidate]:
    return [x._replace(model=replace(x.model, **changes)) for x in candidates]


def _is_thick(model: Model) -> bool:
    return bool((model.geometry.segments.length < _THICK * model.geometry.radius).any())
