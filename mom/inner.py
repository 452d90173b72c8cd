"""All that `validation` may use of `mom` besides its public names. It can change in any version."""

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.mesh import Mesh
from mom.errors import MAX_SEGMENTS, OverBudgetError
from mom.fields.figures import figures
from mom.fields.near import whereabouts
from mom.fields.radiation import filament_field
from mom.fields.sphere import angles
from mom.geometry.proximity import approaches
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.gauss import MAX_ORDER
from mom.model.gaps import SCALES, scaled_gaps, width
from mom.solver.bands import bands
from mom.solver.forced import TOLERANCE as FORCED_TOLERANCE
from mom.solver.refine import MOST_LEVELS, Level, Refined, as_segmented, refine
from mom.solver.solutions import Accuracy, Solutions
from mom.threads import one_blas_thread, thread_count
