"""What more than one ready solver must decline."""

from validation.problem import Problem


def is_buried(problem: Problem) -> bool:
    """Whether any wire is in the soil. Every end on the surface is then joined to one that is."""
    return bool(problem.ground) and any(min(w.start[2], w.end[2]) < 0 for w in problem.wires)


def require_nonmagnetic(problem: Problem) -> None:
    if any(wire.conductivity and wire.permeability != 1 for wire in problem.wires):
        raise NotImplementedError("its skin effect is only that of a metal that is not magnetic")


def require_grounded_ends(problem: Problem) -> None:
    """For a solver that connects to the ground every wire that ends on it."""
    touches = any(0 in (wire.start[2], wire.end[2]) for wire in problem.wires)
    if problem.ground and not problem.ground.joined and touches and not is_buried(problem):
        raise NotImplementedError("it cannot leave a wire that ends on the ground unconnected")
