"""Bring a dataset of an earlier format up to date. Nothing in it is changed or dropped."""

import numpy as np
import xarray as xr

from validation.results.dataset import FORMAT_VERSION, models
from validation.stored.causes_1 import causes_1


def current(results: xr.Dataset) -> xr.Dataset:
    if results.attrs.get("format_version") != 1:
        return results
    if results.attrs.get("kind") == "verify":
        results = _verify_1(results)
    return results.assign_attrs(format_version=FORMAT_VERSION)


def _verify_1(results: xr.Dataset) -> xr.Dataset:
    """Every place was a line, and the causes were weighed when the report was written."""
    results = results.copy()
    for name in map(str, list(results.data_vars)):
        if name.endswith(("finding_line", "note_line")):
            places = np.array([f"line {n}" for n in results[name].values], str)
            labels = {"units": "1", "long_name": "place in the file"}
            results[name.replace("_line", "_place")] = results[name].dims, places, labels
    for number, model in enumerate(models(results), 1):
        prefix = f"model{number}_" * (number > 1)
        causes = np.array(causes_1(model, results.attrs["accept"]), str)
        labels = {"units": "1", "long_name": "a likely cause of the peer's distance"}
        results[prefix + "cause_text"] = prefix + "cause", causes, labels
    return results
