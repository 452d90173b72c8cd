"""The numerical path: a thin-wire method of moments. Time goes as exp(+jwt), and units are SI."""

from mom.bounded import Bounded
from mom.constants import SPEED_OF_LIGHT, WAVE_IMPEDANCE
from mom.errors import ModelError
from mom.fields.radiation import FarField
from mom.geometry.segments import Segments
from mom.model.ground import Cliff, MininecGround, PerfectGround, Screen, Soil
from mom.model.parts import (
    Conductor,
    CurrentSource,
    DistributedLoad,
    Insulation,
    Load,
    Network,
    ParallelRLC,
    SeriesRLC,
    Span,
    TransmissionLine,
    VoltageSource,
)
from mom.model.path import Path, circle_loop, dipole, polygon_loop, rectangle_loop, square_loop
from mom.model.structure import Structure, Wire
from mom.model.waves import PlaneWave
from mom.solution import Solution
from mom.solver.driven import DrivenSolution, PowerBudget, drive
from mom.solver.forced import ForcedSolution, force_uniform
from mom.sweep.requests import Requests
from mom.sweep.solve import solve

__all__ = [
    "SPEED_OF_LIGHT",
    "WAVE_IMPEDANCE",
    "Bounded",
    "Cliff",
    "Conductor",
    "CurrentSource",
    "DistributedLoad",
    "DrivenSolution",
    "FarField",
    "ForcedSolution",
    "Insulation",
    "Load",
    "MininecGround",
    "ModelError",
    "Network",
    "ParallelRLC",
    "Path",
    "PerfectGround",
    "PlaneWave",
    "PowerBudget",
    "Requests",
    "Screen",
    "Segments",
    "SeriesRLC",
    "Soil",
    "Solution",
    "Span",
    "Structure",
    "TransmissionLine",
    "VoltageSource",
    "Wire",
    "circle_loop",
    "dipole",
    "drive",
    "force_uniform",
    "polygon_loop",
    "rectangle_loop",
    "solve",
    "square_loop",
]
