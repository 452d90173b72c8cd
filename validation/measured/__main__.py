"""`python -m validation.measured DIR` writes the report on the measured Yagis."""

import sys
from pathlib import Path

from validation.errors import InputError
from validation.measured.nbs_yagis import compared
from validation.peer.interface import PeerError
from validation.report.output import write_report
from validation.results.checks import PASSED

if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
    print("usage: python -m validation.measured DIR", file=sys.stderr)
    sys.exit(2)
try:
    results = compared()
    write_report(results, sys.argv[1])
except (InputError, PeerError) as error:
    print(
        f"momcheck: {'nec2c gave no answer: ' * isinstance(error, PeerError)}{error}",
        file=sys.stderr,
    )
    sys.exit(2)
print(f"{results.attrs['verdict'].capitalize()}. Report: {Path(sys.argv[1], 'report.html')}")
sys.exit(results.attrs["verdict"] != PASSED)
