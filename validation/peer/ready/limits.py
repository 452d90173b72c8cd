"""What more than one ready solver must decline."""

from validation.problem import Problem


def require_nonmagnetic(problem: Problem) -> None:
    if any(wire.conductivity and wire.permeability != 1 for wire in problem.wires):
        raise NotImplementedError("its skin effect is only that of a metal that is not magnetic")


def require_grounded_ends(problem: Problem) -> None:
    """For a solver that connects to the ground every wire that ends on it."""
    touches = any(0 in (wire.start[2], wire.end[2]) for wire in problem.wires)
    if problem.ground and not problem.ground.joined and touches:
        raise NotImplementedError("it cannot leave a wire that ends on the ground unconnected")
