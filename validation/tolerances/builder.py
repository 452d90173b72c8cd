"""Turn a user's tolerances into independent errors, and any choice of those into a structure."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import mom
from mom.inner import Complexes, Floats, Integers, conductors, lengthened, plain_lengths
from validation.errors import InputError
from validation.model.series import scaled
from validation.model.wiring import Wiring
from validation.options.symbols import Amount, Measure
from validation.peer import loads as lumps
from validation.readers import Template

TIPS, HEIGHT, LOADS = "tips", "height", "loads"
_FOR_ANY_FILE = f". A tolerance may also be on {TIPS}, {HEIGHT} or {LOADS}"
_ROOM = 4  # times the tolerance: the least plain wire behind an end that can be cut so roughly
_COMPONENTS = "resistance", "inductance", "capacitance"
_WHOLE, _REAL, _IMAGINARY = "impedance", "resistance", "reactance"
_NUDGE = 1e-6  # of a component's value


class Error(NamedTuple):
    """One independent error: the tolerance that allows it, and what it is in."""

    tolerance: str
    place: str


class _Component(NamedTuple):
    load: int  # among the structure's loads
    lump: int  # among its lumped ones
    name: str


@dataclass(frozen=True)
class Builder:
    """A build is a row of numbers from -1 to 1, one for each of the `errors`.

    Those are the symbols', the height's, the tips' and the loads' components', in that order.
    `reread` gives the structure for errors on the symbols.
    """

    structure: mom.Structure
    reread: Callable[[Mapping[str, float]], mom.Structure]
    errors: list[Error]
    symbols: dict[str, float]  # each one's tolerance, in the deck's unit
    height: float  # metres
    tips: Integers  # rows of a wire, and 0 for its start or 1 for its end
    of_tips: float  # metres
    components: list[_Component]
    of_loads: float  # a share
    short_ends: int  # free ends that are left alone

    @property
    def whole(self) -> int:
        """How many of the errors, from the first, change the whole structure."""
        return len(self.symbols) + bool(self.height)

    def built(self, errors: Floats) -> mom.Structure:
        """The structure of one build."""
        of_symbols, of_height, of_tips, of_loads = np.split(
            errors, np.cumsum([len(self.symbols), bool(self.height), len(self.tips)])
        )
        structure = self.structure
        if of_symbols.any():
            amounts = (of_symbols * list(self.symbols.values())).tolist()
            structure = self.reread(dict(zip(self.symbols, amounts, strict=True)))
        counts = [(len(x.wires), len(x.loads)) for x in (structure, self.structure)]
        if (of_tips.any() or of_loads.any()) and counts[0] != counts[1]:
            raise InputError(
                f"a symbol's tolerance changes the number of wires or loads, so {TIPS} and {LOADS} "
                "cannot have one beside it"
            )
        if of_loads.any():
            parts = list(structure.loads)
            for (load, _, name), error in zip(self.components, of_loads, strict=True):
                parts[load] = _off(parts[load], name, 1 + self.of_loads * error)
            structure = replace(structure, loads=parts)
        if of_tips.any():
            added = np.zeros((len(structure.wires), 2))
            added[*self.tips.T] = self.of_tips * of_tips
            structure = lengthened(structure, added)
        if of_height.any():
            axes = structure.axes
            rise = np.array([0, 0, self.height * of_height[0]])
            wires = list(map(mom.Wire, axes.start + rise, axes.end + rise, axes.radius))
            structure = replace(structure, wires=wires)
        return structure

    def load_slopes(self, frequencies: Floats) -> Complexes:
        """The ohms that each component's whole tolerance adds to its load, to first order."""

        def ohms(load: Any) -> Complexes:
            part = load.impedance
            return np.array([part(f) if callable(part) else part for f in frequencies.tolist()])

        loads = self.structure.loads
        changes = [
            ohms(_off(loads[n], x, 1 + _NUDGE)) - ohms(loads[n]) for n, _, x in self.components
        ]
        return np.reshape(changes, (-1, len(frequencies))) * self.of_loads / _NUDGE


def builder(
    given: Mapping[str, Amount],
    template: Template,
    wiring: Wiring,
    structure: mom.Structure,
    reread: Callable[[Mapping[str, float]], mom.Structure],
) -> Builder:
    """The builder for the tolerances that are `given`, by name, or an `InputError`.

    A deck's own symbol comes before the three names that any file has.
    """
    general = {
        name.lower(): amount
        for name, amount in given.items()
        if name.lower() in {TIPS, HEIGHT, LOADS} - template.symbols.keys()
    }
    symbols = {}
    for name, amount in given.items():
        if name.lower() not in general:
            symbol = template.symbol(name, _FOR_ANY_FILE)
            symbols[symbol.name] = symbol.in_own_unit(amount)
            if not symbols[symbol.name]:
                raise InputError(f"{symbol.name} is 0, so its tolerance cannot be a percentage")
    errors = [Error(name, name) for name in symbols]

    height = _metres(HEIGHT, general)
    if height:
        _require_clearance(structure, height)
        errors.append(Error(HEIGHT, "the height"))

    of_tips = _metres(TIPS, general)
    free = np.argwhere(conductors(structure).is_tip & bool(of_tips))
    tips = free[plain_lengths(structure, free) >= _ROOM * of_tips]
    if of_tips and not len(tips):
        short = f" with {_ROOM} times that much plain wire behind it" if len(free) else ""
        raise InputError(f"tolerance {TIPS}: this antenna has no free end{short}")
    errors += [Error(TIPS, f"the tips of {wiring.origin(wire)}") for wire in tips[:, 0]]

    components, places = _components(wiring, structure) if LOADS in general else ([], [])
    errors += [Error(LOADS, place) for place in places]
    of_loads = _share_of_loads(general, components)
    skipped = len(free) - len(tips)
    return Builder(
        structure, reread, errors, symbols, height, tips, of_tips, components, of_loads, skipped
    )


def _metres(name: str, general: Mapping[str, Amount]) -> float:
    if name in general and general[name].measure != Measure.LENGTH:
        raise InputError(f"tolerance {name} takes a length with its unit, such as {name}=5mm")
    return general[name].value if name in general else 0.0


def _share_of_loads(general: Mapping[str, Amount], components: list[_Component]) -> float:
    if LOADS not in general:
        return 0.0
    share, measure = general[LOADS]
    if measure not in (Measure.SHARE, Measure.BARE) or share >= 1:
        raise InputError(f"tolerance {LOADS} takes a share below 100 %, such as {LOADS}=5%")
    if not components:
        raise InputError(f"tolerance {LOADS}: this antenna has no lumped load")
    return share


def _require_clearance(structure: mom.Structure, metres: float) -> None:
    if structure.ground is None:
        raise InputError(
            f"tolerance {HEIGHT}: this antenna has no ground; give it one with --ground"
        )
    axes = structure.axes
    lowest = (np.minimum(axes.start[:, 2], axes.end[:, 2]) - axes.radius).min()
    if lowest <= metres:
        raise InputError(
            f"tolerance {HEIGHT} moves the whole antenna, which is then in the ground; for a mast, "
            f"give {TIPS} or a symbol of the deck"
        )


def _components(wiring: Wiring, structure: mom.Structure) -> tuple[list[_Component], list[str]]:
    """The components of the file's own lumped loads, and each one's place in words."""
    lumped = [(n, load) for n, load in enumerate(structure.loads) if isinstance(load, mom.Load)]
    is_written = np.array(lumps.places(wiring).load_segment) > 0
    components, places = [], []
    for lump, (origin, (n, load)) in enumerate(zip(lumps.origins(wiring), lumped, strict=True)):
        for name in _names(load.impedance) if is_written[lump] else ():
            components.append(_Component(n, lump, name))
            places.append(f"the {name} of {origin}")
    return components, places


def _names(part: Any) -> list[str]:
    """What can be off in an impedance: each R, L and C if it is made of those."""
    if is_dataclass(part) and all(hasattr(part, name) for name in _COMPONENTS):
        return [name for name in _COMPONENTS if getattr(part, name)]
    if callable(part):
        return [_WHOLE]
    return [name for name, ohms in ((_REAL, part.real), (_IMAGINARY, part.imag)) if ohms]


def _off(load: Any, name: str, factor: float) -> mom.Load:
    """The lumped load with one of its `_names` multiplied."""
    part = load.impedance
    if not callable(part):
        factors = (factor, 1) if name == _REAL else (1, factor)
        part = complex(part.real * factors[0], part.imag * factors[1])
    elif name == _WHOLE:
        part = scaled(part, factor)
    else:
        part = replace(part, **{name: factor * getattr(part, name)})
    return replace(load, impedance=part)
