"""Take an `.ez` file apart: a header, rows that hold several tables side by side, and blocks.

All is little-endian and unpadded. Every count is held against the file's size before it is used.
"""

import struct
from typing import Any, NamedTuple

import numpy as np

_RECORD = 170  # bytes of the header, of a row, and of each of the two records after the rows
_SIGNATURE = (1304).to_bytes(2, "little")
_WIDE = 32767  # in place of a count that is stored elsewhere, in 32 bits
_BARE_VERSION = 10  # its files end after the rows
_BLOCK_HEAD = struct.Struct("<hiB")  # type, length with these bytes, revision


class DamageError(ValueError):
    """The bytes contradict the format, or each other."""


def _record(**fields: tuple[int, str]) -> np.dtype:
    offsets, formats = zip(*fields.values(), strict=True)
    return np.dtype(
        {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": _RECORD}
    )


_HEADER = _record(
    rows=(0, "<i2"),
    media=(2, "<i2"),
    megahertz=(5, "<f4"),
    wires=(48, "<i2"),
    sources=(50, "<i2"),
    loads=(52, "<i2"),
    ground=(54, "S1"),
    radials=(55, "<i2"),
    old_load_form=(80, "S1"),
    network_form=(89, "S1"),
    metal=(98, "(2,)<f4"),
    version=(114, "<i2"),
    load_form=(117, "S1"),
    lines=(120, "<i2"),
    method=(123, "S1"),
    wide_rows=(124, "<i4"),
    wide_wires=(128, "<i4"),
    transformers=(152, "<i2"),
    y_networks=(154, "<i2"),
    l_networks=(156, "<i2"),
    virtual=(158, "<i2"),
)
_PLACE = "<i2,<f4"  # a wire from 1, and a percentage from its end 1
_TABLES = {
    "media": _record(conductivity=(0, "<f4"), permittivity=(4, "<f4")),
    "wires": _record(ends=(16, "(2,3)<f4"), diameter=(40, "<f4"), segments=(46, "<i2")),
    "sources": _record(place=(48, _PLACE), rms=(54, "<f4"), degrees=(58, "<f4"), kind=(62, "S1")),
    "loads": _record(
        place=(63, _PLACE),
        ohms=(69, "(2,)<f4"),
        laplace=(77, "(2,6)<f4"),
        connection=(149, "S1"),
        arrangement=(150, "S1"),
        parts=(151, "(4,)<f4"),
    ),
    "lines": _record(
        first=(125, _PLACE),
        second=(131, _PLACE),
        ohms=(137, "<f4"),
        length=(141, "<f4"),
        velocity=(145, "<f4"),
    ),
}


class Block(NamedTuple):
    revision: int
    body: bytes


class Frame(NamedTuple):
    header: dict[str, Any]
    tables: dict[str, list[dict[str, Any]]]
    blocks: dict[int, Block]  # by their types


def has_signature(data: bytes) -> bool:
    return data[63:65] == _SIGNATURE


def plain(value: Any) -> Any:
    """A NumPy value in Python's types. A float becomes what was typed: 14.2, not 14.1999998."""
    if isinstance(value, np.ndarray | np.void):
        return tuple(plain(part) for part in value)  # type: ignore[union-attr]
    if isinstance(value, np.float32):
        return float(str(value))
    return value.decode("latin-1").strip() if isinstance(value, bytes) else int(value)


def _rows(data: bytes, layout: np.dtype, count: int, start: int) -> list[dict[str, Any]]:
    names = layout.names or ()
    rows = np.frombuffer(data, layout, count, start)
    return [{name: plain(row[name]) for name in names} for row in rows]


def frame_of(data: bytes) -> Frame:
    """A file's header, tables and blocks. Raises `DamageError` if they do not fit its bytes."""
    if len(data) < _RECORD:
        raise DamageError(f"it has {len(data)} bytes, and the header alone takes {_RECORD}")
    if not has_signature(data):
        raise DamageError("it lacks EZNEC's signature")
    (header,) = _rows(data, _HEADER, 1, 0)
    for name in ("rows", "wires"):
        if header[name] == _WIDE:
            header[name] = header[f"wide_{name}"]
    if header["ground"] != "R":
        header["media"] = 0
    end = _RECORD * (header["rows"] + (1 if header["version"] == _BARE_VERSION else 3))
    if end > len(data):
        raise DamageError(
            f"its {header['rows']:,} rows need {end:,} bytes, and it has {len(data):,}"
        )
    for name in _TABLES:
        if not 0 <= header[name] <= header["rows"]:
            raise DamageError(f"it counts {header[name]:,} {name} in {header['rows']:,} rows")
    tables = {name: _rows(data, row, header[name], _RECORD) for name, row in _TABLES.items()}
    return Frame(header, tables, _blocks(data, end))


def _blocks(data: bytes, start: int) -> dict[int, Block]:
    blocks: dict[int, Block] = {}
    end = len(data.rstrip(b"\0"))  # some versions close with a few zeros
    while start < end:
        if start + _BLOCK_HEAD.size > len(data):
            raise DamageError(f"it ends inside the block at byte {start:,}")
        kind, length, revision = _BLOCK_HEAD.unpack_from(data, start)
        if not _BLOCK_HEAD.size <= length <= len(data) - start:
            raise DamageError(
                f"the block at byte {start:,} claims {length:,} bytes, "
                f"and {len(data) - start:,} are left"
            )
        if kind > 0 and kind in blocks:
            raise DamageError(f"it has two blocks of type {kind}")
        blocks[kind] = Block(revision, data[start + _BLOCK_HEAD.size : start + length])
        start += length
    return blocks
