"""A structure's lines and networks, as a dataset's variables."""

from collections.abc import Iterator

import numpy as np

import mom
from validation.driven.ports import gap_places
from validation.results.records import Record, Values, variable


class _Links(Record):
    link: Values = variable("line or network, from 1", on="link")
    link_start: Values = variable("middle of its first gap", "m", "link axis")
    link_end: Values = variable("middle of its second gap", "m", "link axis")
    link_impedance: Values = variable("a line's characteristic impedance", "ohm", "link")
    link_length: Values = variable("a line's electrical length", "m", "link")
    link_crossed: Values = variable("whether it is a crossed line", on="link")


def labelled(structure: mom.Structure) -> Iterator[Record]:
    """The lines and networks, if there are any. Only a line has an impedance and a length."""
    if not (links := structure.networks):
        return
    gaps = structure.ports.gaps
    ends = [gaps[n] for n in structure.ports.number[len(structure.sources) :]]
    places = gap_places(structure, ends)[0]
    lines = [link if isinstance(link, mom.TransmissionLine) else None for link in links]
    yield _Links(
        link=1 + np.arange(len(links)),
        link_start=places[::2],
        link_end=places[1::2],
        link_impedance=[float(line.impedance) if line else np.nan for line in lines],
        link_length=[float(line.length) if line else np.nan for line in lines],
        link_crossed=[bool(line and line.crossed) for line in lines],
    )
