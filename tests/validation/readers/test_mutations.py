"""Whatever is done to a file, it is read or refused: no traceback, no hang, no flood of memory.

The mutants are read in a process of their own, which is what the caps hold.
"""

import random
import re
import struct
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[2]
MUTANTS, SECONDS, BYTES = 600, 120, 4 << 30
NUMBERS = [0, -1, -2, 1, 2, 100, 1e-9, 1e9, 1e-38, 3e38, float("inf"), float("nan")]
WORDS = [*map(str, NUMBERS), "1e308", "1e-308", "99999", "", "50%", "#0", "1/0", "9^9^9", "(", "x"]


def binary_mutant(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        # Most bytes are zeros that no field uses.
        used = [n for n, byte in enumerate(data) if byte]
        at = max(0, rng.choice(used or [0]) - rng.randrange(4))
        data[at : at + 4] = rng.choice(
            [
                struct.pack("<f", rng.choice(NUMBERS)),
                struct.pack("<i", rng.choice([0, -1, 3, 2**31 - 1])),
                struct.pack("<h", rng.choice([0, -1, -2, 1, 2, 4, 32767])) + data[at + 2 : at + 4],
                rng.randbytes(1) + data[at + 1 : at + 4],
            ]
        )
    cut = rng.randrange(len(data))
    return bytes(rng.choices([data, data[:cut], data[:cut] + data[cut + 1 :]], [18, 1, 1])[0])


def text_mutant(data, rng):
    lines = [re.split(r"([ ,\t]+)", line) for line in data.decode().splitlines()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        line, other = rng.choice(lines), rng.choice(lines)
        if rng.random() < 0.2:
            lines.insert(rng.randrange(len(lines)), list(line))
        else:
            word = rng.choice(WORDS if rng.random() < 0.7 else other[::2])
            line[rng.randrange(0, len(line), 2)] = word
    data = "\n".join(map("".join, lines)).encode()
    return binary_mutant(data, rng) if rng.random() < 0.1 else data


def read_mutants(suffix, seeds):
    """Take each as far as it goes without solving, and count those that get there."""
    from eznec import everything, ez

    import mom
    from validation.errors import InputError
    from validation.model.findings import findings
    from validation.model.wiring import Wiring
    from validation.peer.writer import model_cards
    from validation.readers import parse_file

    originals, mutant = [everything(), ez(ground="RH", media=[(0.005, 13)])], binary_mutant
    if suffix == ".nec":
        originals = [path.read_bytes() for path in sorted(TESTS.glob("data/[fg]*/*.nec"))]
        mutant = text_mutant
    warnings.simplefilter("error", RuntimeWarning)
    read = 0
    for seed in seeds:
        print("seed", seed, flush=True)
        rng = random.Random(seed)
        try:
            for model in parse_file(
                Path("a" + suffix), mutant(rng.choice(originals), rng)
            ).models():
                wiring = Wiring(model)
                wiring.structure()
                findings(wiring, model.runs)
                model_cards(wiring.driven)
        except (InputError, mom.ModelError):
            continue
        read += 1
    return read


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("suffix", [".ez", ".nec"])
def test_a_mutant_is_read_or_refused(suffix):
    command = [sys.executable, __file__, suffix, str(MUTANTS)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
    assert done.returncode == 0, done.stdout[-20:] + done.stderr
    assert 0.1 < int(done.stdout.split()[-1]) / MUTANTS < 0.9, "both ends are reached"


if __name__ == "__main__":
    import os
    import resource

    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"}  # each reserves memory
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    sys.path[:0] = [str(TESTS), str(TESTS.parent)]
    print(read_mutants(sys.argv[1], range(int(sys.argv[2]))))
