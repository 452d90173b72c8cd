"""Sets the two methods side by side: datasets, convergence, claims, reports, the command line.

Names are imported when first used, so that `momcheck --help` loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from validation.benchmarking.benchmark import benchmark as benchmark
    from validation.design.realize import realize as realize
    from validation.driven.solve import solve as solve
    from validation.driven.structure import read_structure as read_structure
    from validation.errors import InputError as InputError
    from validation.estimator import Estimate as Estimate
    from validation.estimator import estimate as estimate
    from validation.problem import Answer as Answer
    from validation.problem import Problem as Problem
    from validation.report.output import write_report as write_report
    from validation.resegmenting.resegment import resegment as resegment
    from validation.results.dataset import section as section
    from validation.stored.storage import load as load
    from validation.stored.storage import save as save
    from validation.uniform.compare import compare as compare
    from validation.uniform.converge import converge as converge
    from validation.varying.vary import vary as vary
    from validation.verification.survey import survey as survey
    from validation.verification.verify import verify as verify
    from validation.zimmerman.run import paper as paper

_HOMES = {
    "Answer": "problem",
    "Estimate": "estimator",
    "InputError": "errors",
    "Problem": "problem",
    "benchmark": "benchmarking.benchmark",
    "compare": "uniform.compare",
    "converge": "uniform.converge",
    "estimate": "estimator",
    "load": "stored.storage",
    "paper": "zimmerman.run",
    "read_structure": "driven.structure",
    "realize": "design.realize",
    "resegment": "resegmenting.resegment",
    "save": "stored.storage",
    "section": "results.dataset",
    "solve": "driven.solve",
    "survey": "verification.survey",
    "vary": "varying.vary",
    "verify": "verification.verify",
    "write_report": "report.output",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
