"""Each mistake that is planted in the soil's terms is caught by a check that the solver passes."""

from functools import partial

import pytest
import soil_checks as checks

import mom
from mom.discrete import in_two_media, incident
from mom.fields import sums
from mom.soil import kernels, spectrum, table

# A fault must be plain, and no accident of a tolerance.
CLEARLY = 5


def in_the_spectra(change):
    """`change` takes those of level currents, upright ones, the mixed kernel and charges."""
    sound = spectrum.surface_kernels
    return [(spectrum, "surface_kernels", lambda *given: change(sound(*given)))]


def in_a_ring_term(test, source, **changes):
    """Each change takes the sound value."""
    sound = in_two_media._ring_terms

    def terms(*given):
        for term in sound(*given):
            if (term.test.name, term.source.name) == (test, source):
                term = term._replace(**{x: new(getattr(term, x)) for x, new in changes.items()})
            yield term

    return [(in_two_media, "_ring_terms", terms)]


def in_the_transmission(change, *modules):
    """`change` takes the sound factors and the permittivity."""

    def transmission(permittivity, gamma):
        return change(spectrum.transmission(permittivity, gamma), permittivity)

    return [(module, "transmission", transmission) for module in modules]


def in_the_near_field(factors):
    sound = kernels.Transmitted.on_grid
    return [(kernels.Transmitted, "on_grid", lambda *given: sound(*given) * factors)]


BALANCE = partial(checks.power_balances, 0)
PROBE = partial(checks.probe_reciprocal, 0)
DEEP = partial(checks.deep_in_a_conductor, 0)

FAULTS = {
    "the mixed kernel's sign": (in_the_spectra(lambda x: x * [1, 1, -1, 1]), BALANCE),
    "no mixed kernel": (in_the_spectra(lambda x: x * [1, 1, 0, 1]), BALANCE),
    "the level kernel for upright currents": (
        in_the_spectra(lambda x: x[:, [0, 0, 2, 3]]),
        BALANCE,
    ),
    "the upright kernel for level currents": (
        in_the_spectra(lambda x: x[:, [1, 1, 2, 3]]),
        BALANCE,
    ),
    "no 1/eps on buried charges": (
        in_a_ring_term("SOIL", "SOIL", charge=lambda _: 1),
        partial(checks.deep_in_a_dielectric, 0),
    ),
    "1/eps without its phase": (in_a_ring_term("SOIL", "SOIL", charge=abs), DEEP),
    "the air's wavenumber in the soil": (
        in_a_ring_term("SOIL", "SOIL", slowness=lambda _: 1),
        DEEP,
    ),
    "a wave that does not fade": (in_a_ring_term("SOIL", "SOIL", slowness=lambda x: x.real), DEEP),
    "a buried charge's image 2 % strong": (
        in_a_ring_term("SOIL", "SOIL_IMAGE", charge=lambda x: 1.02 * x),
        checks.rod_is_static,
    ),
    "a perfect ground's image in the air": (
        in_a_ring_term("AIR", "AIR_IMAGE", charge=lambda _: -1),
        BALANCE,
    ),
    "half the charges' term across the surface": (
        in_a_ring_term("AIR", "SOIL", charge=lambda x: x / 2),
        PROBE,
    ),
    "no currents' term across it": (in_a_ring_term("AIR", "SOIL", current=lambda _: 0), PROBE),
    "no 1/eps in the transmitted far field": (
        in_the_transmission(lambda x, eps: x._replace(upright=x.upright * eps), sums, incident),
        BALANCE,
    ),
    "the sign of its upright part": (
        in_the_transmission(lambda x, _: x._replace(upright=-x.upright), sums, incident),
        partial(checks.near_field_becomes_far, 0),
    ),
    "a plane wave that enters with the other polarisation's factor": (
        in_the_transmission(lambda x, _: x._replace(across=x.level), incident),
        partial(checks.wave_reciprocal, 0),
    ),
    "the mixed kernel's sign in the near field": (in_the_near_field([1, 1, -1, 1]), PROBE),
}


@pytest.fixture
def plant(monkeypatch):
    """No table from before the fault is used, and none with the fault outlives it."""
    table._tabulate.cache_clear()
    yield lambda patches: [monkeypatch.setattr(*patch) for patch in patches]
    table._tabulate.cache_clear()


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_caught(name, plant):
    patches, check = FAULTS[name]
    plant(patches)
    assert check() > CLEARLY


def test_a_fault_in_the_upright_terms_hides_in_a_soil_like_air(plant):
    """Which is why the other checks have a real soil."""
    plant(FAULTS["the level kernel for upright currents"][0])
    assert checks.power_balances(0, mom.Soil(1 + 1e-6, 0)) <= 1
