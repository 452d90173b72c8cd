"""Save and load results as NetCDF-4."""

from hashlib import sha256
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from validation.errors import InputError
from validation.files import replacing
from validation.results.dataset import FORMAT_VERSION
from validation.stored.migration import current

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# The checksum follows the end of the HDF5 data, where readers ignore it. It covers the whole file
# and is tested first, because HDF5 can hang on, or silently misread, a damaged one.
_SEAL = b"momcheck sha256:"
_DIGEST_BYTES = 32


def save(results: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write `results` atomically, with a checksum so that damage is noticed."""
    encoding = {
        name: {"zlib": True}
        for name, variable in results.variables.items()
        if variable.dtype.kind in "fi" and variable.size > 1000
    }
    with replacing(Path(path)) as scratch:
        results.drop_encoding().to_netcdf(scratch, engine="h5netcdf", encoding=encoding)
        digest = sha256(scratch.read_bytes()).digest()
        with scratch.open("ab") as file:
            file.write(_SEAL + digest)


def load(path: str | PathLike[str]) -> xr.Dataset:
    """Read saved results whole, and close the file."""
    try:
        with Path(path).open("rb") as file:
            if file.read(len(_SIGNATURE)) != _SIGNATURE:
                raise InputError(f"{path} is damaged or not a results file: it is not NetCDF-4")
            data = _SIGNATURE + file.read()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    # A file that another program has rewritten has no seal, and is taken as it is.
    body, digest = data[:-_DIGEST_BYTES], data[-_DIGEST_BYTES:]
    if body.endswith(_SEAL) and sha256(body.removesuffix(_SEAL)).digest() != digest:
        raise InputError(f"{path} is damaged: its checksum does not match")
    try:
        results = xr.load_dataset(
            Path(path), engine="h5netcdf", decode_timedelta=False, phony_dims="sort"
        )
    except Exception as error:  # HDF5 reports damage through almost any type of exception
        raise InputError(f"{path} is damaged: {' '.join(str(error).split())}") from error
    version = results.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or version < 1 or "kind" not in results.attrs:
        raise InputError(
            f"{path} is not a momcheck results file: it has no format_version and kind"
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this momcheck reads up to {FORMAT_VERSION}: "
            "upgrade momcheck"
        )
    try:
        return current(results)
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise incomplete(path, error) from error


def incomplete(path: str | PathLike[str], error: Exception) -> InputError:
    """The error for a results file that lacks a variable, or has one of the wrong shape."""
    cause = str(error).splitlines()[0][:120]
    return InputError(f"{path} is damaged, or lacks part of its run: {cause}")
