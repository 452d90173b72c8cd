"""Give matplotlib a folder for its list of fonts, where the user has no home to keep it in."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

from validation.errors import InputError
from validation.files import require_writable


def provide() -> None:
    """Left to itself matplotlib warns at length, or in its older versions fails to import."""
    if "matplotlib" in sys.modules or os.environ.get("MPLCONFIGDIR"):
        return
    try:
        for variable in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            require_writable(Path(os.environ.get(variable) or Path.home()))
    except (InputError, RuntimeError):  # the second, if there is no home at all
        try:
            folder = tempfile.mkdtemp(prefix="momcheck-")
        except OSError as error:
            raise InputError(
                "figures cannot be drawn without a folder for the list of fonts: "
                "set MPLCONFIGDIR to one that can be written to"
            ) from error
        os.environ["MPLCONFIGDIR"] = folder
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
