from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

# Seeded and quick. There is no deadline because the first example may compile the kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """Read a table of tests/data by name."""

    def read(name):
        path = Path(__file__).parent / "data" / f"{name}.csv"
        return np.genfromtxt(path, delimiter=",", names=True)

    return read
