"""Peers with a known fault: nec2c behind a filter of its cards, and mom with a changed answer."""

import sys
from dataclasses import replace
from pathlib import Path

from validation.peer.ready.segmented import solve
from validation.results.checks import outcomes

FAULTS = Path(__file__).parent / "data" / "faults"
_ENGINE = """
import subprocess, sys
cards = open(sys.argv[1]).read().splitlines()
cards = ["XQ" if card[:2] == "RP" and not {kept} else card for card in cards]
open("filtered.nec", "w").write("".join(card[:{columns}] + "\\n" for card in cards if {kept}))
subprocess.run([{nec2c!r}, "-i", "filtered.nec", "-o", "filtered.out"])
listing = open("filtered.out").read()
open(sys.argv[2], "w").write(listing{edit})
"""


def engine(folder, nec2c, columns=132, knows=None, edit=""):
    """The words of a command. It reads so many `columns`, of only the cards that it `knows`."""
    kept = f"card[:2] in 'CE GE XQ EN {knows}'" if knows else "True"
    script = folder / "planted.py"
    script.write_text(_ENGINE.format(columns=columns, kept=kept, nec2c=nec2c, edit=edit))
    return [sys.executable, str(script), "{deck}", "{output}"]


def scaled(**factors):
    """A solver whose answer has these parts multiplied, or left out for None."""

    def planted(problem):
        answer = solve(problem)
        parts = {name: getattr(answer, name) for name in factors}
        changed = {
            name: None if part is None or factors[name] is None else factors[name] * part
            for name, part in parts.items()
        }
        return replace(answer, **changed)

    return planted


def failing(results):
    return {outcome.name for outcome in outcomes(results) if outcome.failures}
