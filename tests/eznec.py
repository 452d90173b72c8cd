"""Write `.ez` files, byte by byte and with none of the reader's tables."""

import struct

DIPOLE = ((0, 0, 5), (0, 0, 15), 0.002, 11)  # both ends, the diameter and the segments
BOTTOM, TOP = ((0, 0, 5), (0, 0, 10), 0.002, 5), ((0, 0, 10), (0, 0, 15), 0.002, 5)
BESIDE = ((3, 0, 5), (3, 0, 15), 0.002, 11)


def source(wire=1, percent=50, kind="V", rms=1, degrees=0):
    return [(48, "hfffc", wire, percent, rms, degrees, kind.encode())]


CENTRE = source()


def load(wire, percent, ohms=0j, rlc=(0, 0, 0, 0), form="S", laplace=((), ()), connection="S"):
    terms = [c for side in laplace for c in (*side, 0, 0, 0, 0, 0, 0)[:6]]
    numbers = (63, "hf2f12f", wire, percent, ohms.real, ohms.imag, *terms)
    return [numbers, (149, "2s4f", (connection + form).encode(), *rlc)]


def line(first, second, ohms=50, length=0, velocity=1):
    return [(125, "hfhf3f", *first, *second, ohms, length, velocity)]


def block(kind, layout, *values, revision=None):
    body = struct.pack("<" + layout, *values)
    revision = revision or (2 if kind in (17, 102) else 1)
    return struct.pack("<hiB", kind, 7 + len(body), revision) + body


def network(kind, first, second, values, more=("",)):
    """A block with one network, after the dummy."""
    places = 0, 0, first[0], second[0], 0, 0, first[1], second[1]
    layout = f"i4i4f{2 * len(values)}f{more[0]}"
    return block(kind, layout, 1, *places, *[0] * len(values), *values, *more[1:])


def virtual(wire, count):
    """The last wire, and the block that says what it is."""
    far = ((2000, 2000, 2020), (2001, 2001, 2021), 0.004, count)
    return far, block(18, f"{2 + count}i", count, wire, *range(1, count + 1))


def sweep(start, stop, step):
    return block(11, "i5hi3fh", 16, *[0] * 6, start, stop, step, 12345)


def ez(
    wires=(DIPOLE,),
    sources=(CENTRE,),
    loads=(),
    lines=(),
    blocks=(),
    form="Z",
    ground="F",
    media=(),
    metal=(0, 1),
    header=(),
):
    """`ground` is its letter, and then that of a real one's method. `header` overwrites fields."""
    tables = [
        [[(0, "2f", *medium)] for medium in media],
        [[(16, "7f2h", *a, *b, diameter, -1, count)] for a, b, diameter, count in wires],
        sources,
        loads,
        lines,
    ]
    rows = max(map(len, tables))
    data = bytearray(170 * (rows + 3))
    fields = [
        (0, "2hcf", rows, len(media), b"R", 14.2),
        (48, "3hc", len(wires), len(sources), len(loads), ground[0].encode()),
        (63, "h", 1304),
        (98, "2f", *metal),
        (114, "h2s", 45, b"M" + form.encode()),
        (120, "h2s", len(lines), b"A" + ground[1:].encode()),
        *header,
    ]
    for table in tables:
        for number, row in enumerate(table, 1):
            fields += [(170 * number + offset, *rest) for offset, *rest in row]
    for offset, layout, *values in fields:
        struct.pack_into("<" + layout, data, offset, *values)
    return bytes(data) + b"".join(blocks)


def everything():
    """One file with every table and every block that bears on the antenna."""
    far, labels = virtual(4, 2)
    arms = ("i16f4s", 1, *[0] * 8, 0.5, 0, 1e-7, 0, 0, 3e-11, 14, 0, b"\0\0SS")
    return ez(
        [BOTTOM, TOP, BESIDE, far],
        [source(1, 100, "W"), source(4, 25, "I", 0.01, 90)],
        [load(3, 20, rlc=(1, 1e-6, 2e-11, 14), form="T")],
        [line((4, 75), (3, 50), -75, 4, 0.8), line((3, 80), (-1, 0), 300, -30)],
        [
            sweep(14, 14.4, 0.4),
            block(12, "i12f", 4, *[3, 5e-4, 0.01] * 4),
            block(13, "i8f", 4, *[4e-8, 1] * 4),
            block(14, "i4f", 2, 0.05, 0, 10, 0),
            labels,
            network(15, (4, 75), (3, 35), (50, -200)),
            network(16, (3, 5), (3, 95), (1e-3, 1e-3, 0, 1e-3, 1e-3, 0, 1)),
            network(17, (4, 25), (4, 75), (0, 0, 0, 0), arms),
            block(31, "i", 0),
            block(102, "3i", 2, 0, 0),
        ],
        form="R",
        header=[(89, "c", b"R"), (152, "4h", 1, 1, 1, 2)],
    )
