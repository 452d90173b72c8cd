"""A benchmark's cases: one antenna on several meshes, each with its reference."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from validation.benchmarking.references import CircularLoop, Outside, Reference, converged
from validation.benchmarking.suite import Entry
from validation.driven.placed import at_its_origin
from validation.driven.sweep import Settings
from validation.errors import InputError, printable
from validation.model.antenna import Load, Metal, Model, Source
from validation.model.equivalents import for_nec2
from validation.model.findings import findings, hopeless
from validation.model.origin import in_file
from validation.model.series import is_lump
from validation.model.split import halved, meeting
from validation.model.wiring import Wiring
from validation.numbers import rough
from validation.readers import Template, parse_file
from validation.results.scores import ReferenceSource

_MULTIPLES = 1, 3, 5, 9, 15  # odd, so that every feed and load keeps its place
_MOST_SEGMENTS = 1500  # nec2c then takes some seconds
_THICK = 8  # radii: on shorter segments, the NEC-2 manual advises the extended kernel
_ONE_METRE = "FR 0 1 0 0 299.792458"


class Case(NamedTuple):
    """One antenna on finer and finer `meshes`, with a reference for each.

    The meshes have one frequency, and no feed or load across two segments. `towards` is theta and
    phi in degrees, if the gain is judged.
    """

    name: str
    meshes: Sequence[Model]
    references: Sequence[Reference]
    source: ReferenceSource
    towards: tuple[float, float] | None = None
    remark: str = ""

    @property
    def frequency(self) -> float:
        return next(iter(self.meshes[0].runs))


def model_of(cards: Sequence[str]) -> Model:
    """The model of these cards, in any order. GE is added; without FR, a metre is a wavelength."""
    wires = [card for card in cards if card.startswith("GW")]
    others = [card for card in cards if not card.startswith("GW")]
    if not any(card.startswith("FR") for card in others):
        others.append(_ONE_METRE)
    grounded = any(card.startswith("GN") for card in others)
    text = "\n".join(["CE", *wires, f"GE {int(grounded)}", *others, "XQ", "EN", ""])
    return next(parse_file(Path("case.nec"), text.encode()).models())


@cache
def of_the_suite(entry: Entry, settings: Settings) -> Case:
    """The entry's case, with its references computed."""
    meshes = [model_of(entry.deck(count)) for count in entry.ladder]
    segments = meshes[-1].geometry.segments
    if (segments.length < _THICK * segments.radius).any():
        meshes = [replace(mesh, extended_kernel=True) for mesh in meshes]
    independent = entry.known
    if isinstance(independent, CircularLoop):
        return Case(
            entry.name,
            meshes,
            list(map(independent.reference, entry.ladder)),
            ReferenceSource.FORMULA,
        )
    ours = [converged(mesh, entry.towards, settings) for mesh in meshes]
    if not isinstance(independent, Outside):
        return Case(entry.name, meshes, ours, ReferenceSource.CONVERGED, entry.towards)
    there = dict(zip(entry.ladder, ours, strict=True)).get(independent.given_on)
    there = there or converged(model_of(entry.deck(independent.given_on)), entry.towards, settings)
    carried = [independent.carried(there, here) for here in ours]
    return Case(entry.name, meshes, carried, ReferenceSource.OUTSIDE, entry.towards)


class Sample(NamedTuple):
    """One model of a user's file, which has been read and checked but not yet solved."""

    name: str
    path: Path
    wiring: Wiring
    remark: str

    def case(self, settings: Settings) -> Case:
        """The model at its sweep's middle, on odd multiples of its segments, with references."""
        runs = list(self.wiring.model.runs)
        frequency = runs[len(runs) // 2]
        model = replace(self.wiring.driven, runs={frequency: 1})
        multiples = [n for n in _MULTIPLES if n == 1 or n * len(model.geometry) <= _MOST_SEGMENTS]
        remarks = [self.remark]
        if len(runs) > 1:
            remarks.append(f"It is run at {rough(frequency / 1e6, 6)} MHz, its sweep's middle.")
        if len(multiples) < len(_MULTIPLES):
            remarks.append(f"No finer mesh than {_MOST_SEGMENTS:,} segments is tried.")
        if hopeless(findings(self.wiring, [frequency])):
            settings = replace(settings, max_meshes=1)
        meshes = [halved(_cut(model, multiple)) for multiple in multiples]
        has_split_feed = any(len(source.segments) > 1 for source in model.sources)
        if has_split_feed or len(meshes[0].loads) > len(model.loads):
            remarks.append("A feed or a load across two segments is given as two halves.")
        with in_file(self.path), at_its_origin(self.wiring):
            references = [converged(mesh, None, settings) for mesh in meshes]
        remark = " ".join(filter(None, remarks))
        return Case(self.name, meshes, references, ReferenceSource.CONVERGED, remark=remark)


def samples(template: Template) -> Iterator[Sample]:
    """Each model of a file that has a source."""
    path = template.path
    file = template.read()
    with in_file(file.path):
        models = list(file.models())
        sending = [Wiring(for_nec2(model)[0]) for model in models if not model.waves]
        for wiring in sending:
            with at_its_origin(wiring):
                wiring.structure()
    if not sending:
        raise InputError(f"{path} has only plane waves, and a benchmark needs a source")
    remarks = []
    if len(sending) < len(models):
        remarks.append("Its runs with plane waves are left out.")
    if any(model.at_ends for model in models):
        remarks.append("It is read as NEC-5's, with its gaps at the ends of segments.")
    for wiring in sending:
        run = f", run {min(wiring.model.runs.values())}" if len(models) > 1 else ""
        yield Sample(printable(path.name) + run, path, wiring, " ".join(remarks))


def _cut(model: Model, multiple: int) -> Model:
    """With each segment in so many pieces, and each feed, lump or line on the piece at its middle.

    One whose gap covers two segments goes to the two pieces that meet.
    """

    def pieces(*segments: int) -> list[int]:
        if len(segments) == 1:
            return [segments[0] * multiple + multiple // 2]
        ends = meeting(model.geometry, *segments)
        return [n * multiple + end * (multiple - 1) for n, end in zip(segments, ends, strict=True)]

    def source(uncut: Source) -> Source:
        first, *partner = pieces(*uncut.segments)
        return uncut._replace(segment=first, partner=next(iter(partner), None))

    def load(uncut: Load | Metal) -> Load | Metal:
        if isinstance(uncut, Load) and uncut.split:
            return uncut._replace(segments=np.array(pieces(*uncut.segments.tolist())))
        chosen = np.array([multiple // 2]) if is_lump(uncut) else np.arange(multiple)
        return uncut._replace(segments=(uncut.segments[:, None] * multiple + chosen).ravel())

    return replace(
        model,
        geometry=model.geometry.cut(multiple),
        sources=list(map(source, model.sources)),
        loads=list(map(load, model.loads)),
        links=[
            x._replace(first=pieces(x.first)[0], second=pieces(x.second)[0]) for x in model.links
        ],
    )
