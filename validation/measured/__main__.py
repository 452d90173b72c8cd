"""`python -m validation.measured DIR` writes the report on the measured Yagis.

With `--radials` before the folder, it writes that on buried radials.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import xarray as xr

from validation.errors import InputError
from validation.files import require_writable
from validation.measured import nbs_yagis, radials
from validation.peer.interface import PeerError
from validation.report.output import write_report
from validation.results.checks import PASSED

# By the flags before the folder: what makes the results, and the peer that it runs.
_REPORTS: dict[tuple[str, ...], tuple[Callable[[], xr.Dataset], str]] = {
    (): (nbs_yagis.compared, "nec2c"),
    ("--radials",): (partial(radials.compared, progress=sys.stderr.isatty()), radials.PEER),
}

flags = tuple(sys.argv[1:-1])
folder = sys.argv[-1]
if len(sys.argv) < 2 or flags not in _REPORTS or folder.startswith("-"):
    print("usage: python -m validation.measured [--radials] DIR", file=sys.stderr)
    sys.exit(2)
compared, peer = _REPORTS[flags]
try:
    require_writable(Path(folder))  # before the minutes of solving
    results = compared()
    write_report(results, folder)
except (InputError, PeerError) as error:
    cause = f"{peer} gave no answer: {error}" if isinstance(error, PeerError) else error
    print(f"momcheck: {cause}", file=sys.stderr)
    sys.exit(2)
print(f"{results.attrs['verdict'].capitalize()}. Report: {Path(folder, 'report.html')}")
sys.exit(results.attrs["verdict"] != PASSED)
