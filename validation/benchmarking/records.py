"""A benchmark's variables."""

from collections.abc import Sequence

from validation.results.records import NO_BAR, Record, Values, along, variable

MOST_MESHES = 5


class CaseRecord(Record):
    case: str = variable("problem of the suite, or file")
    frequency: float = variable("frequency", "Hz")
    segments: Values = variable("segments of each mesh", on="mesh")
    has_feature: Values = variable("whether the case has it", on="feature")
    reference_source: str = variable("formula, outside code, or momcheck")
    reference_converged: bool = variable("whether the reference has converged on every mesh")
    reference_seconds: Values = variable("momcheck's time to converge, if it ran", "s", "mesh")
    case_remark: str = variable("what was left out of a file, or chosen in it")


class Score(Record):
    status: str = variable("reaches the reference, settles elsewhere, drifts, declined or crashed")
    failure: str = variable("declined, crashed, hung, not a number or wrong shape, if it stopped")
    trouble: str = variable("the same in words")
    quantity: str = variable("impedance, resistance or gain: the one that misses most")
    port: float = variable("feed at which it does, from 1")
    resistance: Values = variable("the solver's resistance there", "ohm", "mesh", bar=NO_BAR)
    reactance: Values = variable("the solver's reactance there", "ohm", "mesh", bar=NO_BAR)
    gain: Values = variable("its power gain, if that is judged", on="mesh", bar=NO_BAR)
    seconds: Values = variable("its time", "s", "mesh")
    reference_resistance: Values = variable(
        "the right resistance, for the mesh's gap", "ohm", "mesh", bar="reference_uncertainty"
    )
    reference_reactance: Values = variable(
        "the right reactance, for the mesh's gap", "ohm", "mesh", bar="reference_uncertainty"
    )
    reference_uncertainty: Values = variable("bound on that impedance's error", "ohm", "mesh")
    reference_gain: Values = variable("the right gain", on="mesh", bar="reference_gain_uncertainty")
    reference_gain_uncertainty: Values = variable("bound on that gain's error", on="mesh")
    error: Values = variable("greatest relative error of the numbers that are judged", on="mesh")
    unexplained: Values = variable("what the gap's width and the reference leave of it", on="mesh")
    miss: float = variable("the same where the sequence ends; the status is decided by it")
    order: float = variable("observed order of the error")
    limit_resistance: float = variable(
        "extrapolated resistance, for the finest gap", "ohm", bar="limit_uncertainty"
    )
    limit_reactance: float = variable(
        "extrapolated reactance, for the finest gap", "ohm", bar="limit_uncertainty"
    )
    limit_uncertainty: float = variable("bound on the extrapolation's error", "ohm")


class SolverRecord(Record):
    solver: str = variable("name of the solver")
    solver_version: str = variable("its version, if that is known")
    scores: Sequence[Score] = along("case")
    property_residual: Values = variable("relative difference of what must be equal", on="property")
    property_tolerance: Values = variable("greatest residual that passes", on="property")
    property_failure: Values = variable("how it gave no answer, if it gave none", on="property")
    property_trouble: Values = variable("the same in words", on="property")


class Scorecard(Record):
    cases: Sequence[CaseRecord] = along("case")
    solvers: Sequence[SolverRecord] = along("solver")
    feature: Values = variable("what a case may have that a solver gets wrong", on="feature")
    property: Values = variable("what a solver's answers must have among themselves", on="property")
    diagnosis_solver: Values = variable("solver whose failures it describes", on="diagnosis")
    diagnosis_kind: Values = variable("a mistake, or a feature of the cases", on="diagnosis")
    diagnosis_text: Values = variable("what the failures have in common", on="diagnosis")
