"""The optional blocks of an `.ez` file, which hold what later versions of EZNEC added."""

import math
from typing import Any, NamedTuple

import numpy as np

from validation.readers.ez.frame import DamageError, Frame, plain

_NAMES = {
    11: "frequency sweep",
    12: "insulation",
    13: "wire loss",
    14: "line loss",
    15: "transformers",
    16: "Y networks",
    17: "L networks",
    18: "virtual segments",
    31: "plane wave",
    101: "program's name",
    102: "engine",
}
_NEC5 = 8  # in the block of the engine
# Those that public files have, or that other readers know.
_VERSIONS = {10, 30, 31, *range(45, 52)}
_REVISIONS = {**dict.fromkeys(_NAMES, (1,)), 17: (2,), 101: (1, 2), 102: (2,)}

Place = tuple[int, float]  # a wire from 1, and a percentage from its end 1


class Network(NamedTuple):
    """A transformer, Y network or L network between two places, with the file's `values`.

    An L network in RLC form also has `parts`: R, L, C and MHz, and how they are arranged.
    """

    first: Place
    second: Place
    values: tuple[float, ...]
    parts: tuple[tuple[tuple[float, ...], str], ...] = ()


class _Body:
    """Reads a block from its start. One that is absent reads as zeros."""

    def __init__(self, frame: Frame, kind: int) -> None:
        self.name = _NAMES[kind]
        self.data = frame.blocks[kind].body if kind in frame.blocks else None
        self.at = 0

    def take(self, code: str, *shape: int) -> Any:
        """The next value of this NumPy type, or nested tuples of them in this shape."""
        if self.data is None:
            return plain(np.zeros(shape, code)[()])
        size = np.dtype(code).itemsize * math.prod(shape)
        if min(shape, default=0) < 0 or self.at + size > len(self.data):
            raise DamageError(f"the block of its {self.name} is too short for what it counts")
        self.at += size
        return plain(np.frombuffer(self.data[self.at - size : self.at], code).reshape(shape)[()])

    def count(self, promised: int = 0) -> int:
        """The next count, which must be at least what the header has `promised`."""
        count: int = self.take("<i4")
        if count < promised:
            raise DamageError(f"it counts {promised:,} {self.name}, and holds {count:,}")
        return count


class Blocks:
    """What a file's optional blocks hold, with a default for each that is absent."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.unknown = [kind for kind in frame.blocks if kind >= 0 and kind not in _NAMES]
        self.private = [kind for kind in frame.blocks if kind < 0]
        self.plane_wave = _Body(frame, 31).take("<i4") == 1
        self.at_segment_ends = _Body(frame, 102).take("<i4") == _NEC5

        body = _Body(frame, 11)
        body.take("u1", 18)
        self.sweep: tuple[float, float, float] = body.take("<f4", 3)  # start, stop, step in MHz

        body = _Body(frame, 18)
        count = body.count(frame.header["virtual"])
        wire = body.take("<i4")
        self.virtual_labels: tuple[int, ...] = body.take("<i4", count)
        self.wires = len(frame.tables["wires"]) - bool(count)  # the real ones
        if count and wire != self.wires + 1:
            raise DamageError(f"its virtual segments are on wire {wire}, which is not the last")

        self.insulation = self._per_wire(12, (1.0, 0.0, 0.0))  # permittivity, metres, loss tangent
        self.metals = self._per_wire(13, frame.header["metal"])  # ohm metres, permeability
        self.line_losses = self._line_losses()  # dB/m, and the MHz at which that holds
        self.transformers = self._networks(_Body(frame, 15), "transformers", 2)
        self.y_networks = self._networks(_Body(frame, 16), "y_networks", 7)
        self.l_networks = self._l_networks()

    def unfamiliar(self) -> list[str]:
        """A sentence for the file's version and for each block's revision, if it is not known."""
        version = self.frame.header["version"]
        parts = [f"The file's version code is {version}"] if version not in _VERSIONS else []
        parts += [
            f"The block of its {_NAMES[kind]} has revision {block.revision}"
            for kind, block in self.frame.blocks.items()
            if kind in _NAMES and block.revision not in _REVISIONS[kind]
        ]
        return [
            f"{part}, which is unknown here. It is read like the known ones, and may be misread: "
            "compare the deck that EZNEC exports."
            for part in parts
        ]

    def _per_wire(self, kind: int, default: tuple[float, ...]) -> tuple[tuple[float, ...], ...]:
        body = _Body(self.frame, kind)
        count = body.count()
        if 0 < count < self.wires:
            raise DamageError(f"its {body.name} covers {count:,} of {self.wires:,} wires")
        return body.take("<f4", count, len(default))[: self.wires] or (default,) * self.wires

    def _line_losses(self) -> list[tuple[float, float]]:
        body = _Body(self.frame, 14)
        lines = len(self.frame.tables["lines"])
        count = body.count()
        if 0 < count < lines:
            raise DamageError(f"its {body.name} covers {count:,} of {lines:,} lines")
        return list(zip(*body.take("<f4", 2, count), strict=True))[:lines] or [(0.0, 0.0)] * lines

    def _networks(self, body: _Body, name: str, width: int) -> list[Network]:
        """A block's networks, with `width` values each. Every array in it begins with a dummy."""
        rows = body.count(max(self.frame.header[name], 0)) + 1
        if rows == 1:
            return []
        arrays = body.take("<i4", rows, 2), body.take("<f4", rows, 2), body.take("<f4", rows, width)
        return [
            Network((wires[0], shares[0]), (wires[1], shares[1]), values)
            for wires, shares, values in zip(*arrays, strict=True)
        ][1:]

    def _l_networks(self) -> list[Network]:
        body = _Body(self.frame, 17)
        networks = self._networks(body, "l_networks", 4)
        if not networks or self.frame.header["network_form"] != "R":
            return networks
        body.count(len(networks))
        rows = len(networks) + 1
        values = body.take("<f4", rows, 4, 2)[1:]
        kinds = body.take("S1", rows, 2)[1:]
        return [
            network._replace(parts=tuple(zip(zip(*parts, strict=True), kind, strict=True)))
            for network, parts, kind in zip(networks, values, kinds, strict=True)
        ]
