import pytest


@pytest.fixture(autouse=True)
def _each_nec_for_its_own_races(request, program):
    solver = request.getfixturevalue("solver") if "solver" in request.fixturenames else None
    if solver in ("nec2c", "PyNEC"):
        program(solver)
